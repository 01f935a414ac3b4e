"""The [watch NAME] section: anrd detects hangs in programs that read /dev/input themselves."""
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
from harness import MAX_WAIT, Client, Puppet, wait_for
from service import run, systemctl

EXE = Path("/usr/local/bin/legacy-ui")
TIMEOUT = 1
WATCH = f"[watch legacy]\nexe = {EXE}\ntimeout = {TIMEOUT}s\n"


@pytest.fixture(scope="module", autouse=True)
def installed_reader():
    shutil.copy(harness.BUILD / "tests/vm/evdev-reader", EXE)
    EXE.chmod(0o755)


@pytest.fixture
def keyboard(plug):
    # udev processes a device faster if it has few keys.
    return lambda name="Keys": plug(uinput.Keyboard(name, [ecodes.KEY_A, ecodes.KEY_H]))


def start_reader(client, *words, **options):
    reader = client.spawn(EXE, *words, kind=Puppet, **options)
    reader.expect("ready")
    return reader


def await_devices(client, app, *devices):
    """Waits until anrd watches the app on exactly these devices."""
    def paths():
        return {device["path"] for window in client.app(app).get("windows", [])
                for device in window["devices"]}
    wait_for(lambda: client.app(app) and paths() == {device.path for device in devices},
             f"{app} to be watched on {len(devices)} devices")


def stall(client, reader, keys):
    keys.key(ecodes.KEY_H, True)
    reader.await_hang()
    # The watcher may have seen the press unread. It must see the queue empty before the release
    # comes, or it can count both as waiting.
    await_sleep(find_watcher())
    keys.key(ecodes.KEY_H, False)
    return client.await_app(reader.pid, state="stalled")


def press_until(client, app, keys, state):
    def press():
        keys.key(ecodes.KEY_A)
        time.sleep(0.25)
        return client.app(app)["state"] == state
    wait_for(press, f"{app} to be {state}")


def read_proc(pid, name):
    try:
        return Path(f"/proc/{pid}/{name}").read_text().strip()
    except (FileNotFoundError, ProcessLookupError):
        return ""


def find_watcher():
    return next((folder for folder in Path("/proc").glob("[0-9]*")
                 if read_proc(folder.name, "comm") == "anrd-lookout"), None)


def await_sleep(process):
    """Waits until the process has not run for 1.2 s, which is longer than any of its timers."""
    def switches():
        return re.findall(r"ctxt_switches.*", (process / "status").read_text())

    def is_asleep():
        before = switches()
        time.sleep(1.2)
        return before == switches()
    wait_for(is_asleep, "the watcher to sleep")


def test_a_hang_is_reported_and_the_program_loses_no_event(service, keyboard, users):
    keys = keyboard()
    reader = start_reader(service, keys.path, "grab", "fork", f"user={users['guest']['user']}")
    service.start(WATCH)
    await_devices(service, "legacy", keys)
    app, = service.status()["apps"]
    assert (app["pid"], app["state"], app["watched"]) == (reader.pid, "responsive", True)

    window, = stall(service, reader, keys)["windows"]
    assert (window["name"], window["outbound"], window["waiting"]) == ("legacy", 0, 1)
    assert window["head_age_ms"] >= TIMEOUT * 1000 and service.status()["anr_count"] == 0
    keys.key(ecodes.KEY_A)
    app = wait_for(lambda: "report" in (app := service.app("legacy")) and app, "the report")
    assert re.fullmatch(r"Input dispatching timed out \(legacy is not responding. "
                        r"Waited \d{4,}ms for input\)", app["reason"])
    assert keys.path in app["wait_reason"]

    report, = service.reports()
    assert (report["app"], report["pid"], report["kind"]) == ("legacy", reader.pid, "input")
    assert (report["cause"], report["culprit"]) == ("sleep", "load_the_catalogue")
    assert re.search(r'anrd_app_anrs_total{app="legacy".*} 1', service.ask("metrics")["text"])
    service.ask("wait", app="legacy")

    reader.resume()
    reader.expect(type="key", code=ecodes.KEY_A)
    service.await_app("legacy", state="responsive")
    assert service.status()["anr_count"] == 1
    service.ask("close", app="legacy")
    assert reader.process.wait(MAX_WAIT) == -signal.SIGTERM


def test_healthy_programs_are_left_alone_beside_one_that_hangs(service, keyboard, plug):
    """anrd and several of the programs read the same device nodes."""
    keys, unused, mouse = keyboard(), keyboard("Unused"), plug(uinput.Mouse())
    service.start(WATCH + f"[watch linked]\nexe = {harness.PUPPET}\ntimeout = {TIMEOUT}s\n")
    readers = {
        "idle": start_reader(service, keyboard("Untouched").path),
        "busy": start_reader(service, mouse.path, "pace=100"),
        "slow": start_reader(service, keys.path, "one-by-one", "pace=150"),
        "selective": start_reader(service, keys.path, f"hold={unused.path}"),
        "untouched": start_reader(service, keyboard("Other").path, f"hold={unused.path}"),
        "stopped": start_reader(service, keys.path),
        "hung": start_reader(service, keys.path, f"hold={unused.path}", "noisy"),
    }
    with open(keys.path, "rb") as device:
        linked = service.puppet("linked", pass_fds=[device.fileno()])
    for reader in readers.values():
        service.await_app(reader.pid, watched=True)
    service.await_device(keys.name)
    readers["stopped"].signal(signal.SIGSTOP)
    keys.key(ecodes.KEY_A)
    # "selective" and "hung" each keep open a device that they never read. Wait until anrd ignores
    # that device ("counts" is false). Until then, anrd could take the reads of /dev/zero in "hung"
    # for reads of input.
    for name in "selective", "hung":
        wait_for(lambda: "'counts': False" in str(service.app(readers[name].pid)),
                 "a device that does not count")
    readers["hung"].send("hang")
    readers["hung"].await_hang()

    end = time.monotonic() + 3 * TIMEOUT
    limit = end + MAX_WAIT
    while time.monotonic() < end or service.status()["anr_count"] == 0:
        assert time.monotonic() < limit
        keys.key(ecodes.KEY_A)
        unused.key(ecodes.KEY_A)
        for _ in range(25):
            mouse.move(1, 0)
            time.sleep(0.01)

    status = service.status()
    assert [app["pid"] for app in status["apps"] if app["state"] == "not-responding"] == \
        [readers["hung"].pid]
    assert status["anr_count"] == 1
    assert service.app(readers["stopped"].pid)["suspended"] == "stopped"
    assert service.app(readers["slow"].pid)["windows"][0]["waiting"] > 0
    assert [app.get("watched") for app in status["apps"] if app["pid"] == linked.pid] == [None]


def test_a_unit_is_killed_at_the_deadline_and_followed_through_its_restart(service, keyboard):
    keys = keyboard()
    service.start("[watch panel]\nunit = panel\ntimeout = 500ms\ntrigger = deadline\n"
                  "action = kill\nkill-after = 0\n[device Keys]\nignore = yes\n")
    # The shell that opens the device is in the unit too.
    run("systemd-run", "--unit=panel", "-p", "Restart=always", "-p", "RestartSec=0",
        "-p", "StandardOutput=null", "sh", "-c", f"exec 5<{keys.path}; {EXE} fd=5; true")

    def the_reader(other_than=None):
        pids = [app["pid"] for app in service.status()["apps"]]
        return (len(pids) == 1 and pids[0] != other_than and
                read_proc(pids[0], "comm") == EXE.name and pids[0])

    try:
        first = wait_for(the_reader, "the unit's program")
        keys.key(ecodes.KEY_H, True)
        wait_for(lambda: "nanosleep" in read_proc(first, "wchan"), "the hang")
        keys.key(ecodes.KEY_H, False)
        wait_for(lambda: the_reader(other_than=first), "the next program")
        assert service.status()["anr_count"] == 1
        assert "was killed" in service.journalctl()
    finally:
        systemctl("stop", "panel")


def test_the_watcher_follows_devices_sleeps_when_idle_and_holds_none_open(service, keyboard):
    first, second = keyboard(), keyboard("Second")
    service.start(WATCH)
    reader = start_reader(service, first.path, "grab")
    await_devices(service, "legacy", first)
    reader.do(second.path)
    await_devices(service, "legacy", first, second)

    watcher = find_watcher()
    await_sleep(watcher)
    assert not [fd for fd in (watcher / "fd").iterdir() if "/dev/input" in os.readlink(fd)]

    second.close()
    await_devices(service, "legacy", first)
    # The second grab succeeds only if anrd has kept no copy of the descriptor that held the first.
    reader.do("close", "close", first.path, "grab")

    os.kill(int(watcher.name), signal.SIGKILL)
    wait_for(lambda: find_watcher() not in (None, watcher), "another watcher")
    await_devices(service, "legacy", first)


def test_a_script_and_a_program_that_inherit_their_devices_are_found(service, keyboard):
    first, second = keyboard(), keyboard("Second")
    script, link = EXE.with_name("menu"), EXE.with_name("current-ui")
    script.write_text("#!/bin/sh\nread line\n")
    script.chmod(0o755)
    link.symlink_to(EXE)
    with open(first.path, "rb") as one, open(second.path, "rb") as two:
        service.start(f"[watch menu]\nexe = {script}\n[watch linked]\nexe = {link}\n")
        service.spawn(script, pass_fds=[one.fileno()])
        await_devices(service, "menu", first)
        await_sleep(find_watcher())
        start_reader(service, f"fd={two.fileno()}", pass_fds=[two.fileno()])
        await_devices(service, "linked", second)


def test_a_reload_chooses_devices_and_ends_a_watch(service, keyboard):
    keys, unused = keyboard(), keyboard("Power Button")
    reader = start_reader(service, keys.path, f"hold={unused.path}")
    service.start()
    daemon = service.pid

    def reload(config):
        service.configure(config)
        os.kill(daemon, signal.SIGHUP)

    reload(WATCH + f"devices = {keys.path}\n")
    await_devices(service, "legacy", keys)
    reload(WATCH + "devices = Ke*, Power Button\n")
    await_devices(service, "legacy", keys, unused)
    press_until(service, "legacy", unused, "not-responding")

    reload(WATCH + "user = 1234\n")
    wait_for(lambda: not service.app("legacy"), "the watch to end")
    reload("")
    wait_for(lambda: not find_watcher(), "the watcher to end")
    assert reader.process.poll() is None


def test_an_anrd_without_root_or_devices_watches_its_own_user(keyboard, users):
    keys, guest = keyboard(), users["guest"]
    folder = Path("/tmp/watch")
    folder.mkdir(mode=0o777)
    os.chown(folder, guest["user"], guest["group"])
    (folder / "anrd.conf").write_text(WATCH)
    client = Client(folder / "run")
    try:
        client.spawn("anrd", "--no-devices", "--config", folder / "anrd.conf", "--runtime-dir",
                     folder / "run", "--state-dir", folder / "state", **guest)
        with open(keys.path, "rb") as device:
            reader = start_reader(client, f"fd={device.fileno()}", pass_fds=[device.fileno()],
                                  **guest)
        start_reader(client, keys.path)
        wait_for((folder / "run/status").exists, "anrd to listen")
        await_devices(client, reader.pid, keys)

        stall(client, reader, keys)
        press_until(client, reader.pid, keys, "not-responding")
        assert [app["pid"] for app in client.status()["apps"]] == [reader.pid]
    finally:
        client.close()
        shutil.rmtree(folder, ignore_errors=True)
