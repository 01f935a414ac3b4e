"""Events of uinput devices pass through the installed service and arrive at `anrctl events`."""
import os
import shutil
import signal
import time
from contextlib import contextmanager
from pathlib import Path

import evdev
import pytest
from evdev import ecodes

import recorded
import uinput
from evemu import Recorded
from harness import MAX_WAIT, Client, matches, wait_for
from service import Service, run, systemctl

SIZE = 800, 480
UDEV_UNITS = "systemd-udevd-control.socket", "systemd-udevd-kernel.socket", "systemd-udevd"
UDEV_RULES = Path("/run/udev/rules.d/90-test.rules")

# For each (rotation, flip-x): the display corners that the panel's top left, top right, bottom
# right and bottom left corners map to.
ORIENTATIONS = {
    (0, "no"): "TL TR BR BL", (90, "no"): "TR BR BL TL",
    (180, "no"): "BR BL TL TR", (270, "no"): "BL TL TR BR",
    (0, "yes"): "TR TL BL BR", (90, "yes"): "BR TR TL BL",
    (180, "yes"): "BL BR TR TL", (270, "yes"): "TL BL BR TR",
}
CORNERS = {"TL": (0, 0), "TR": (800, 0), "BR": (800, 480), "BL": (0, 480)}

# One daemon serves all the tests. A test selects its settings by the name that it gives its device.
CONFIG = """
[defaults]
timeout = 60s
[keyboard]
repeat-delay = never
[device Direct *]
decoder = direct
[device Libinput *]
decoder = libinput
[device Grabbed *]
grab = yes
[device Unwanted *]
ignore = yes
[device by-link]
match-path = /dev/input/test-panel
rotation = 180
""" + "".join(f"[device Turned {rotation} {flip}]\nrotation = {rotation}\nflip-x = {flip}\n"
              for rotation, flip in ORIENTATIONS)


class DeviceTestbed(Client):
    """The running service, with an app that receives all input (`viewer`).

    `marker` is an extra device, whose button catch_up() presses.
    """

    def __init__(self):
        super().__init__()
        self.service = Service().start(CONFIG)
        self.pid = self.service.pid
        self.viewer = self.spawn("anrctl", "events", "--json")
        self.viewer.expect(type="focus")
        self.marker = uinput.Keyboard("Marker", [ecodes.BTN_9])
        self.marker_id = self.await_ready(self.marker)["id"]
        self.seen = 0

    def listed(self, device):
        """The device's entry in the daemon's list of devices, or {}."""
        return next((one for one in self.ask("devices")["devices"]
                     if one["path"] == device.path and one["name"] == device.name), {})

    def await_listed(self, device, **fields):
        return wait_for(lambda: matches(one := self.listed(device), fields) and one,
                        f"{device.name} to have {fields}")

    def await_ready(self, device):
        return wait_for(lambda: (one := self.listed(device)).get("decoder") and one, device.name)

    def catch_up(self):
        """Waits until the viewer has all events so far.

        It presses the marker and waits for the release: a key is delivered only after all earlier
        events, from any device.
        """
        lines, start = self.viewer.lines, len(self.viewer.lines)
        mark = {"device": self.marker_id, "pressed": False}
        self.marker.key(ecodes.BTN_9)
        with self.viewer.changed:
            assert self.viewer.changed.wait_for(
                lambda: any(matches(line, mark) for line in lines[start:]), MAX_WAIT)

    def take_events(self):
        """The events since the last call, without the marker's."""
        self.catch_up()
        fresh = self.viewer.lines[self.seen:]
        self.seen += len(fresh)
        return [event for event in fresh if event.get("device", self.marker_id) != self.marker_id]

    def await_presses(self, count):
        """Waits for at least `count` more presses and releases, and returns them as text."""
        words = []
        wait_for(lambda: words.extend(filter(None, map(describe_press, self.take_events()))) or
                 len(words) >= count, f"{count} events")
        return words

    def tap_position(self, screen, x, y):
        screen.tap(x, y)
        down, up = self.take_events()
        assert (down["type"], up["type"]) == ("touch-down", "touch-up")
        return pytest.approx((down["x"], down["y"]), abs=0.01)

    @contextmanager
    def stopped(self):
        os.kill(self.pid, signal.SIGSTOP)
        try:
            wait_for(lambda: all("\nState:\tT" in (task / "status").read_text()
                                 for task in Path(f"/proc/{self.pid}/task").iterdir()))
            yield
        finally:
            os.kill(self.pid, signal.SIGCONT)


def describe_press(event):
    """Returns a text such as "press 30" or "touch-up", or None for any other kind of event."""
    if event["type"] in ("key", "button"):
        verb = "press" if event["pressed"] else "cancel" if "cancelled" in event else "release"
        return f"{verb} {event['code']}"
    return event["type"] if event["type"] in ("touch-down", "touch-up", "touch-cancel") else None


@pytest.fixture(scope="module")
def shared_testbed():
    testbed = DeviceTestbed()
    yield testbed
    restarted = testbed.service.pid != testbed.pid
    testbed.marker.close()
    testbed.close()
    testbed.service.clean()
    assert not restarted


@pytest.fixture
def testbed(shared_testbed, request):
    wait_for(lambda: all(os.path.exists(one["path"])
                         for one in shared_testbed.ask("devices")["devices"]))
    shared_testbed.take_events()
    shared_testbed.service.since, failed = time.time(), request.session.testsfailed
    yield shared_testbed
    if request.session.testsfailed > failed:
        print(shared_testbed.service.journalctl("--output=short-monotonic"),
              shared_testbed.ask("devices"))


@pytest.fixture
def connect(testbed, plug):
    """Like plug, and waits until the daemon reads the device."""
    def add(device):
        testbed.await_ready(plug(device))
        return device
    return add


def sample(name):
    return (recorded.SAMPLES / name).read_text()


def play(testbed, device, longest_pause=0.0):
    """Plays a recording and unplugs the device.

    Returns all its events, including the cancels that the unplugging causes.
    """
    device.play(testbed.catch_up, longest_pause)
    testbed.catch_up()
    assert testbed.listed(device)["drops"] == 0
    device.close()
    wait_for(lambda: not testbed.listed(device))
    return testbed.take_events()


@pytest.mark.parametrize("recording", recorded.parameters([".evemu"]))
def test_a_recording_through_uinput_gives_its_presses_and_contacts(testbed, connect, recording):
    device = connect(Recorded(recording.text()))
    listed = testbed.listed(device)
    pointing = any(word in recording.path.name for word in ("mouse", "touchpad", "pen", "k400"))
    assert listed["decoder"] == ("libinput" if pointing else "direct")
    if not pointing:
        recording.check(play(testbed, device), SIZE)
        return

    # libinput uses the time between events, so keep the pauses. On a touchpad it also adds clicks,
    # for taps and for several fingers.
    events = play(testbed, device, longest_pause=0.05)
    assert recorded.most_contacts(events) == (listed["kind"] == "pen")
    if listed["kind"] == "touchpad":
        assert sum(recorded.presses(events).values()) >= sum(recording.presses.values())
    else:
        assert recorded.presses(events) == recording.presses
    recording.check(play(testbed, connect(Recorded(recording.text(), "Direct "))), SIZE)


@pytest.mark.parametrize("rotation, flip", ORIENTATIONS)
def test_rotation_and_flip_map_the_four_corners(testbed, connect, rotation, flip):
    screen = connect(uinput.Touchscreen(f"Turned {rotation} {flip}", (4096, 4096)))
    corners = (0, 0), (4095, 0), (4095, 4095), (0, 4095)
    assert [testbed.tap_position(screen, *corner) for corner in corners] == [
        CORNERS[name] for name in ORIENTATIONS[rotation, flip].split()]


def test_an_overrun_cancels_what_was_released_in_it(testbed, connect):
    keyboard, mouse = connect(uinput.Keyboard()), connect(uinput.Mouse())
    screen = connect(uinput.Touchscreen())
    keyboard.key(ecodes.KEY_A, True)
    keyboard.key(ecodes.KEY_B, True)
    mouse.key(ecodes.BTN_LEFT, True)
    screen.touch(10, 10, slot=0)
    screen.touch(20, 20, slot=1)
    assert len(testbed.await_presses(5)) == 5

    with testbed.stopped():
        keyboard.key(ecodes.KEY_A, False)
        mouse.key(ecodes.BTN_LEFT, False)
        screen.lift(slot=0)
        for step in range(400):
            keyboard.key(ecodes.KEY_C)
            mouse.move(1, 1)
            screen.touch(step, step, slot=1)
    assert sorted(testbed.await_presses(3)) == ["cancel 272", "cancel 30", "touch-cancel"]
    assert [testbed.listed(device)["drops"] for device in (keyboard, mouse, screen)] == [1, 1, 1]

    keyboard.key(ecodes.KEY_B, False)
    screen.lift(slot=1)
    assert sorted(testbed.await_presses(2)) == ["release 48", "touch-up"]


@pytest.mark.parametrize("make, code, expected", [
    (uinput.Keyboard, ecodes.KEY_A, ["press 30", "cancel 30"]),
    (uinput.Mouse, ecodes.BTN_LEFT, ["press 272", "cancel 272"]),
    (lambda: uinput.Mouse("Direct mouse"), ecodes.BTN_LEFT, ["press 272", "cancel 272"]),
    (lambda: Recorded(sample("pen.evemu"), "Direct "), ecodes.BTN_TOUCH,
     ["touch-down", "touch-cancel"]),
    (uinput.Touchscreen, None, ["touch-down", "touch-cancel"]),
    (lambda: uinput.Touchscreen("Libinput panel"), None, ["touch-down", "touch-cancel"]),
], ids=["key", "libinput-button", "direct-button", "single-touch", "slot", "libinput-slot"])
def test_an_unplug_in_mid_press_does_not_click(testbed, connect, make, code, expected):
    device = connect(make())
    if code:
        device.key(code, True)
    else:
        device.touch(5, 5)
    assert testbed.await_presses(1) == expected[:1]
    device.close()
    assert testbed.await_presses(1) == expected[1:]


def test_a_device_returns_under_another_number_with_its_settings(testbed, connect):
    first = connect(uinput.Touchscreen("Turned 180 no"))
    first_id = testbed.listed(first)["id"]
    first.close()
    connect(uinput.Keyboard())
    second = connect(uinput.Touchscreen("Turned 180 no"))
    assert second.path != first.path and testbed.listed(second)["id"] > first_id
    assert testbed.tap_position(second, 799, 479) == (0, 0)


def test_a_node_that_is_reused_while_udev_lags_gets_the_right_decoder(testbed, plug):
    keyboard = plug(uinput.Keyboard())
    testbed.await_ready(keyboard)
    run("udevadm", "control", "--stop-exec-queue")
    try:
        keyboard.close()
        mouse = plug(uinput.Mouse())
        testbed.catch_up()
    finally:
        run("udevadm", "control", "--start-exec-queue")
    assert mouse.path == keyboard.path
    testbed.await_listed(mouse, decoder="libinput")
    mouse.key(ecodes.BTN_LEFT)
    assert testbed.await_presses(2) == ["press 272", "release 272"]


def test_a_grab_waits_for_the_keys_to_be_up(testbed, plug):
    with testbed.stopped():
        keyboard = plug(uinput.Keyboard("Grabbed keyboard"))
        keyboard.key(ecodes.KEY_A, True)
    testbed.await_ready(keyboard)
    other = evdev.InputDevice(keyboard.path)
    testbed.catch_up()
    assert not testbed.listed(keyboard)["grabbed"]

    keyboard.key(ecodes.KEY_A, False)
    testbed.await_listed(keyboard, grabbed=True)
    keyboard.key(ecodes.KEY_B)
    assert testbed.await_presses(2) == ["press 48", "release 48"]
    assert [(e.code, e.value) for e in other.read() if e.type == ecodes.EV_KEY] == [(30, 0)]
    other.close()


def test_a_reload_opens_an_ignored_device_and_leaves_others_alone(testbed, connect, plug):
    held, unwanted = connect(uinput.Keyboard()), plug(uinput.Keyboard("Unwanted keyboard"))
    testbed.await_listed(unwanted, ignored="[device Unwanted *] sets ignore")
    unwanted.key(ecodes.KEY_C)
    held.key(ecodes.KEY_A, True)
    testbed.service.configure(CONFIG.replace("ignore = yes", "ignore = no"))
    os.kill(testbed.pid, signal.SIGHUP)
    testbed.await_ready(unwanted)
    unwanted.key(ecodes.KEY_B)
    assert testbed.await_presses(3) == ["press 30", "press 48", "release 48"]
    held.key(ecodes.KEY_A, False)
    assert testbed.await_presses(1) == ["release 30"]


@pytest.fixture
def udev_rules():
    UDEV_RULES.parent.mkdir(exist_ok=True)
    UDEV_RULES.write_text(
        'ATTRS{name}=="*calibrated", ENV{LIBINPUT_CALIBRATION_MATRIX}="0.5 0 0.25 0 1 0"\n'
        'ATTRS{name}=="Linked", KERNEL=="event*", SYMLINK+="input/test-panel"\n'
        'ATTRS{name}=="Shunned", ENV{LIBINPUT_IGNORE_DEVICE}="1"\n')
    run("udevadm", "control", "--reload")
    yield
    UDEV_RULES.unlink()
    run("udevadm", "control", "--reload")


@pytest.mark.usefixtures("udev_rules")
def test_udev_gives_calibration_links_and_ignore(testbed, connect, plug):
    for name, decoder in ("Direct calibrated", "direct"), ("Libinput calibrated", "libinput"):
        screen = connect(uinput.Touchscreen(name))
        assert testbed.listed(screen)["decoder"] == decoder
        assert testbed.tap_position(screen, 799, 479) == (600, 480)
    assert testbed.tap_position(connect(uinput.Touchscreen("Linked")), 0, 0) == (800, 480)
    testbed.await_listed(plug(uinput.Keyboard("Shunned")),
                         ignored="udev sets LIBINPUT_IGNORE_DEVICE")


@contextmanager
def without_udevd():
    run("udevadm", "settle")
    systemctl("stop", *UDEV_UNITS)
    try:
        yield
    finally:
        systemctl("start", *UDEV_UNITS)


def test_devices_work_without_udevd_once_their_permissions_are_set(testbed, plug):
    with without_udevd():
        devices = keyboard, screen, mouse, pad = list(map(plug, (
            uinput.Keyboard(), uinput.Touchscreen("Turned 180 no"), uinput.Mouse(),
            Recorded(sample("touchpad.evemu")))))
        for device in devices:
            assert "permission denied" in testbed.await_listed(device)["ignored"]
            shutil.chown(device.path, group="input")
            os.chmod(device.path, 0o660)
            testbed.await_listed(device, decoder="direct")

        keyboard.key(ecodes.KEY_A)
        assert testbed.await_presses(2) == ["press 30", "release 30"]
        assert testbed.tap_position(screen, 799, 479) == (0, 0)
        mouse.move(-5000, -5000)
        mouse.move(10, 20)
        assert matches(testbed.take_events()[-1], {"type": "pointer-motion", "x": 10, "y": 20})
        pad.play(testbed.catch_up, 0)
        assert matches(testbed.take_events()[-1],
                       {"type": "button", "code": 272, "x": 170, "y": 20})

    # Let udev announce the device late, as it does at boot if anrd starts first.
    run("udevadm", "trigger", "--action=add", mouse.path)
    testbed.await_listed(mouse, decoder="libinput")
    mouse.key(ecodes.BTN_RIGHT)
    assert testbed.await_presses(2) == ["press 273", "release 273"]


def test_a_frame_costs_the_reader_one_read_and_one_write(testbed, connect):
    reader, = (task for task in Path(f"/proc/{testbed.pid}/task").iterdir()
               if (task / "comm").read_text() == "anrd-reader\n")

    def calls():
        wait_for(lambda: "\nState:\tS" in (reader / "status").read_text())
        counts = dict(line.split(": ") for line in (reader / "io").read_text().splitlines())
        return int(counts["syscr"]), int(counts["syscw"])

    screen = connect(uinput.Touchscreen())
    run("udevadm", "settle")
    testbed.catch_up()
    reads, writes = calls()
    for x in range(1, 21):
        screen.touch(x, 0)
        wait_for(lambda: round(testbed.viewer.lines[-1].get("x", 0)) == x)
    assert calls() == (reads + 20, writes + 20)
