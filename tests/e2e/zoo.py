"""Runs the hanging apps of tests/zoo. The tests in tests/vm use it too."""
import contextlib
import os
import signal
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, JsonProcess, live_children_named, proc_status, wait_for

ZOO = BUILD / "tests/zoo"
TIMEOUT = 0.8
APP_NICE = -4
CONFIG = f"timeout = {TIMEOUT * 1000:.0f}ms\naction = report\ndrop-input-after = never"


class ZooApp(JsonProcess):
    def __init__(self, command, env, **options):
        super().__init__(command, env, start_new_session=True, **options)
        # On a machine that is loaded enough, a busy loop really is starved.
        with contextlib.suppress(OSError):
            self.set_nice(APP_NICE)

    def set_nice(self, nice):
        os.setpriority(os.PRIO_PROCESS, self.pid, nice)
        Path(f"/proc/{self.pid}/autogroup").write_text(str(nice))

    def send_line(self):
        """Ends the work that waits for the test."""
        self.process.stdin.write(b"\n")
        self.process.stdin.flush()

    def close(self):
        if self.process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.pid, signal.SIGKILL)
        super().close()


def start_zoo_app(daemon, name, folder, build="zoo", wrapper=(), **options):
    """An animal that is connected, and will hang at the next tap."""
    if name.startswith(("cxx-", "glib-")) and name not in subprocess.run(
            [ZOO / build], capture_output=True, text=True, check=False).stderr.split():
        pytest.skip(f"the zoo was built without what {name} needs")
    # Nor may the animal starve its samplers, which run 5 below the probe.
    for probe in live_children_named(daemon.pid, "anrd-probe"):
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, probe, APP_NICE - 5)
    app = daemon.spawn(*wrapper, ZOO / build, name, kind=ZooApp, cwd=folder, **options)
    app.expect(says="ready")
    daemon.await_idle("zoo")
    return app


def await_overdue(daemon, name, seconds=0):
    daemon.await_behind(name, seconds)
    wait_for(lambda: daemon.app(name)["state"] != "responsive", f"{name} to be overdue")


def trigger_anr(daemon, seconds=0):
    """Taps, and again when the app is overdue and that far behind, which brings on the ANR."""
    daemon.tap()
    await_overdue(daemon, "zoo", seconds)
    daemon.tap()


def start_without_perf(daemon):
    """Starts a daemon whose probe has to pause a running thread for its stack."""
    daemon.command.insert(0, ZOO / "no-perf")
    return daemon.start()


def await_sampler(daemon):
    probe, = live_children_named(daemon.pid, "anrd-probe")
    return wait_for(lambda: live_children_named(probe, "anrd-sampler"), "a sampler")[0]


def await_samples(daemon):
    """A sampler's first stack is slow, and with a sanitizer may outlast a short hang."""
    sampler = await_sampler(daemon)
    wait_for(lambda: "poll" in Path(f"/proc/{sampler}/wchan").read_text(), "the first sample")
    switches = int(proc_status(sampler)["voluntary_ctxt_switches"])
    wait_for(lambda: int(proc_status(sampler)["voluntary_ctxt_switches"]) > switches + 8,
             "more samples")


def function_names(thread):
    return [frame.get("function") for frame in thread["frames"]]


def missing_parts(report):
    return {item["what"]: item["why"] for item in report["missing"]}
