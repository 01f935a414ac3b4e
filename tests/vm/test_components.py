"""Services, broadcasts and providers with a real systemd, under the hardened unit."""
import os
import shutil
import signal
from pathlib import Path

import harness
from harness import SOURCE, wait_for
from service import run


def outcomes(reply):
    return [(receiver["app"], receiver["outcome"]) for receiver in reply["receivers"]]


def test_each_kind_of_call_starts_a_stopped_unit(service, unit):
    logger = unit([harness.PUPPET, "logger", "fd"])
    store = unit([harness.PUPPET, "store", "publish prices"])
    backup = unit([harness.PUPPET, "backup", "service copy"], "Restart=always")
    service.start(f"""
        [app logger]
        unit = {logger.name}
        receivers = door.opened
        [app store]
        unit = {store.name}
        user = app
        providers = prices
        [app backup]
        unit = {backup.name}
    """)
    assert service.status()["apps"] == []

    reply = service.ask("broadcast", action="door.opened", data="front", foreground=True)
    assert outcomes(reply) == [("logger", "finished")]
    logger.output.expect(type="broadcast", name="door.opened", text="front")

    caller = service.puppet("till", window=None)
    caller.expect(type="reply", id=caller.do("request prices"), error=0, socket=True,
                  pid=service.await_app("store")["pid"])
    store.output.expect(type="provider-request", name="prices", app="till", socket=True)

    pid = service.ask("start-service", app="backup", name="copy", args=["all"])["pid"]
    assert pid == int(backup.show("MainPID"))
    backup.output.expect(type="service-create", name="copy", value=0)
    backup.output.expect(type="service-start", name="copy", args=["all"])

    os.kill(pid, signal.SIGKILL)
    backup.output.expect(type="service-create", name="copy", value=1)
    assert service.app("backup")["services"][0]["started"]
    assert service.status()["anr_count"] == 0


def test_a_unit_that_cannot_start_fails_the_call_at_once(service, unit):
    broken = unit(["/nonexistent"], "Type=exec")
    # The timeouts are so long that the test fails if a call waits for one of them.
    service.start(f"""
        [defaults]
        launch-timeout = 1h
        provider-timeout = 1h
        background-broadcast-timeout = 1h
        [app absent]
        unit = absent
        user = app
        providers = prices
        receivers = door.opened
        [app broken]
        unit = {broken.name}
    """)

    cause = "cannot start absent: Unit absent.service not found."
    assert service.request("start-service", app="absent", name="copy")["error"] == cause
    assert service.request("provider", name="prices")["error"] == cause
    assert outcomes(service.ask("broadcast", action="door.opened")) == [("absent", "not-running")]
    assert service.request("start-service", app="broken", name="copy")["error"] == (
        f"cannot start broken: {broken.name} has failed to start (systemd's result is 'failed')")


def test_many_calls_wait_for_one_slow_unit_on_a_system_without_a_bus(service, unit):
    gate = Path("/run/test-gate")
    os.mkfifo(gate)
    slow = unit([harness.PUPPET, "slow", "service copy"],
                f"ExecStartPre=+cat {gate}\nExecStopPost=+rm {gate}")
    service.override("TemporaryFileSystem=/run/dbus")
    service.start(f"[app slow]\nunit = {slow.name}\nlaunch-timeout = 1h")

    # 20 calls are more than the 16 workers that the probe has for starting units.
    caller = service.puppet("till", window=None)
    calls = [caller.do("start slow copy 0") for _ in range(20)]
    wait_for(lambda: slow.show("SubState") == "start-pre", "the unit to be starting")
    gate.write_text("")
    assert [caller.expect(type="reply", id=call)["error"] for call in calls] == [0] * len(calls)


def test_one_stuck_app_cannot_keep_the_system_from_sleeping(service, request):
    service.start("[app stuck]\nbroadcast-timeout = 1s")
    first = service.puppet("first", "receiver system.sleep 3", window=None)
    service.puppet("stuck", "receiver system.sleep 2", "on broadcast hang", window=None)
    last = service.puppet("last", "receiver system.sleep 1", "receiver system.wake", window=None)

    hook = Path("/usr/lib/systemd/system-sleep/anrd")
    hook.parent.mkdir(exist_ok=True)
    shutil.copy(SOURCE / "examples/sleep-hook", hook)
    request.addfinalizer(hook.unlink)
    # With pm_test set to "freezer", a suspend freezes every process and then resumes at once,
    # without suspending any device.
    Path("/sys/module/suspend/parameters/pm_test_delay").write_text("0")
    Path("/sys/power/pm_test").write_text("freezer")
    request.addfinalizer(lambda: Path("/sys/power/pm_test").write_text("none"))
    sleeps = Path("/sys/power/suspend_stats/success")
    before = int(sleeps.read_text())

    run("/usr/lib/systemd/systemd-sleep", "suspend")
    assert int(sleeps.read_text()) == before + 1
    for app in first, last:
        app.expect(type="broadcast", name="system.sleep", text="suspend")
    last.expect(type="broadcast", name="system.wake")
    service.await_app("stuck", state="not-responding", kind="broadcast")
    assert service.status()["anr_count"] == 1
