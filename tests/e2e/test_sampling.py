"""Sampling the stacks of an app has no effect that the app or a debugger can notice."""
import os
import signal
import subprocess
from pathlib import Path

import pytest

from harness import MAX_WAIT, live_children_named, proc_status, wait_for
from zoo import (CONFIG, await_sampler, function_names, start_without_perf, start_zoo_app,
                 trigger_anr)

# For each case of tests/zoo/side-effects.c, the system call that at least one sample must show.
# With None, any sample that has a stack will do.
SENSITIVE = {
    "in-epoll-wait": "epoll_wait",
    "in-sigtimedwait": "rt_sigtimedwait",
    "in-timed-recv": "recvfrom",
    "in-nanosleep": "clock_nanosleep",
    "in-endless-epoll-wait": "epoll_wait",
    "between-waits": None,
    "in-long-writes": None,
    "under-signals": None,
}


def call_of(sample):
    """The sample's system call, by the name that it has on x86-64."""
    name = sample.get("syscall", "").replace("_pwait", "_wait").removesuffix("_time64")
    return "recvfrom" if name == "recv" else name


def check_sampled(report, name):
    assert any("stack" in sample and SENSITIVE[name] in (None, call_of(sample))
               for sample in report["samples"]), report["samples"]


# The unoptimised build has frame pointers, and its daemon has no perf events. Both make the probe
# stop a thread with ptrace where it otherwise would not.
@pytest.mark.parametrize("build", ["zoo", "zoo-unoptimised"])
@pytest.mark.parametrize("name", SENSITIVE)
def test_no_call_fails_no_timer_starves_and_no_signal_is_lost(anrd, folder, name, build):
    daemon = anrd(CONFIG, started=False)
    daemon.start() if build == "zoo" else start_without_perf(daemon)
    app = start_zoo_app(daemon, name, folder, build=build)
    trigger_anr(daemon)
    report = daemon.await_report()
    app.expect(says="timers run")
    app.send_line()
    app.expect(says="unharmed")
    check_sampled(report, name)


def test_a_blocked_app_is_not_even_woken(anrd, folder):
    daemon = anrd(CONFIG)
    app = start_zoo_app(daemon, "sleep", folder)
    daemon.tap()
    wait_for(lambda: "nanosleep" in Path(f"/proc/{app.pid}/wchan").read_text(), "the sleep")
    before = proc_status(app.pid)["voluntary_ctxt_switches"]
    trigger_anr(daemon)
    report = daemon.await_report()
    # If the app has frame pointers (as with a sanitizer), or on arm64 for the link register, the
    # probe must stop the thread once. That makes 2 context switches.
    assert int(proc_status(app.pid)["voluntary_ctxt_switches"]) - int(before) in (0, 2)
    assert "main" in function_names(report["threads"][0])


def test_a_healthy_app_gets_no_worker(anrd, folder):
    daemon = anrd("timeout = 1h")
    daemon.puppet("kiosk")
    probe, = live_children_named(daemon.pid, "anrd-probe")
    wait_for(lambda: proc_status(probe)["State"].startswith("S"), "the probe to idle")
    before = proc_status(probe)["voluntary_ctxt_switches"]
    for _ in range(20):
        daemon.tap()
    daemon.await_idle("kiosk")
    assert proc_status(probe)["voluntary_ctxt_switches"] == before


def test_gdb_attaches_to_an_app_that_is_being_sampled(anrd, folder):
    daemon = start_without_perf(anrd(CONFIG, started=False))
    app = start_zoo_app(daemon, "sleep", folder, build="zoo-unoptimised")
    daemon.tap()
    daemon.await_behind("zoo", 0.6)
    await_sampler(daemon)
    gdb = subprocess.run(["gdb", "-nx", "-batch", "-iex", "set debuginfod enabled off",
                          "-iex", "set debug-file-directory",
                          "-p", str(app.pid), "-ex", "bt"],
                         capture_output=True, text=True, timeout=MAX_WAIT, check=False)
    if "Operation not permitted" in gdb.stderr and os.geteuid() != 0:
        pytest.skip("Yama keeps an ordinary user's gdb from attaching")
    assert "back_off" in gdb.stdout, gdb.stderr


@pytest.mark.parametrize("name, cause, culprit", [("spin", "busy-loop", "lay_out"),
                                                  ("sleep", "sleep", "back_off"),
                                                  ("tcp-by-poll", "io-wait", "await_reply")])
def test_sampling_neither_undoes_nor_prolongs_a_sigstop(anrd, folder, name, cause, culprit):
    daemon = start_without_perf(anrd(CONFIG, started=False))
    app = start_zoo_app(daemon, name, folder)
    daemon.tap()
    await_sampler(daemon)
    for _ in range(10):
        app.signal(signal.SIGSTOP)
        wait_for(lambda: proc_status(app.pid)["State"].startswith("T"), "the stop")
        app.signal(signal.SIGCONT)
        wait_for(lambda: proc_status(app.pid)["State"][0] in "RS", "the app to go on")
    trigger_anr(daemon, 1.5)
    report = daemon.await_report()
    assert (report["cause"], report["culprit"]) == (cause, culprit)
    assert proc_status(app.pid)["TracerPid"] == "0"


def test_a_thread_in_state_d_is_reported_and_not_left_traced(anrd, folder):
    daemon = start_without_perf(anrd(CONFIG, started=False))
    app = start_zoo_app(daemon, "state-d", folder, build="zoo-unoptimised")
    trigger_anr(daemon)
    report = daemon.await_report()
    assert (report["cause"], report["threads"][0]["state"]) == ("ipc-wait", "D")
    assert proc_status(app.pid)["TracerPid"] == "0"
    app.send_line()
    app.expect(says="done")
