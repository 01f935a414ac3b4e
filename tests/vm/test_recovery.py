"""Recovery from a hang, and pauses that must not count as a hang, with the installed service."""
import shutil
import signal
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import harness
import uinput
from harness import BUILD, wait_for
from prompt import find_buttons, is_asking
from service import run, systemctl
from suspend import debugged, frozen, stopped

DIALOG_UNIT = "anr-dialog.service"
MATCHA, PAY = (470, 150), (690, 430)


@pytest.fixture
def cafe():
    """Installs the kiosk of cafe.c where every user can run it. Clears the display afterwards."""
    yield shutil.copy(BUILD / "tests/vm/cafe", "/usr/local/bin")
    Path("/dev/fb0").write_bytes(bytes(len(Path("/dev/fb0").read_bytes())))


@pytest.fixture
def dialog():
    assert systemctl("is-enabled", DIALOG_UNIT, check=False).stdout == "disabled\n"
    yield
    systemctl("stop", DIALOG_UNIT)
    print(run("journalctl", "--unit", DIALOG_UNIT).stdout)


def hang_at_pay(service, screen):
    """Taps Pay, which hangs the kiosk, and taps again once it is stalled, which causes the ANR."""
    wait_for(lambda: service.has_focus("kiosk"))
    screen.tap(*PAY)
    service.await_app("kiosk", state="stalled")
    screen.tap(*PAY)


def await_report(service, **fields):
    def find():
        return next((report for report in service.reports() if report["outcome"]
                     and harness.matches(report["outcome"], fields)), None)
    return wait_for(find, f"a report whose outcome has {fields}")


def test_another_users_app_is_explained_killed_and_restarted(service, unit, users, plug, cafe):
    kiosk = unit([cafe], "Restart=always\nSupplementaryGroups=video")
    screen = plug(uinput.Touchscreen())
    systemctl("start", kiosk.name)
    service.start("[app kiosk]\nuser = app\ntimeout = 3s\naction = kill\nkill-after = 0\n"
                  "starved-kill-after = 0")
    service.await_device(screen.name)
    pid = kiosk.output.expect("selected")["pid"]
    hang_at_pay(service, screen)

    report = await_report(service, result="killed")
    assert (report["pid"], report["uid"]) == (pid, users["app"]["user"])
    assert (report["cause"], report["culprit"]) == ("lock-wait", "load_prices")
    assert [link["name"] for link in report["wait_chain"]] == ["cafe", "sync"]
    assert not report.get("missing") and report["samples"] and report["system"]["memory"]
    for thread, function in zip(report["threads"], ["load_prices", "fetch_prices"], strict=True):
        frame, = (frame for frame in thread["frames"] if frame.get("function") == function)
        assert frame["file"].endswith("cafe.c") and frame["line"] > 0

    restarted = kiosk.output.expect("selected")["pid"]
    assert restarted != pid and kiosk.show("NRestarts") == "1"
    wait_for(lambda: service.has_focus(restarted))
    screen.tap(*MATCHA)
    kiosk.output.expect(selected="Matcha", pid=restarted)
    assert service.status()["anr_count"] == 1


def test_a_tap_on_close_ends_the_app_and_restores_the_picture(service, users, plug, qmp, cafe,
                                                              dialog):
    screen = plug(uinput.Touchscreen())
    service.start("[app kiosk]\ntimeout = 5s")
    systemctl("start", DIALOG_UNIT)
    kiosk = service.spawn(cafe, **{**users["app"], "extra_groups": ["anr", "video"]})
    kiosk.expect("selected")
    service.await_device(screen.name)
    # The kiosk draws from top to bottom, so its picture is complete once the last pixel is white.
    wait_for(lambda: qmp.screenshot().pixel(799, 479) == (255, 255, 255), "the kiosk")
    picture = qmp.screenshot()
    hang_at_pay(service, screen)

    wait_for(lambda: find_buttons(qmp.screenshot()), "the dialog")
    assert sum(qmp.screenshot("dialog").pixel(5, 470)) < sum(picture.pixel(5, 470)) / 2

    # Opening the card makes this test DRM master, which hides the framebuffer. The dialog is then
    # invisible, and must take no input.
    with open("/dev/dri/card0", "rb"):
        wait_for(lambda: not is_asking(service), "the dialog to withdraw")
    buttons = wait_for(lambda: is_asking(service) and find_buttons(qmp.screenshot()), "its return")

    screen.tap(*buttons["close"])
    assert kiosk.process.wait(harness.MAX_WAIT) == -signal.SIGTERM
    wait_for(lambda: qmp.screenshot().rgb == picture.rgb, "the kiosk's picture")
    assert await_report(service, result="killed")["culprit"] == "load_prices"


@contextmanager
def clock_ahead(seconds):
    time.clock_settime(time.CLOCK_REALTIME, time.time() + seconds)
    try:
        yield
    finally:
        time.clock_settime(time.CLOCK_REALTIME, time.time() - seconds)


def expect_only_a_real_hang_to_count(service, app):
    service.await_idle(app.pid)
    assert service.status()["anr_count"] == 0
    service.await_app(app.pid, suspended=None)

    app.do("on touch-down hang")
    service.tap()
    service.await_app(app.pid, state="not-responding")
    assert service.status()["anr_count"] == 1


@pytest.mark.parametrize("suspend", [frozen, debugged])
def test_a_suspended_app_gets_no_anr(service, users, suspend):
    service.start("[defaults]\ntimeout = 2s\ntrigger = deadline")
    app = service.puppet("kiosk", **users["app"])

    with suspend(app.pid):
        service.await_app("kiosk", suspended=suspend.__name__)
        service.key()
        time.sleep(2.5)
        service.key()
        status = service.app("kiosk")
        assert (status["state"], status["suspended"]) == ("responsive", suspend.__name__)
        assert status["windows"][0]["waiting"] > 0
    expect_only_a_real_hang_to_count(service, app)


def test_stopping_the_daemon_and_the_app_for_30_seconds_is_no_anr(service, users):
    pid = service.start("[defaults]\ntimeout = 2s\ntrigger = deadline").pid
    app = service.puppet("kiosk", **users["app"])

    with stopped(app.pid):
        service.key()
        assert service.await_app("kiosk", suspended="stopped")["windows"][0]["waiting"] > 0
        with stopped(pid):
            time.sleep(30)
        service.key()
        assert service.app("kiosk")["suspended"] == "stopped"
    assert service.pid == pid, "the watchdog has taken the pause for a fault"
    expect_only_a_real_hang_to_count(service, app)


def test_a_step_of_the_wall_clock_neither_causes_nor_delays_an_anr(service, plug):
    keyboard = plug(uinput.Keyboard())
    service.start("[app patient]\ntimeout = 10min\n[app strict]\ntimeout = 2s")
    service.await_device(keyboard.name)
    patient = service.puppet("patient", "on key hang")
    keyboard.key(30)
    patient.await_hang()

    with clock_ahead(3600):
        keyboard.key(30)
        wait_for(lambda: service.app("patient")["windows"][0]["outbound"] >= 2
                 or service.ask("dump")["dispatcher"]["pending_keys"] >= 2)
        assert service.app("patient")["state"] == "responsive"
        strict = service.puppet("strict", "on key hang")
        keyboard.key(30)
        strict.await_hang()
    service.await_app("strict", state="stalled")
    keyboard.key(30)
    assert service.await_app("strict", state="not-responding")["behind_ms"] < 600_000
    assert service.status()["anr_count"] == 1
