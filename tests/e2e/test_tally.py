"""scripts/tally.py derives the last line and the exit status of ./run test from the results."""
import json
import subprocess
import sys
from pathlib import Path

import pytest

TALLY = Path(__file__).resolve().parents[2] / "scripts/tally.py"
PASS = "<testcase name='a'/>"
FAIL = "<testcase name='b'><failure/></testcase>"
ERROR = "<testcase name='c'><error/></testcase>"
SKIP = "<testcase name='d'><skipped message='no recordings'/></testcase>"


def junit(*cases):
    return f"<testsuite>{''.join(cases)}</testsuite>"


def suite(result, stdout):
    return json.dumps({"name": "suite", "result": result, "stdout": stdout})


@pytest.mark.parametrize("kind, status, results, counts", [
    ("check", 0, None, (1, 0, 0)),
    ("check", 123, None, (0, 1, 0)),
    ("build", 1, None, (0, 1, 0)),
    ("pytest", 0, junit(PASS, PASS, SKIP), (2, 0, 1)),
    ("pytest", 1, junit(PASS, FAIL, ERROR), (1, 2, 0)),
    ("pytest", 2, junit(PASS), (1, 1, 0)),
    ("pytest", 5, junit(), (0, 1, 0)),
    ("pytest", 124, None, (0, 1, 0)),
    ("pytest", 0, "<testsuite><test", (0, 1, 0)),
    ("meson", 0, suite("OK", "SKIP: no recordings\n100%: Checks: 4, Failures: 0, Errors: 0\n"),
     (3, 0, 1)),
    ("meson", 1, suite("FAIL", "57%: Checks: 7, Failures: 2, Errors: 1\n"), (4, 3, 0)),
    ("meson", 1, suite("FAIL", "100%: Checks: 7, Failures: 0, Errors: 0\n"), (7, 1, 0)),
    ("meson", 0, suite("OK", "100%: Checks: 0, Failures: 0, Errors: 0\n"), (0, 1, 0)),
    ("meson", 1, suite("TIMEOUT", ""), (0, 1, 0)),
    ("meson", 0, "", (0, 1, 0)),
])
def test_a_stage_is_counted(tmp_path, kind, status, results, counts):
    (tmp_path / "stages").write_text(f"{kind}\tstage\t{status}\t1\n")
    if results is not None:
        (tmp_path / ("stage.json" if kind == "meson" else "stage.xml")).write_text(results)

    tally = subprocess.run([sys.executable, TALLY, tmp_path], capture_output=True, text=True)

    assert tally.stdout.splitlines()[-1] == "{} passed, {} failed, {} skipped".format(*counts)
    assert tally.returncode == (1 if counts[1] else 0)
    assert ("no recordings" in tally.stdout) == (counts[2] > 0)
