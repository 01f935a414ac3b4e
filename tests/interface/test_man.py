"""The man pages document every verb, flag and configuration key, and none that does not exist."""
import re
import subprocess

import pytest

from harness import ANRD, BUILD, SOURCE
from programs import COMMON_FLAGS, getopt_flags, text_of, verbs

PAGES = sorted(path.stem for path in SOURCE.glob("man/*.scd"))


def page(name):
    return text_of(f"man/{name}.scd")


def flags_in(text):
    return set(re.findall(r"\*(--[a-z-]+)\*", text))


@pytest.mark.parametrize("name, folder", [("anrd.8", "daemon/server"),
                                          ("anr-dialog.1", "tools/anr-dialog")])
def test_each_flag_is_documented(name, folder):
    assert flags_in(page(name)) == getopt_flags(folder)


def test_each_verb_is_documented_with_its_flags():
    commands, options = page("anrctl.1").split("\n# COMMANDS")[1].split("\n# OPTIONS")
    entries = re.findall(r"^\*([a-z][a-z-]*)\*(.*(?:\n\t.*)+)", commands, re.M)
    assert {verb: flags_in(text) for verb, text in entries} == verbs()
    assert flags_in(options) == COMMON_FLAGS


def test_each_section_and_key_is_documented(tmp_path):
    (tmp_path / "anrd.conf").write_text("")
    printed = subprocess.check_output([ANRD, "--check-config", "--config", tmp_path / "anrd.conf"],
                                      text=True)
    schema = text_of("daemon/config/schema.c")
    sections = set(re.findall(r'\.name = "(\w+)",\s+\.keys', schema))
    # In schema.c, a key's entry begins with its name, either in braces or as a macro's argument.
    row = r'^\t(?:\{ )?(?:\.name = |[A-Z_]+\()"([a-z-]+)"'
    keys = set(re.findall(row, schema, re.M)) - sections
    assert keys >= set(re.findall(r"^([a-z-]+) =", printed, re.M)) and "match-id" in keys

    text = page("anrd.conf.5").split("\n# SECTIONS")[1].split("\n# SEE ALSO")[0]
    assert set(re.findall(r"^## \[(\w+)", text, re.M)) == sections
    assert set(re.findall(r"\*([a-z-]+)\*", text)) == keys


@pytest.mark.parametrize("name", PAGES)
def test_the_pages_functions_and_documents_that_a_page_names_exist(name):
    text = page(name)
    assert (BUILD / "man" / name).read_text().count(".SH") == text.count("\n# ")
    for title, section in re.findall(r"\*([\w.-]+)\*\((\d)\)", text):
        assert f"{title}.{section}" in PAGES
    for function in re.findall(r"\*(anr_\w+)\*\(\)", text):
        assert f"{function}(" in text_of("client-lib/anr.h")
    for document in re.findall(r"_([a-z-]+\.md)_", text):
        assert (SOURCE / "docs" / document).exists()


def test_the_units_point_to_pages_that_exist():
    named = re.findall(r"man:([\w.-]+)\((\d)\)", text_of("systemd/anr*"))
    assert named and {".".join(pair) for pair in named} <= set(PAGES)
