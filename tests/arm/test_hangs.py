"""On ARM and with musl, the zoo's hangs get the same cause, culprit and wait chain as on x86-64."""
import json
import re
import subprocess

import pytest

from image import build_folder
from rows import combine, zoo_path
from test_zoo import CASES, check, report_on
from zoo import CONFIG, function_names

MAX_FRAMES = 128
# One or two of each kind: I/O that must not be stopped, busy loops, locks, polls and a sleep.
SAMPLE = ["full-pipe", "device", "ioctl", "tcp", "spin", "spin-in-libc", "mutex", "deadlock",
          "server-by-poll", "deaf-loop", "sleep-in-signal-handlers"]

# musl records no holder in a default mutex or in an rwlock, so these chains end at the UI thread.
WITHOUT_HOLDER = {
    "mutex": ("lock-wait", "load_prices", "mutex"),
    "deadlock": ("lock-wait", "load_prices", "mutex"),
    "rwlock-reader": ("lock-wait", "read_table", "rwlock"),
    "rwlock-writer": ("lock-wait", "write_table", "rwlock"),
}
WITH_HOLDER = ["mutex-recursive", "mutex-error-checking", "mutex-robust", "mutex-inheriting",
               "stdio-lock", "join"]
MUSL_CASES = {name: CASES[name] for name in SAMPLE + WITH_HOLDER} | WITHOUT_HOLDER


def check_whole(report, *expected):
    """Also checks that the UI thread's stack goes on past the app's outermost function."""
    check(report, *expected)
    names = function_names(report["threads"][0])
    assert {"main", "run_thread"} & set(names[:-1]) or len(names) == MAX_FRAMES, names


@pytest.mark.parametrize("row, variant, name", [
    *combine("arm64 armhf mixed", "debug plain", CASES),
    *combine("compat", "plain", SAMPLE),
    *combine("armhf", "marm", SAMPLE),
    *combine("arm64 armhf", "unoptimised noperf", SAMPLE),
    *combine("pauth", "signed", SAMPLE),
])
def test_glibc(guests, row, variant, name):
    check_whole(guests.hang(row, variant, name), *CASES[name])


@pytest.mark.parametrize("row, variant, name", combine("arm64 armhf", "musl", MUSL_CASES))
def test_other_libc(guests, row, variant, name):
    check_whole(guests.hang(row, variant, name), *MUSL_CASES[name])


@pytest.mark.xdist_group("host")
@pytest.mark.parametrize("name", MUSL_CASES, ids="host-musl-{}".format)
def test_other_libc_without_a_guest(anrd, folder, evidence, name):
    report = report_on(anrd(CONFIG), name, folder, build=build_folder("amd64", "musl") / "zoo")
    evidence["report"] = json.dumps(report)
    check_whole(report, *MUSL_CASES[name])


@pytest.mark.parametrize("architecture", ["amd64", "arm64", "armhf"])
def test_the_other_libc_is_a_shared_library(architecture):
    text = subprocess.check_output(["readelf", "--dynamic", "--segments",
                                    build_folder(architecture, "musl") / "zoo"], text=True)
    assert "/lib/ld-musl-" in text and "[libc.so]" in text


def with_names(report, program):
    """Replaces each "zoo-stripped+OFFSET" by the function that is at that offset in the program."""
    table = subprocess.check_output(["readelf", "--wide", "--syms", program], text=True)
    # Bit 0 of a function's address is set if it is Thumb code.
    functions = [(int(address, 16) & ~1, int(size), name) for address, size, name in
                 re.findall(r"^ *\d+: (\w+) +(\d+) FUNC .* (\S+)$", table, re.M)]

    def name_at(match):
        return next((name for start, size, name in functions
                     if start <= int(match[1], 16) < start + size), match[0])
    return json.loads(re.sub(r"zoo-stripped\+(0x[0-9a-f]+)", name_at, json.dumps(report)))


@pytest.mark.parametrize("row, variant, name", combine("arm64 armhf", "stripped", SAMPLE))
def test_offsets(guests, row, variant, name):
    report = guests.hang(row, variant, name)
    assert report["culprit"].startswith("zoo-stripped+"), report["summary"]
    # That build has the same code at the same offsets, and its symbols.
    check(with_names(report, zoo_path(row, "plain")), *CASES[name])
