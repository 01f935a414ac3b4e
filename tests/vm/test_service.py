"""With the installed service, device input reaches an app, and a hang reaches the journal."""
import json
import re
from pathlib import Path

from evdev import ecodes

import uinput
from harness import wait_for
from service import message_id, run


def test_plugged_and_emulated_devices_reach_an_app(service, plug, qmp):
    app = service.start().puppet("kiosk")
    assert re.search(r" /usr/lib\S*/libanr\.so", Path(f"/proc/{app.pid}/maps").read_text())
    keyboard, screen = plug(uinput.Keyboard()), plug(uinput.Touchscreen())
    for name in keyboard.name, screen.name, "QEMU Virtio Keyboard", "QEMU Virtio Tablet":
        service.await_device(name)

    keyboard.key(ecodes.KEY_B)
    app.expect(type="key", code=ecodes.KEY_B, pressed=True, text="b")
    app.expect(type="key", code=ecodes.KEY_B, pressed=False)
    screen.tap(412, 80)
    touch = app.expect(type="touch-down")
    assert abs(touch["x"] - 412) <= 1 and abs(touch["y"] - 80) <= 1
    app.expect(type="touch-up")

    qmp.key("a")
    app.expect(type="key", code=ecodes.KEY_A, pressed=True, text="a")
    app.expect(type="key", code=ecodes.KEY_A, pressed=False)
    qmp.click(600, 360)
    click = app.expect(type="button", code=ecodes.BTN_LEFT, pressed=True)
    assert abs(click["x"] - 600) <= 1 and abs(click["y"] - 360) <= 1
    app.expect(type="button", code=ecodes.BTN_LEFT, pressed=False)


class TwoApps:
    """kiosk has the left half of a touchscreen, and clock the right."""

    def __init__(self, service, screen):
        self.service, self.screen = service, screen
        self.kiosk, self.clock = service.puppet("kiosk"), service.puppet("clock")
        for app, left in (self.kiosk, 0), (self.clock, 400):
            app.do(f"rect main {left} 0 400 480")
            app.sync()
        service.await_device(screen.name)

    def tap_clock(self):
        self.screen.tap(600, 100)
        self.clock.expect(type="touch-down")
        self.clock.expect(type="touch-up")
        assert self.service.app("clock")["state"] == "responsive"

    def tap_kiosk(self):
        """Taps the kiosk, and returns its status.

        A tap on the clock follows, and its arrival shows that the first tap was dispatched.
        """
        self.screen.tap(100, 100)
        self.tap_clock()
        return self.service.app("kiosk")

    def hang_and_tap_at_4_s(self):
        self.kiosk.do("on touch-up hang")
        self.tap_kiosk()
        self.kiosk.await_hang()
        self.service.await_behind("kiosk", 4)
        return self.tap_kiosk()

    def catch_up(self):
        self.kiosk.resume()
        self.service.await_idle("kiosk")


def test_a_hang_is_stalled_at_6_s_and_an_anr_at_the_next_event(service, plug):
    apps = TwoApps(service.start(), plug(uinput.Touchscreen()))

    # On a busy host, the tap that is meant for 4 s can come after the timeout of 5 s. Then try
    # again, up to 4 times in all.
    for _ in range(4):
        service.forget_journal()
        count = service.status()["anr_count"]
        at_4_s = apps.hang_and_tap_at_4_s()
        if at_4_s["windows"][0]["head_age_ms"] < 5000:
            break
        apps.catch_up()
    assert at_4_s["state"] == "responsive"
    assert at_4_s["windows"][0]["waiting"] + at_4_s["windows"][0]["outbound"] >= 3

    service.await_behind("kiosk", 6)
    apps.tap_clock()
    assert service.app("kiosk")["state"] == "stalled"
    assert service.status()["anr_count"] == count
    assert not service.journal(MESSAGE_ID=message_id("is not responding"))

    status = apps.tap_kiosk()
    assert status["state"] == "not-responding"
    waited = re.fullmatch(r"Input dispatching timed out \(main is not responding\. "
                          r"Waited (\d+)ms for touch-up\)", status["reason"])
    assert int(waited[1]) >= 6000
    assert run("anrctl", "status", check=False).returncode == 1
    entry = service.await_entry(MESSAGE_ID=message_id("is not responding"))
    assert (entry["ANR_APP"], entry["ANR_PID"]) == ("kiosk", str(apps.kiosk.pid))
    assert (entry["ANR_KIND"], entry["PRIORITY"]) == ("input", "3")
    assert entry["ANR_REASON"] == status["reason"] and status["reason"] in entry["MESSAGE"]

    apps.catch_up()
    wait_for(lambda: service.app("kiosk")["state"] == "responsive")
    apps.tap_clock()
    assert service.status()["anr_count"] == count + 1
    expected = [message_id(text)
                for text in ("is stalled", "is not responding", "responsive again")]
    assert [entry["MESSAGE_ID"] for entry in service.journal(ANR_APP="kiosk")
            if entry["MESSAGE_ID"] in expected][-3:] == expected


def test_socat_activates_the_service_and_gets_the_status(service):
    run("systemctl", "start", "anrd.socket")
    assert service.show("ActiveState") == "inactive"

    # Once its input has ended, socat waits only half a second unless -t says otherwise.
    question = """echo '{"cmd":"status"}' | socat %s - UNIX-CONNECT:/run/anrd/status"""
    assert json.loads(run(question % "-t 60", shell=True).stdout)["ok"] is True
    assert service.show("ActiveState") == "active"

    reply = json.loads(wait_for(lambda: run(question % "", shell=True).stdout))
    assert (reply["ok"], reply["anr_count"], reply["apps"]) == (True, 0, [])
