"""examples/demo.sh, as an ordinary user runs it."""
import contextlib
import os
import re
import shutil
import signal
import subprocess

import pytest

from harness import BUILD, MAX_WAIT, SOURCE, has_sanitizer_report, list_processes, wait_for
from nobody import NOBODY

PROGRAMS = ("daemon/server/anrd", "tools/anrctl/anrctl", "examples/kiosk", "client-lib/libanr.so.1")


def session_members(session):
    return [process.pid for process in list_processes()
            if process.session == session and not process.is_zombie]


@pytest.fixture
def demo(folder):
    """Starts the demo, and afterwards checks that it has left no process and no file.

    It runs from a copy, because other users may be unable to read the build folder.
    """
    for name in PROGRAMS:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(BUILD / name, folder / name)
    for name in "demo.sh", "demo.evemu":
        shutil.copy(SOURCE / "examples" / name, folder / "examples")
    (folder / "tmp").mkdir()
    (folder / "tmp").chmod(0o777)

    with subprocess.Popen([folder / "examples/demo.sh", folder], cwd=folder, text=True,
                          env={**os.environ, "TMPDIR": str(folder / "tmp"), "COLUMNS": ""},
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, start_new_session=True,
                          **(NOBODY if os.geteuid() == 0 else {})) as process:
        try:
            yield process
            wait_for(lambda: not session_members(process.pid), "the demo's processes to end")
            assert not list((folder / "tmp").iterdir())
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def test_the_demo_ends_with_the_report_and_leaves_nothing(demo):
    output = demo.communicate(timeout=2 * MAX_WAIT)[0]
    before_report, _, report = output.partition("$ anrctl show\n")

    assert demo.returncode == 0 and not has_sanitizer_report(output), output
    assert "not-responding" in before_report and "tap at 410, 395" not in before_report
    assert re.match(r"kiosk's UI thread waited [\d.]+ s in load_prices\(\) for a mutex held by "
                    r"thread \"sync\", which sleeps in fetch_from_server\(\)\.\n", report)
    assert "Outcome: recovered after" in report
    assert re.search(r"#\d+ +load_prices +\S*kiosk\.c:\d+\n", report)


def test_a_demo_that_is_ended_early_leaves_nothing(demo):
    assert any("tap at" in line for line in demo.stdout)
    assert len(session_members(demo.pid)) >= 4
    demo.terminate()
    assert demo.wait(MAX_WAIT) == 130
