"""The combinations of kernel, daemon and app that the ARM tests run."""
from typing import NamedTuple

import pytest

from image import build_folder
from machine import ARM64, ARM64_PAUTH, ARMHF, Board


class Row(NamedTuple):
    """A guest, and the architectures of the daemon and of the app in it."""
    board: Board
    daemon: str
    app: str


class Variant(NamedTuple):
    """How the zoo is built, and what the daemon is started under."""
    program: str
    libc: str = "glibc"
    wrapper: tuple = ()


# No name is part of another, so that pytest's -k can select each.
ROWS = {
    "arm64": Row(ARM64, "arm64", "arm64"),
    "armhf": Row(ARMHF, "armhf", "armhf"),
    "mixed": Row(ARM64, "arm64", "armhf"),
    "compat": Row(ARM64, "armhf", "armhf"),
    "pauth": Row(ARM64_PAUTH, "arm64", "arm64"),
}
VARIANTS = {
    "debug": Variant("tests/zoo/zoo"),
    "plain": Variant("tests/zoo/zoo-no-debug"),
    "marm": Variant("tests/zoo/zoo-marm"),
    "unoptimised": Variant("tests/zoo/zoo-unoptimised"),
    "stripped": Variant("tests/zoo/zoo-stripped"),
    "signed": Variant("tests/zoo/zoo-signed"),
    "noperf": Variant("tests/zoo/zoo-no-debug", wrapper=("{build}/tests/zoo/no-perf",)),
    "musl": Variant("zoo", libc="musl"),
    "uname26": Variant("tests/zoo/zoo-no-debug", wrapper=("/usr/bin/setarch", "--uname-2.6")),
}


def daemon_command(row, variant):
    build = build_folder(ROWS[row].daemon)
    return [*(word.format(build=build) for word in VARIANTS[variant].wrapper),
            str(build / "daemon/server/anrd")]


def zoo_path(row, variant):
    return build_folder(ROWS[row].app, VARIANTS[variant].libc) / VARIANTS[variant].program


def parameters(row, *others):
    """One test's parameters. The tests of a row run in one worker, and so share a guest."""
    return pytest.param(row, *others, id="-".join([row, *others]),
                        marks=pytest.mark.xdist_group(row))


def combine(rows, variants, names):
    """The parameters row, variant and name. rows and variants are words with spaces between."""
    return [parameters(row, variant, name)
            for row in rows.split() for variant in variants.split() for name in names]
