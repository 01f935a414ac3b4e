"""Runs the apps of tests/zoo, for the e2e and the VM tests.

The zoo is one program with many cases. In each case the app hangs in a different way at its first
touch. A test calls start_zoo_app(), then trigger_anr(), and then checks the report.
"""
import contextlib
import os
import signal
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, JsonProcess, live_children_named, proc_status, wait_for

ZOO = BUILD / "tests/zoo"
TIMEOUT = 0.8  # seconds
APP_NICE = -4
CONFIG = f"timeout = {TIMEOUT * 1000:.0f}ms\naction = report\ndrop-input-after = never"


class ZooApp(JsonProcess):
    """A running zoo app. It has its own process group, so that close() kills its children too."""

    def __init__(self, command, env, **options):
        super().__init__(command, env, start_new_session=True, **options)
        # Raise the priority if we may. On a loaded machine, the report on a busy loop would
        # otherwise say, correctly, that the app was starved of CPU.
        with contextlib.suppress(OSError):
            self.set_nice(APP_NICE)

    def set_nice(self, nice):
        os.setpriority(os.PRIO_PROCESS, self.pid, nice)
        Path(f"/proc/{self.pid}/autogroup").write_text(str(nice))

    def send_line(self):
        """Lets an app go on that waits for a line on its standard input."""
        self.process.stdin.write(b"\n")
        self.process.stdin.flush()

    def close(self):
        if self.process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.pid, signal.SIGKILL)
        super().close()


def start_zoo_app(daemon, name, folder, build="zoo", wrapper=(), **options):
    """Starts the case `name`, and returns once it has focus. It will hang at the next tap."""
    if name.startswith(("cxx-", "glib-")) and name not in subprocess.run(
            [ZOO / build], capture_output=True, text=True, check=False).stderr.split():
        pytest.skip(f"the zoo was built without what {name} needs")
    # The app must not starve the workers that sample it either. Their nice value is that of the
    # probe plus 5 (WORKER_NICE), so this gives them the same priority as the app.
    for probe in live_children_named(daemon.pid, "anrd-probe"):
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, probe, APP_NICE - 5)
    app = daemon.spawn(*wrapper, ZOO / build, name, kind=ZooApp, cwd=folder, **options)
    app.expect(says="ready")
    daemon.await_idle("zoo")
    return app


def await_overdue(daemon, name, seconds=0):
    """Waits until the app is that many seconds behind, and is stalled or not responding."""
    daemon.await_behind(name, seconds)
    wait_for(lambda: daemon.app(name)["state"] != "responsive", f"{name} to be overdue")


def trigger_anr(daemon, seconds=0):
    """Taps to make the app hang.

    Taps again, which causes the ANR, once the first tap is overdue and at least that many seconds
    old.
    """
    daemon.tap()
    await_overdue(daemon, "zoo", seconds)
    daemon.tap()


def start_without_perf(daemon):
    """Starts the daemon with perf_event_open() blocked.

    The probe must then stop a running thread with ptrace to get its stack.
    """
    daemon.command.insert(0, ZOO / "no-perf")
    return daemon.start()


def await_sampler(daemon):
    """Returns the PID of the worker that samples the app, once there is one."""
    probe, = live_children_named(daemon.pid, "anrd-probe")
    return wait_for(lambda: live_children_named(probe, "anrd-sampler"), "a sampler")[0]


def await_samples(daemon):
    """Waits until the sampler has taken several samples.

    Its first stack is slow to unwind, and with a sanitizer that can take longer than a short hang
    lasts.
    """
    sampler = await_sampler(daemon)
    wait_for(lambda: "poll" in Path(f"/proc/{sampler}/wchan").read_text(), "the first sample")
    switches = int(proc_status(sampler)["voluntary_ctxt_switches"])
    wait_for(lambda: int(proc_status(sampler)["voluntary_ctxt_switches"]) > switches + 8,
             "more samples")


def function_names(thread):
    return [frame.get("function") for frame in thread["frames"]]


def missing_parts(report):
    """What the report says that it lacks, as {part: reason}."""
    return {item["what"]: item["why"] for item in report["missing"]}
