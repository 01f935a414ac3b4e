"""libanr's header, dependencies, exported symbols and ABI stay as programs rely on them."""
import re
import shutil
import sys

import pytest

import abi
from abi import SOURCE, run
from harness import BUILD

LIBRARY = BUILD / "client-lib/libanr.so"
has_baseline = pytest.mark.skipif(sys.maxsize < 2**32, reason="the baseline is a 64-bit one")


@pytest.mark.parametrize("compiler, language, standard", [
    ("cc", "c", "c99"), ("cc", "c", "c17"), ("c++", "c++", "c++11"), ("c++", "c++", "c++20")])
def test_the_header_is_pedantic_and_links(tmp_path, compiler, language, standard):
    program = """
        #include <anr.h>
        #include <anr.h>
        #include <stdio.h>
        int main(void) { return puts(anr_event_type_get_name(ANR_EVENT_TOUCH_UP)) < 0; }
    """
    shutil.copy(SOURCE / "client-lib/anr.h", tmp_path)
    run(compiler, f"-std={standard}", "-pedantic-errors", "-Wall", "-Wextra", "-Wundef", "-Werror",
        f"-I{tmp_path}", f"-x{language}", "-", "-xnone", LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}",
        "-o", tmp_path / "app", input=program)
    assert run(tmp_path / "app") == "touch-up\n"


def test_libanr_links_only_libc():
    dynamic = run("readelf", "--dynamic", LIBRARY)
    assert re.findall(r"\(NEEDED\).*\[(?!ld-linux)(.*)\]", dynamic) == ["libc.so.6"]
    assert re.findall(r"\(SONAME\).*\[(.*)\]", dynamic) == ["libanr.so.1"]


def test_libanr_cannot_end_the_process_or_start_a_thread():
    used = set(re.findall(r" U (\w+)", run("nm", "--dynamic", LIBRARY)))
    assert "epoll_wait" in used
    assert not used & {"abort", "exit", "_exit", "__assert_fail", "raise", "signal", "sigaction",
                       "fork", "pthread_create"}


def test_libanr_exports_only_the_functions_of_the_header_each_with_a_version():
    declared = set(re.findall(r"\b(anr_\w+)\(", abi.declarations(SOURCE)))
    symbols = re.findall(r" [^A] (\S+)$", run("nm", "--dynamic", "--defined-only", LIBRARY), re.M)
    assert "anr_connect" in declared
    assert {symbol.partition("@")[0] for symbol in symbols} == declared
    assert [symbol for symbol in symbols if not re.search(r"@@?ANR_[\d.]+$", symbol)] == []


@has_baseline
def test_the_abi_keeps_to_its_baseline(tmp_path):
    assert abi.find_breaks(SOURCE, tmp_path) == ""
    assert not re.search(r"path='/", abi.FUNCTIONS.read_text())


@has_baseline
@pytest.mark.parametrize("old, new, complaint", [
    ("double anr_event_get_x(", "float anr_event_get_x(", "anr_event_get_x"),
    ("\tanr_window_raise;", "", "anr_window_raise"),
    ("ANR_MODIFIER_ALTGR = 1 << 6", "ANR_MODIFIER_ALTGR = 1 << 7", "ANR_MODIFIER_ALTGR"),
    ("struct anr_client {", "struct anr_client { long grown;", None),
    ("ANR_EVENT_REPLY = 81", "ANR_EVENT_REPLY = 81,\n\tANR_EVENT_LATER = 999", None),
])
def test_the_abi_check_reports_a_break_and_accepts_an_addition(tmp_path, old, new, complaint):
    tree = tmp_path / "tree"
    for folder in abi.FOLDERS:
        shutil.copytree(SOURCE / folder, tree / folder)
    assert any(old in path.read_text() for path in (tree / "client-lib").glob("*.*"))
    # Make the change, and disable the static assertions, which would stop the compiler at a changed
    # constant before the ABI check could see it.
    for path in (tree / "client-lib").glob("*.*"):
        text = path.read_text()
        path.write_text(text.replace(old, new).replace("_Static_assert(", "_Static_assert(1 || "))

    found = abi.find_breaks(tree, tmp_path)
    assert complaint in found if complaint else found == ""
