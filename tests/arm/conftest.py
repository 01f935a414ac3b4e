"""The fixtures of the ARM tests, and the hook that keeps the evidence of a failed test."""
import os
import sys
from pathlib import Path

import pytest

# For kernel.py and initramfs.py. It is last, because tests/vm has a test_zoo.py too.
sys.path.append(str(Path(__file__).resolve().parents[1] / "vm"))

from guests import Guests  # noqa: E402
from harness import BUILD  # noqa: E402

KEPT = Path(os.environ.get("ANR_OUTPUT_DIR", BUILD.parent / "results")) / "arm"


@pytest.fixture(scope="session")
def all_guests(tmp_path_factory):
    started = Guests(tmp_path_factory.mktemp)
    yield started
    started.close()


@pytest.fixture
def evidence():
    """{name: text}: the "report", and whatever else is to be kept if the test fails."""
    return {}


@pytest.fixture
def guests(all_guests, evidence):
    all_guests.parts = evidence
    return all_guests


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item, call):
    result = (yield).get_result()
    if call.when != "call" or "evidence" not in item.funcargs:
        return
    stem = KEPT / f"{item.path.stem.removeprefix('test_')}-{item.callspec.id}"
    report, text = Path(f"{stem}.json"), Path(f"{stem}.txt")
    report.unlink(missing_ok=True)
    text.unlink(missing_ok=True)
    if result.failed:
        parts = dict(item.funcargs["evidence"])
        KEPT.mkdir(parents=True, exist_ok=True)
        if "report" in parts:
            report.write_text(parts.pop("report"))
        text.write_text("".join(f"== {name}\n{part}\n" for name, part in parts.items()))
        result.sections.append(("Kept", f"{stem}.*"))
