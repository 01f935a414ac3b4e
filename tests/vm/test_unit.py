"""The systemd unit anrd.service: readiness, the watchdog, restarts, reloads and confinement."""
import ctypes
import os
import pwd
import re
import signal
from pathlib import Path

from harness import children_of, proc_status, wait_for
from service import UNIT, message_id, run, systemctl

PTRACE_SEIZE, PTRACE_INTERRUPT = 0x4206, 0x4207
WAIT_FOR_THREADS = 0x40000000  # __WALL


def read_status(pid):
    """/proc/PID/status as {field: list of words}."""
    return {name: value.split() for name, value in proc_status(pid).items()}


def await_restart(service, old_pid):
    wait_for(lambda: service.pid not in (0, old_pid), "a new daemon")
    service.status()


def test_a_start_succeeds_only_when_the_daemon_is_ready(service):
    service.configure("[defaults]\ntimeout = 5\n")
    assert systemctl("start", UNIT, check=False).returncode != 0
    assert "/etc/anrd/anrd.conf:2: timeout: '5' has no unit" in service.journalctl()

    # systemd may be retrying the start with the bad file, so stop it before the real start.
    systemctl("stop", UNIT)
    service.start()
    assert (service.show("Type"), service.show("SubState")) == ("notify", "running")
    assert service.await_entry(MESSAGE_ID=message_id("is ready"))["_PID"] == str(service.pid)


def test_the_watchdog_is_fed_only_while_both_threads_run(service):
    def count_timeouts():
        return len(service.journal(UNIT_RESULT="watchdog"))

    service.override("WatchdogSec=3s")
    pid = service.start().pid
    started = int(service.show("ActiveEnterTimestampMonotonic"))
    wait_for(lambda: int(service.show("WatchdogTimestampMonotonic")) > started + 3_000_000)
    assert (service.pid, count_timeouts()) == (pid, 0)

    os.kill(pid, signal.SIGSTOP)
    await_restart(service, pid)
    assert count_timeouts() == 1

    # Stop only the reader thread. The dispatcher still answers, but the watchdog must fire.
    pid = service.pid
    reader, = (int(tid) for tid in os.listdir(f"/proc/{pid}/task") if int(tid) != pid)
    for request in PTRACE_SEIZE, PTRACE_INTERRUPT:
        assert ctypes.CDLL(None).ptrace(request, reader, None, None) == 0
    assert os.WIFSTOPPED(os.waitpid(reader, WAIT_FOR_THREADS)[1])
    assert service.status()["ok"]
    assert os.WTERMSIG(os.waitpid(reader, WAIT_FOR_THREADS)[1]) == signal.SIGABRT
    await_restart(service, pid)
    assert count_timeouts() == 2


def test_an_app_outlasts_the_death_of_the_daemon_and_of_the_probe(service):
    app = service.start().puppet("kiosk")

    for victim in "daemon", "probe":
        pid = service.pid
        probe, = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        os.kill(pid if victim == "daemon" else int(probe), signal.SIGKILL)
        app.expect(connected=True)
        wait_for(lambda: service.has_focus("kiosk"))
        assert service.pid != pid
        service.tap()
        app.expect(type="touch-up")
    assert service.show("NRestarts") == "2"


def test_a_reload_applies_good_settings_and_keeps_them_after_bad_ones(service):
    app = service.start().puppet("kiosk", "on touch-up hang")
    pid = service.pid

    service.configure("[defaults]\ntimeout = 300ms\ntrigger = deadline\n")
    systemctl("reload", UNIT)
    service.await_entry(MESSAGE_ID=message_id("has reloaded"))

    service.configure("[defaults]\ntrigger = next-event\ntimeuot = 1h\n")
    assert systemctl("reload", UNIT, check=False).returncode != 0
    entry = service.await_entry(MESSAGE_ID=message_id("could not reload"))
    assert "/etc/anrd/anrd.conf:3: unknown key 'timeuot'" in entry["MESSAGE"]

    service.tap()
    service.await_app(app.pid, state="not-responding")
    assert service.pid == pid


def test_the_daemon_has_no_privilege_and_the_unit_is_confined(service):
    user = pwd.getpwnam("anrd")
    service.start().status()
    tasks = os.listdir(f"/proc/{service.pid}/task")

    assert len(tasks) == 2
    for status in map(read_status, tasks):
        assert status["Uid"] == [str(user.pw_uid)] * 4 and status["Gid"] == [str(user.pw_gid)] * 4
        assert "0" not in status["Groups"]
        for name in "CapInh", "CapPrm", "CapEff", "CapBnd", "CapAmb":
            assert int(status[name][0], 16) == 0, name
        assert (status["NoNewPrivs"], status["Seccomp"]) == (["1"], ["2"])

    verdict = run("systemd-analyze", "security", UNIT).stdout
    assert float(re.search(r"exposure level for \S+ ([\d.]+)", verdict)[1]) <= 3.0, verdict


def test_priority_and_locked_memory_follow_the_settings(service):
    def find_policies(pid):
        return [(os.sched_getscheduler(int(tid)), os.sched_getparam(int(tid)).sched_priority)
                for tid in os.listdir(f"/proc/{pid}/task")]

    def is_locked(pid):
        return int(read_status(pid)["VmLck"][0]) > 0

    pid = service.start("[daemon]\nrealtime-priority = 20\nlock-memory = yes\n").pid
    probe, = children_of(pid)
    assert (find_policies(pid), is_locked(pid)) == ([(os.SCHED_FIFO, 20)] * 2, True)
    assert (find_policies(probe), is_locked(probe)) == ([(os.SCHED_OTHER, 0)], False)
    app = service.puppet("kiosk")
    service.tap()
    app.expect(type="touch-up")

    service.configure("")
    systemctl("reload", UNIT)
    service.await_entry(MESSAGE_ID=message_id("reloaded"))
    assert (find_policies(pid), is_locked(pid)) == ([(os.SCHED_OTHER, 0)] * 2, False)

    service.override("LimitRTPRIO=0\nLimitMEMLOCK=1M")
    service.configure("[daemon]\nrealtime-priority = 20\nlock-memory = yes\n")
    systemctl("restart", UNIT)
    assert "it needs an RLIMIT_RTPRIO that high" in service.journalctl()
    assert "it needs an unlimited RLIMIT_MEMLOCK" in service.journalctl()
    assert service.status()["ok"]
