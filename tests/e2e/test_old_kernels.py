"""On a kernel that lacks system calls, anrd warns once, and claims no kill that did not happen."""
import json
import signal

import pytest

from harness import BUILD, wait_for
from nobody import NOBODY
from skips import needs_root
from zoo import missing_parts, start_zoo_app, trigger_anr

OLD_KERNEL = BUILD / "tests/e2e/old-kernel"
LINUX_5_4 = "pidfd_getfd"
LINUX_5_2 = LINUX_5_4 + ",pidfd_open"
LINUX_4_19 = LINUX_5_2 + ",pidfd_send_signal"
LINUX_4_9 = LINUX_4_19 + ",SO_PEERGROUPS"
KILL = "timeout = 500ms\naction = kill\nkill-after = 0\nstarved-kill-after = 0\nkill-grace = 100ms"
NO_KILL, NO_STACKS = "apps cannot be killed", "reports have no stacks"
NO_WATCH, NO_GROUPS = "[watch] sections do not work", "only a client's primary group counts"


def start(anrd, lacks, config=""):
    daemon = anrd(config, started=False)
    daemon.command[:0] = [OLD_KERNEL, lacks] if lacks else []
    return daemon.start()


def start_monitor(daemon):
    """Uses the socket itself, because only its first reply shows that the monitor has begun."""
    monitor = daemon.spawn("socat", "-", f"UNIX-CONNECT:{daemon.runtime_dir}/status")
    monitor.process.stdin.write(b'{"cmd":"monitor"}\n')
    monitor.process.stdin.flush()
    monitor.expect("apps")
    return monitor


def count_kills(daemon):
    line, = (line for line in daemon.ask("metrics")["text"].splitlines()
             if line.startswith('anrd_app_kills_total{app="zoo"'))
    return int(line.split()[-1])


def expect_no_kill(daemon, app, monitor, reason):
    daemon.await_log(f"cannot kill zoo (pid {app.pid}): {reason}")
    wait_for(lambda: "action" not in daemon.app("zoo"), "the kill to be given up")
    assert daemon.app("zoo")["state"] == "not-responding" and app.process.poll() is None
    assert count_kills(daemon) == 0

    # Its later death is not anrd's work either.
    app.close()
    assert monitor.expect(event="gone")["outcome"] != "killed"
    assert wait_for(lambda: daemon.reports()[-1]["outcome"])["result"] != "killed"
    assert not [line for line in monitor.lines if line.get("event") == "kill"]
    assert "being killed" not in daemon.log() and "was killed" not in daemon.log()
    assert daemon.log().count("cannot kill") == 1


@pytest.mark.parametrize("lacks, effects", [
    ("", []),
    (LINUX_5_4, [NO_WATCH]),
    (LINUX_5_2, [NO_KILL, NO_STACKS, NO_WATCH]),
    (LINUX_4_19, [NO_KILL, NO_STACKS, NO_WATCH]),
    (LINUX_4_9, [NO_KILL, NO_STACKS, NO_WATCH, NO_GROUPS]),
    ("pidfd_send_signal", [NO_KILL]),
])
def test_one_warning_at_the_start_says_what_will_not_work(anrd, lacks, effects):
    daemon = start(anrd, lacks)
    warnings = [line for line in daemon.log().splitlines() if "the kernel lacks" in line]
    assert len(warnings) == bool(lacks)
    warning = "".join(warnings)
    assert all(name in warning for name in lacks.split(","))
    assert [effect for effect in (NO_KILL, NO_STACKS, NO_WATCH, NO_GROUPS)
            if effect in warning] == effects


def test_reports_and_kills_work_with_the_calls_of_linux_5_4(anrd, folder):
    daemon = start(anrd, LINUX_5_4, KILL)
    app = start_zoo_app(daemon, "mutex", folder, wrapper=[OLD_KERNEL, LINUX_5_4])
    monitor = start_monitor(daemon)
    trigger_anr(daemon)
    report = daemon.await_report()
    assert (report["cause"], report["culprit"]) == ("lock-wait", "load_prices")
    assert monitor.expect(event="gone")["outcome"] == "killed"
    assert app.process.wait() == -signal.SIGTERM and count_kills(daemon) == 1
    assert [line["event"] for line in monitor.lines[-2:]] == ["kill", "gone"]


@pytest.mark.parametrize("lacks, call", [(LINUX_4_19, "pidfd_open"),
                                         ("pidfd_send_signal", "pidfd_send_signal")])
def test_a_kill_that_the_kernel_cannot_do_is_not_a_kill(anrd, folder, lacks, call):
    reason = f"the kernel lacks or refuses {call}"
    daemon = start(anrd, lacks, KILL)
    app = start_zoo_app(daemon, "mutex", folder, wrapper=[OLD_KERNEL, lacks])
    monitor = start_monitor(daemon)

    closed = daemon.ctl("close", "zoo")
    assert closed.returncode == 2 and reason in closed.stderr
    # doctor itself runs without the filter, so it has this from the daemon.
    pidfd, = (check for check in json.loads(daemon.ctl("doctor", "--json").stdout)["checks"]
              if check["name"] == "pidfd")
    assert pidfd["status"] == "failure" and call in pidfd["detail"]

    trigger_anr(daemon)
    report = daemon.await_report()
    if call == "pidfd_open":
        assert reason in missing_parts(report)["stacks"]
    expect_no_kill(daemon, app, monitor, reason)


@needs_root
def test_a_kill_without_permission_is_not_a_kill(anrd, folder):
    daemon = anrd(KILL, ["--user", "nobody"], started=False)
    daemon.command[:0] = ["setpriv", "--bounding-set", "-kill"]
    daemon.start()
    # The daemon's user may connect, and the probe, which is root, may not signal that user.
    copy = folder / "build"
    copy.mkdir()
    for path in BUILD / "tests/zoo/zoo", BUILD / "client-lib/libanr.so.1":
        (copy / path.name).write_bytes(path.read_bytes())
        (copy / path.name).chmod(0o755)
    daemon.env["LD_LIBRARY_PATH"] = str(copy)
    app = start_zoo_app(daemon, "mutex", folder, build=copy / "zoo", **NOBODY)
    monitor = start_monitor(daemon)
    trigger_anr(daemon)
    expect_no_kill(daemon, app, monitor, "pidfd_send_signal: Operation not permitted")
