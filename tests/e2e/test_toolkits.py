"""The toolkit adapters, each in a real app of tests/e2e/toolkits/, which app.h describes."""
import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, MAX_WAIT, SOURCE, has_sanitizer_report, wait_for

# Qt is slow to compile, so ./run builds the Qt apps only in the release build.
QT_BUILD = Path(os.environ.get("ANR_QT_BUILD_DIR", BUILD))
APPS = {
    "glib": BUILD / "tests/e2e/toolkits/glib-app",
    "sdl2": BUILD / "tests/e2e/toolkits/sdl2-app",
    "qt": QT_BUILD / "tests/e2e/toolkits/qt-app",
    "qt5": QT_BUILD / "tests/e2e/toolkits/qt5-app",
    "lvgl": Path(os.environ.get("ANR_LVGL_DIR", "/nonexistent")) / "lvgl-app",
}
OK, HANG, MODAL, EXTRA = range(4)
QT_SHIFT, QT_CONTROL, QT_KEY_SHIFT, QT_KEY_RETURN = 0x2000000, 0x4000000, 0x1000020, 0x1000004

each_toolkit = pytest.mark.parametrize("toolkit", APPS)
each_qt = pytest.mark.parametrize("toolkit", ["qt", "qt5"])


@pytest.fixture
def launch(folder):
    """launch(daemon, toolkit, VARIABLE=value) starts an app with these environment variables.

    It waits until the app has focus, unless wait is False.
    """
    screen = {"name": "main", "x": 0, "y": 0, "width": 800, "height": 480,
              "logicalDpi": 96, "logicalBaseDpi": 96, "dpr": 1}
    (folder / "screens.json").write_text(json.dumps({"screens": [screen]}))
    for qt in "qt5", "qt6":
        (folder / qt).mkdir()
        (folder / qt / "generic").symlink_to(QT_BUILD / "client-lib/adapters" / qt)
    errors = folder / "errors"

    def start(daemon, toolkit, wait=True, **variables):
        if not APPS[toolkit].exists():
            pytest.skip("$ANR_LVGL_DIR holds no lvgl-app" if toolkit == "lvgl"
                        else f"the build has no {toolkit} adapter")
        if toolkit == "qt5":
            # Qt 5's offscreen platform ignores configfile, and always has this size.
            daemon.set_display("800x600")
        variables = {
            "DISPLAY": "", "WAYLAND_DISPLAY": "", "SDL_VIDEODRIVER": "dummy",
            "QT_QPA_PLATFORM": f"offscreen:configfile={folder}/screens.json",
            "QT_QPA_GENERIC_PLUGINS": "anr", "XDG_RUNTIME_DIR": folder,
            "QT_PLUGIN_PATH": folder / ("qt5" if toolkit == "qt5" else "qt6"),
            "DBUS_SESSION_BUS_ADDRESS": f"unix:path={folder}/no-bus", **variables}
        with open(errors, "ab") as stream:
            app = daemon.spawn("env", *(f"{name}={value}" for name, value in variables.items()),
                               APPS[toolkit], stderr=stream)
        app.errors = errors
        if wait:
            wait_for(lambda: daemon.has_focus(app.pid), "focus")
            app.expect(type="focus", value=1)
            daemon.await_idle(app.pid)
        return app

    yield start
    text = errors.read_text() if errors.exists() else ""
    print(text)
    assert not has_sanitizer_report(text)


def press(daemon, button, kind="tap", **members):
    daemon.ask("inject", type=kind, x=200 * button + 100, y=50, **members)


def values(app, kind, field):
    return [event[field] for event in app.events(kind)]


@each_toolkit
def test_touch_pointer_text_and_wheel_arrive_once(anrd, launch, toolkit):
    daemon = anrd()
    app = launch(daemon, toolkit)
    assert daemon.app(app.pid)["name"] == f"{toolkit}-app"

    daemon.tap(30, 40)
    daemon.ask("inject", type="click", x=150, y=400)
    daemon.key("KEY_A")
    daemon.key("KEY_LEFTSHIFT", action="down")
    daemon.key("KEY_B")
    daemon.key("KEY_LEFTSHIFT", action="up")
    app.expect(text="B")
    daemon.ask("inject", type="scroll", x=100, y=100, dy=2)
    app.expect(type="wheel", down=2)
    daemon.await_idle(app.pid)

    assert [(event["x"], event["y"]) for event in app.events("press")] == [(30, 40), (150, 400)]
    assert values(app, "click", "button") == [OK, OK]
    assert values(app, "text", "text") == ["a", "B"]


@each_toolkit
def test_a_cancel_does_not_click_and_focus_comes_back(anrd, launch, toolkit):
    daemon = anrd("[keyboard]\nlayout = de")
    app = launch(daemon, toolkit)
    other = daemon.puppet("other", window=None)

    # When the daemon stops, libanr cancels every held touch and button, and takes focus away.
    for kind in "tap", "click":
        press(daemon, OK, kind, action="down")
        app.expect(type="press")
        daemon.stop()
        app.expect(type="release")
        app.expect(type="focus", value=0)
        daemon.start()
        app.expect(type="focus", value=1)

    other.do("window main")
    app.expect(type="focus", value=0)
    other.close()
    app.expect(type="focus", value=1)

    daemon.key("KEY_SEMICOLON")
    app.expect(text="ö")
    assert not app.events("click")
    press(daemon, OK)
    app.expect(type="click", button=OK)


@pytest.mark.parametrize("toolkit, key",
                         [("qt", "KEY_SPACE"), ("qt5", "KEY_SPACE"), ("lvgl", "KEY_ENTER")])
def test_a_cancelled_key_does_not_click(anrd, launch, toolkit, key):
    daemon = anrd()
    app = launch(daemon, toolkit)
    daemon.key(key, action="down")
    app.expect(type="press" if toolkit == "lvgl" else "text")
    daemon.puppet("other").close()
    app.expect(type="release")
    daemon.await_app(app.pid, state="responsive")
    wait_for(lambda: daemon.app(app.pid)["windows"][0]["focused"])
    daemon.key("KEY_A")
    app.expect(text="a")
    assert not app.events("click")
    daemon.key(key)
    app.expect(type="click", button=OK)


@each_toolkit
def test_a_hang_in_a_handler_is_named(anrd, launch, toolkit):
    daemon = anrd("timeout = 1s")
    app = launch(daemon, toolkit, ANR_APP_NAME="till")
    daemon.reload("timeout = 1s\ntrigger = deadline")
    press(daemon, HANG)
    report = daemon.await_report()
    assert (report["app"], report["pid"], report["kind"]) == ("till", app.pid, "input")
    assert report["reason"].endswith("for touch-up)")
    assert (report["cause"], report["culprit"]) == ("sleep", "hang_in_handler")


@pytest.mark.parametrize("toolkit, variables", [
    ("glib", {}), ("sdl2", {}), ("qt", {}), ("qt", {"QT_NO_GLIB": 1}), ("qt5", {})],
    ids=["glib", "sdl2", "qt", "qt-without-glib", "qt5"])
def test_a_nested_loop_is_no_hang(anrd, launch, toolkit, variables):
    daemon = anrd()
    app = launch(daemon, toolkit, **variables)
    press(daemon, MODAL)
    app.expect(type="click", button=MODAL)
    daemon.await_idle(app.pid)
    daemon.key("KEY_A")
    app.expect(text="a")
    assert not app.events("modal-end")
    press(daemon, OK)
    app.expect(type="modal-end", button=MODAL)
    daemon.await_idle(app.pid)


@pytest.mark.parametrize("toolkit, variables, task", [
    ("glib", {"WAYLAND_DISPLAY": "wayland-0"}, "GLib dispatch"),
    ("sdl2", {"ANR_MODE": "ping"}, None),
    ("qt", {"ANR_MODE": "ping"}, "QWidget timer"),
    ("qt5", {"ANR_MODE": "ping"}, "QWidget timer"),
    ("lvgl", {"ANR_MODE": "ping"}, None)], ids=APPS)
def test_ping_mode_sees_a_timer_hang(anrd, launch, toolkit, variables, task):
    daemon = anrd("timeout = 1s")
    app = launch(daemon, toolkit, wait=False, **variables)
    assert daemon.await_app(app.pid)["windows"] == []
    app.signal(signal.SIGUSR1)
    report = daemon.await_report()
    assert (report["kind"], report["cause"], report["culprit"]) == ("ping", "sleep", "check_timer")
    assert [entry["name"] for entry in report.get("tasks", []) if entry.get("open")] == \
        ([task] if task else [])


@each_toolkit
def test_an_app_warns_once_that_there_is_no_daemon_and_connects_later(anrd, launch, toolkit):
    daemon = anrd(started=False)
    app = launch(daemon, toolkit, wait=False)
    wait_for(lambda: "anr: no input" in app.errors.read_text(), "the warning")
    daemon.start()
    wait_for(lambda: daemon.has_focus(app.pid))
    press(daemon, OK)
    app.expect(type="click", button=OK)
    assert app.errors.read_text().count("anr: ") == 1


def test_glib_detaches_from_within_a_handler(anrd, launch):
    daemon = anrd()
    app = launch(daemon, "glib")
    press(daemon, EXTRA)
    wait_for(lambda: not daemon.app(app.pid), "the app to disconnect")
    assert app.process.poll() is None


def test_sdl2_tracks_the_keyboard_state_and_marks_a_cancelled_touch(anrd, launch):
    daemon = anrd()
    app = launch(daemon, "sdl2")
    daemon.key("KEY_LEFTSHIFT", action="down")
    daemon.key("KEY_1")
    app.expect(name="1", held=1, shift=1)
    app.expect(text="!")
    app.expect(name="1", held=0, shift=1)

    press(daemon, OK, action="down", id=0)
    press(daemon, MODAL, action="down", id=1)
    app.expect(type="finger", id=0, x=0.125, cancel=0)
    app.expect(type="finger", id=1, x=0.625, cancel=0)
    daemon.stop()
    app.expect(type="finger", id=0, x=-1, cancel=1)
    app.expect(type="finger", id=1, x=-1, cancel=1)
    assert len(app.events("press")) == 1


def test_sdl2_drops_its_own_input_but_keeps_the_apps_filter_and_events(anrd, launch):
    daemon = anrd()
    app = launch(daemon, "sdl2")
    press(daemon, EXTRA, "click")
    app.expect(type="key", name="3")
    daemon.ask("inject", type="scroll", x=100, y=100, dy=1)
    daemon.key("KEY_4")
    app.expect(text="4")
    assert not app.events("wheel")
    assert values(app, "key", "name")[:2] == ["3", "4"]


@each_qt
def test_qt_keys_have_their_codes_and_modifiers_and_the_app_can_quit(anrd, launch, toolkit):
    daemon = anrd("[keyboard]\nlayout = ru")
    app = launch(daemon, toolkit)
    daemon.key("KEY_LEFTSHIFT")
    app.expect(code=QT_KEY_SHIFT, modifiers=QT_SHIFT)
    daemon.key("KEY_ENTER")
    app.expect(code=QT_KEY_RETURN, modifiers=0, first=ord("\r"))
    daemon.key("KEY_LEFTCTRL", action="down")
    daemon.key("KEY_C")
    app.expect(code=ord("C"), modifiers=QT_CONTROL)
    daemon.key("KEY_ESC")
    assert app.process.wait(MAX_WAIT) == 0
    assert "QSocketNotifier" not in app.errors.read_text()


@pytest.mark.parametrize("kind", ["tap", "click"])
@each_qt
def test_a_cancel_leaves_a_qt_slider_and_dial_where_they_are(anrd, launch, toolkit, kind):
    daemon = anrd()
    app = launch(daemon, toolkit)
    for x, y in (300, 430), (500, 395):
        daemon.ask("inject", type=kind, x=x, y=y, action="down")
        app.expect(type="grip")
        daemon.stop()
        assert app.expect(type="let-go")["value"] == pytest.approx(50, abs=1)
        daemon.start()
        app.expect(type="focus", value=1)


@each_qt
def test_qt_holds_input_back_from_a_loop_that_excludes_it(anrd, launch, toolkit):
    daemon = anrd()
    app = launch(daemon, toolkit)
    press(daemon, EXTRA)
    app.expect(type="excluding", value=1)
    press(daemon, OK)
    daemon.await_behind(app.pid, 0.3)
    assert values(app, "click", "button") == [EXTRA]
    app.signal(signal.SIGUSR2)
    app.expect(type="click", button=OK)
    daemon.await_idle(app.pid)


def test_lvgl_can_be_operated_with_only_an_encoder(anrd, launch):
    daemon = anrd()
    app = launch(daemon, "lvgl")
    daemon.ask("inject", type="turn", steps=3)
    daemon.key("KEY_ENTER")
    daemon.await_idle(app.pid)
    daemon.ask("inject", type="turn", steps=5)
    app.expect(type="slider", value=5)


@pytest.mark.parametrize("toolkit", ["glib", "sdl2"])
def test_a_library_exports_its_headers_functions_alone(toolkit):
    library = BUILD / f"client-lib/adapters/libanr-{toolkit}.so.1"
    if not library.exists():
        pytest.skip(f"the build has no {toolkit} adapter")
    header = (SOURCE / f"client-lib/adapters/{toolkit}/anr-{toolkit}.h").read_text()
    declared = re.findall(rf"^\w.*\b(anr_{toolkit}_\w+)\(", header, re.MULTILINE)
    symbols = subprocess.check_output(["nm", "-D", "--defined-only", library], text=True)
    assert set(re.findall(r" [^A] (\S+)", symbols)) == \
        {f"{name}@@ANR_{toolkit.upper()}_1" for name in declared}
