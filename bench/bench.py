"""Runs the benchmarks, and prints the table of docs/performance.md.

A missed target is marked in the table, and does not change the exit status.
"""
import contextlib
import io
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable, Iterator

import host
import soak
from figure import HEADING, Figure
from harness import BUILD, SOURCE


def run_here(*measures: Callable[[Path], Iterator[Figure]]) -> None:
    for measure in measures:
        # The harness prints each daemon's log, so hide stdout. If a daemon fails, its log is in the
        # exception.
        with tempfile.TemporaryDirectory(prefix="anrd-", dir="/tmp") as folder, \
                contextlib.redirect_stdout(io.StringIO()):
            figures = list(measure(Path(folder)))
        print(*figures, sep="\n", flush=True)


def run_guest() -> None:
    subprocess.run([SOURCE / "tests/vm/boot", "--build", BUILD, "--count-instructions", "--timeout",
                    "1200", "PYTHONPATH=tests/e2e /usr/bin/python3 bench/guest.py"], check=True)


PARTS = {
    "guest": run_guest,
    "host": lambda: run_here(*host.MEASURES),
    "soak": lambda: run_here(soak.soak),
}


def main(names: list[str]) -> None:
    for name in names:
        if name not in PARTS:
            sys.exit(f"run: '{name}' is none of: {' '.join(PARTS)}")
    print(HEADING, flush=True)
    for name in names or PARTS:
        PARTS[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
