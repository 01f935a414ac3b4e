"""The toolkit examples draw on the guest's display, and are clicked through QEMU's tablet."""
import json
import os
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, Client, wait_for

EXAMPLES = BUILD / "examples/toolkits"
COUNT, HANG = (210, 100), (590, 100)
BLUE, RED = (0x20, 0x60, 0xc0), (0xc0, 0x30, 0x20)
LABEL_ROWS = range(215, 265)

# For each toolkit: the folder of its example, the function that hangs, and its environment. The
# toolkits also read the input devices themselves, so each click could arrive twice: Qt's own input
# is left on, and SDL's "evdev" driver reads the devices as its KMSDRM driver does.
PANELS = {
    "qt": (EXAMPLES, "Panel::onHangClicked",
           {"QT_QPA_PLATFORM": "linuxfb", "QT_QPA_GENERIC_PLUGINS": "anr",
            "QT_PLUGIN_PATH": "/usr/lib/qt6/plugins"}),
    "qt5": (EXAMPLES, "Panel::onHangClicked",
            {"QT_QPA_PLATFORM": "linuxfb", "QT_QPA_GENERIC_PLUGINS": "anr",
             "QT_PLUGIN_PATH": "/usr/lib/qt5/plugins"}),
    "sdl2": (EXAMPLES, "on_hang_clicked", {"SDL_VIDEODRIVER": "evdev"}),
    "glib": (EXAMPLES, "on_hang_clicked", {}),
    "lvgl": (Path(os.environ.get("ANR_LVGL_DIR", "/nonexistent")), "on_hang_clicked", {}),
}


def clear_display():
    Path("/dev/fb0").write_bytes(bytes(800 * 480 * 4))


def read_label(screenshot):
    return [screenshot.rgb[3 * 800 * y:3 * (800 * y + 400)] for y in LABEL_ROWS]


@pytest.fixture
def launch(tmp_path):
    """launch(program, variables) returns a function that gives the app's output so far."""
    apps = []

    def start(program, variables):
        clear_display()
        with open(tmp_path / "output", "w") as output:
            apps.append(subprocess.Popen([program], stdin=subprocess.DEVNULL, stdout=output,
                                         env={**os.environ, **variables}))
        return lambda: (tmp_path / "output").read_text().splitlines()

    yield start
    for app in apps:
        # Qt and SDL restore the console on SIGTERM. SDL then keeps running, and must be killed.
        app.terminate()
        try:
            app.wait(1)
        except subprocess.TimeoutExpired:
            app.kill()
            app.wait()
    clear_display()


@pytest.mark.parametrize("toolkit", PANELS)
def test_an_example_is_clicked_once_hangs_and_is_named(service, qmp, launch, toolkit):
    folder, handler, variables = PANELS[toolkit]
    name = f"{toolkit}-panel"
    if toolkit == "lvgl" and not (folder / name).exists():
        pytest.skip("$ANR_LVGL_DIR holds no lvgl-panel")

    service.start("[defaults]\ntimeout = 2s\naction = report\n")
    daemon = Client()
    output = launch(folder / name, variables)
    wait_for(lambda: daemon.has_focus(name), "the window", timeout=90)
    wait_for(lambda: qmp.screenshot().pixel(590, 400) == RED, "the buttons")
    daemon.await_idle(name)
    before = read_label(qmp.screenshot())

    qmp.click(*COUNT)
    wait_for(lambda: "count 1" in output(), "the click")
    wait_for(lambda: (shot := qmp.screenshot()).pixel(210, 400) == BLUE
             and read_label(shot) != before, "the new count")
    daemon.await_idle(name)
    earlier = set(service.state_dir.glob("*.json"))

    qmp.click(*HANG)
    wait_for(lambda: "hanging" in output(), "the hang")
    daemon.await_behind(name, 2.1)
    qmp.key("a")
    path, = wait_for(lambda: set(service.state_dir.glob("*.json")) - earlier, "the report")
    qmp.screenshot(name)

    report = json.loads(path.read_bytes())
    assert (report["app"], report["cause"], report["culprit"]) == (name, "sleep", handler)
    assert report["reason"].endswith("for button)")
    assert output()[:2] == ["count 1", "hanging"]
