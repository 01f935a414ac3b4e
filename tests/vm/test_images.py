"""The installed service on images that are read-only or full, hide /proc, or use containers."""
import contextlib
import json
import os
import re
import shutil
import signal
import time
from pathlib import Path

import pytest
from evdev import ecodes

import harness
import uinput
from harness import SOURCE, Puppet, wait_for
from service import FALLBACK, SOCKET, STATE_DIR, UNIT, message_id, run, systemctl
from suspend import debugged, frozen, stopped
from zoo import missing_parts

QUICK = "[defaults]\ntimeout = 500ms\ntrigger = deadline\n"
KILL = "action = kill\nkill-after = 0\nstarved-kill-after = 0\nkill-grace = 200ms\n"
OLD_REPORT, = (SOURCE / "tests/unit/report/format-1").glob("*.json")
NEW_PID_NAMESPACE = ["unshare", "--pid", "--fork", "--kill-child", "--mount-proc"]


@pytest.fixture
def mount(service):
    """mount(path, arguments) mounts a file system, and removes it after the test."""
    paths = []

    def add(path, *arguments):
        Path(path).mkdir(exist_ok=True)
        run("mount", "--internal-only", *arguments, path)
        paths.append(path)

    yield add
    systemctl("stop", SOCKET, UNIT)
    for path in reversed(paths):
        run("umount", "--lazy", path)


def remount(path, options):
    run("mount", "--internal-only", "-o", f"remount,{options}", path)


def add_old_reports(count, size=0):
    """Stores reports 1 to count, each with its own signature and at least that many bytes."""
    for number in range(1, count + 1):
        name = f"{number:06}-{number:016x}"
        report = {**json.loads(OLD_REPORT.read_bytes()), "id": name}
        path = STATE_DIR / f"{name}.json"
        path.write_text(json.dumps(report, separators=(",", ":")).ljust(size))
        shutil.chown(path, "anrd", "anrd")


def list_numbers(folder):
    return sorted(int(path.name.split("-")[0]) for path in folder.glob("*.json"))


def fill(folder):
    with contextlib.suppress(OSError), open(folder / "filler", "wb", buffering=0) as filler:
        while filler.write(bytes(1024)):
            pass
    os.sync()


def hang(client, name, app):
    """Makes the puppet hang, and returns its report once it is stored."""
    app.do("on touch-up hang")
    client.tap()
    report = wait_for(lambda: client.app(name).get("report"), f"the report on {name}")
    return client.ask("show", id=report)["report"]


def await_outcome(client, number):
    return wait_for(lambda: client.ask("show", id=number)["report"]["outcome"], "the outcome")


def ask_doctor(client):
    checks = json.loads(client.ctl("doctor", "--json").stdout)["checks"]
    return {check["name"]: f"{check['status']}: {check['detail']}" for check in checks}


def test_with_a_read_only_var_input_works_and_reports_go_to_run(service, mount, plug):
    # The state directory cannot be made, and /var/tmp, which PrivateTmp= uses, is read-only too.
    mount("/var/lib", "-t", "tmpfs", "-o", "ro", "none")
    mount("/var/tmp", "-t", "tmpfs", "-o", "ro", "none")
    keyboard = plug(uinput.Keyboard("Keys", [ecodes.KEY_A]))
    app = service.start(QUICK).puppet("kiosk")
    service.await_device(keyboard.name)
    keyboard.key(ecodes.KEY_A)
    app.expect(type="key", code=ecodes.KEY_A, pressed=False)
    assert f"Read-only file system; reports are kept in {FALLBACK}" in service.journalctl()

    report = hang(service, "kiosk", app)
    assert report["cause"] != "unknown" and list_numbers(FALLBACK) == [1]
    assert FALLBACK.stat().st_mode & 0o777 == 0o700
    app.close()
    assert await_outcome(service, 1)["result"] == "died"
    found = ask_doctor(service)["state-dir"]
    assert found.startswith("warning") and "Read-only" in found and str(FALLBACK) in found

    systemctl("stop", UNIT)
    systemctl("start", UNIT)
    assert report["culprit"] in service.ctl("show").stdout


def test_reports_follow_a_partition_that_turns_read_only_and_back(service, mount):
    mount("/var/lib", "-t", "tmpfs", "none")
    service.start(QUICK)
    assert (STATE_DIR.owner(), STATE_DIR.stat().st_mode & 0o777) == ("anrd", 0o700)
    add_old_reports(2)

    remount("/var/lib", "ro")
    hang(service, "first", service.puppet("first"))
    assert (list_numbers(STATE_DIR), list_numbers(FALLBACK)) == ([1, 2], [3])
    assert re.search(f"Read-only file system; the report 000003-.* is kept in {FALLBACK}",
                     service.journalctl())
    assert str(FALLBACK) in ask_doctor(service)["state-dir"]

    remount("/var/lib", "rw")
    hang(service, "second", service.puppet("second"))
    assert (list_numbers(STATE_DIR), list_numbers(FALLBACK)) == ([1, 2, 4], [3])
    assert [report["app"] for report in service.ask("list")["reports"]] == [
        "zoo", "zoo", "first", "second"]


def test_on_a_full_partition_a_report_replaces_the_oldest_if_that_helps(service, mount):
    mount(STATE_DIR, "-t", "tmpfs", "-o", "size=1m", "none")
    service.start(QUICK)
    add_old_reports(3, 100_000)
    fill(STATE_DIR)
    app = service.puppet("first")
    assert not hang(service, "first", app).get("brief")
    app.close()
    await_outcome(service, 4)
    assert (list_numbers(STATE_DIR), list_numbers(FALLBACK)) == ([2, 3, 4], [])

    # With a second link to each report, removing one frees nothing.
    for path in list(STATE_DIR.glob("*.json")):
        os.link(path, path.with_suffix(".kept"))
    (STATE_DIR / "filler").unlink()
    fill(STATE_DIR)
    hang(service, "second", service.puppet("second"))
    assert (list_numbers(STATE_DIR), list_numbers(FALLBACK)) == ([2, 3, 4], [5])


def test_a_report_replaces_the_oldest_when_root_has_filled_the_reserve(service, mount, folder):
    run("modprobe", "--all", "loop", "crc32c_generic", "ext4")
    run("mkfs.ext4", "-q", "-m", "25", "-O", "^has_journal", folder / "image", "2M")
    mount(STATE_DIR, "-t", "ext4", "-o", "loop", folder / "image")
    service.start(QUICK)
    add_old_reports(3, 60_000)
    # What is freed now goes to the reserve, where the user anrd cannot use it.
    fill(STATE_DIR)
    assert not hang(service, "kiosk", service.puppet("kiosk")).get("brief")
    assert os.statvfs(STATE_DIR).f_bavail == 0
    assert (list_numbers(STATE_DIR), list_numbers(FALLBACK)) == ([2, 3, 4], [])


def in_mounts_of(pid, *command, **options):
    return run("nsenter", "--mount", "--target", str(pid), *command, **options)


def is_hidden_from_daemon(service, pid):
    return in_mounts_of(service.pid, "setpriv", "--reuid=anrd", "--regid=anrd", "--init-groups",
                        "test", "-e", f"/proc/{pid}", check=False).returncode == 1


def test_all_settings_work_together_under_protect_proc(service, mount, users, plug):
    reader = shutil.copy(harness.BUILD / "tests/vm/evdev-reader", "/usr/local/bin/legacy-ui")
    Path(reader).chmod(0o755)
    mount("/var/lib", "-t", "tmpfs", "none")
    STATE_DIR.mkdir()
    shutil.chown(STATE_DIR, "anrd", "anrd")
    add_old_reports(1)
    remount("/var/lib", "ro")
    keyboard = plug(uinput.Keyboard("Keys", [ecodes.KEY_A, ecodes.KEY_H]))
    service.override("ProtectProc=invisible")
    service.start(f"[daemon]\nrealtime-priority = 20\nlock-memory = yes\n"
                  f"[reports]\non-report = cp --target-directory {FALLBACK}/uploaded\n"
                  f"[defaults]\ntimeout = 1s\ntrigger = deadline\n{KILL}"
                  f"[watch legacy]\nexe = {reader}\n")
    uploaded = FALLBACK / "uploaded"
    uploaded.mkdir()
    shutil.chown(uploaded, "anrd")
    assert os.sched_getscheduler(service.pid) == os.SCHED_FIFO
    app = service.puppet("kiosk", **users["app"])
    assert is_hidden_from_daemon(service, app.pid)

    for suspend in stopped, frozen, debugged:
        with suspend(app.pid):
            service.await_app("kiosk", suspended=suspend.__name__)
            service.tap()
            service.await_behind("kiosk", 1.5)
            status = service.app("kiosk")
            assert (status["state"], status["suspended"]) == ("responsive", suspend.__name__)
        service.await_idle("kiosk")
        service.await_app("kiosk", suspended=None)
    assert service.status()["anr_count"] == 0

    app.do("on touch-up hang")
    service.tap()
    assert app.process.wait(harness.MAX_WAIT) == -signal.SIGTERM
    assert await_outcome(service, 2)["result"] == "killed"

    service.await_device(keyboard.name)
    legacy = service.spawn(reader, keyboard.path, kind=Puppet)
    legacy.expect("ready")
    service.await_app("legacy")
    with stopped(legacy.pid):
        service.await_app("legacy", suspended="stopped")
        keyboard.key(ecodes.KEY_A)
        service.await_behind("legacy", 1.5)
        assert service.status()["anr_count"] == 1
    keyboard.key(ecodes.KEY_H, True)
    legacy.await_hang()
    wait_for(lambda: keyboard.key(ecodes.KEY_A) or legacy.process.poll(), "the watched app's end")
    assert await_outcome(service, 3)["result"] == "killed"

    assert [line.split()[2] for line in service.ctl("list").stdout.splitlines()[1:]] == [
        "zoo", "kiosk", "legacy"]
    assert "load_prices" in service.ctl("show", "1").stdout
    assert json.loads(service.ctl("export", "2").stdout)["traceEvents"]
    assert "stacks" not in missing_parts(service.ask("show", id=2)["report"])
    wait_for(lambda: list_numbers(uploaded) == [2, 3], "on-report")
    assert len(service.journal(MESSAGE_ID=message_id("is killing"))) == 2


def test_hidepid_that_is_set_while_an_app_runs_does_not_get_it_killed(service, users):
    app = service.start(QUICK + KILL).puppet("kiosk", **users["app"])
    in_mounts_of(service.pid, "mount", "-o", "remount,hidepid=2", "/proc")
    try:
        assert is_hidden_from_daemon(service, app.pid)
        with stopped(app.pid):
            service.tap()
            # No status request may come first: the hang itself must find the app stopped.
            time.sleep(1.5)
            assert service.status()["anr_count"] == 0
            assert service.app("kiosk")["suspended"] == "stopped"
        service.await_idle("kiosk")
        service.tap()
        app.expect(type="touch-up")
    finally:
        in_mounts_of(service.pid, "mount", "-o", "remount,hidepid=0", "/proc")


def start_contained_puppet(client, wrapper):
    app = client.spawn(*wrapper, harness.PUPPET, "kiosk", kind=Puppet)
    app.expect(connected=True)
    app.do("window main")
    app.expect(type="focus", value=1)
    client.await_idle("kiosk")
    return app


def test_an_app_in_a_child_pid_namespace_is_examined_and_killed(service):
    app = start_contained_puppet(service.start(QUICK), NEW_PID_NAMESPACE)
    pid, = harness.children_of(app.pid)
    with stopped(pid):
        service.await_app(pid, suspended="stopped")

    report = hang(service, "kiosk", app)
    assert (report["pid"], report["ui_tid"], missing_parts(report)) == (pid, pid, {})
    assert len(report["threads"][0]["frames"]) > 3
    # The app is PID 1 of its namespace, so the kernel drops SIGTERM, and SIGKILL ends it.
    service.ask("close", app="kiosk")
    assert await_outcome(service, 1)["result"] == "killed"


@contextlib.contextmanager
def contained_daemon(anrd, wrapper, config=f"timeout = 500ms\ntrigger = deadline\n{KILL}"):
    daemon = anrd(config, started=False)
    daemon.command[:0] = wrapper
    daemon.start()
    try:
        yield daemon
    finally:
        # unshare does not pass SIGTERM on.
        daemon.stop(signal.SIGKILL)


@pytest.mark.parametrize("wrapper", [[], NEW_PID_NAMESPACE], ids=["parent", "sibling"])
def test_an_app_outside_the_daemons_pid_namespace_is_named_as_such(anrd, installed_puppet, wrapper):
    with contained_daemon(anrd, NEW_PID_NAMESPACE) as daemon:
        inner, = harness.children_of(daemon.pid)
        reason = f"outside anrd's PID namespace {os.readlink(f'/proc/{inner}/ns/pid')}"
        app = start_contained_puppet(daemon, wrapper)
        assert f"cannot be examined, killed or seen to be stopped: it is {reason}" in daemon.log()

        assert reason in missing_parts(hang(daemon, "kiosk", app))["evidence"]
        daemon.await_log(f"cannot kill kiosk (pid 0): it is {reason}")
        assert reason in daemon.request("close", app="kiosk")["error"]
        assert "being killed" not in daemon.log()
        if wrapper:
            found = ask_doctor(daemon)
            assert found["pid-namespace"].startswith("warning") and reason in found["pid-namespace"]
            # The probe's PID means another process here.
            assert found["ptrace"].startswith("unknown")
        os.kill(harness.children_of(app.pid)[0] if wrapper else app.pid, signal.SIGUSR1)
        daemon.await_app("kiosk", state="responsive")


def test_a_proc_of_another_pid_namespace_is_named_and_not_used(anrd, installed_puppet):
    reason = "/proc is not mounted for anrd's PID namespace"
    with contained_daemon(anrd, NEW_PID_NAMESPACE[:-1]) as daemon:
        assert reason in daemon.log()
        inner, = harness.children_of(daemon.pid)
        app = start_contained_puppet(daemon, ["nsenter", "--pid", "--target", inner])
        report = hang(daemon, "kiosk", app)
        assert reason in missing_parts(report)["evidence"] and report["threads"] == []
        assert reason in ask_doctor(daemon)["pid-namespace"]


def test_kernel_messages_keep_their_place_when_the_clocks_have_drifted(anrd, installed_puppet):
    # A time namespace puts CLOCK_MONOTONIC an hour ahead of the log's clock, as years of NTP would.
    drifted = ["unshare", "--time", "--monotonic", "3600", "--fork", "--kill-child"]
    with contained_daemon(anrd, drifted, "timeout = 500ms") as daemon:
        app = start_contained_puppet(daemon, drifted)
        app.do("on touch-up hang")
        daemon.tap()
        app.await_hang()
        Path("/proc/sysrq-trigger").write_text("h")
        daemon.await_app("kiosk", state="stalled")
        daemon.tap()
        report = daemon.await_report()

    # The message came between the two taps.
    lines = report["system"]["kernel_log"]
    assert any("sysrq" in line["text"] and 0 <= line["at_ms"] <= report["duration_ms"] + 1000
               for line in lines), lines
    assert all(line["at_ms"] >= -5000 for line in lines)
