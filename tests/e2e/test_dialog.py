"""anr-dialog, with a plain file as its framebuffer."""
import os
import random
import signal
import subprocess
import time
from pathlib import Path

import pytest

from harness import MAX_WAIT, has_sanitizer_report, wait_for
from prompt import DIALOG, find_buttons, is_asking

pytestmark = pytest.mark.skipif(not DIALOG.exists(), reason="built without anr-dialog")

CONFIG = "timeout = 300ms\ntrigger = deadline\n[app anr-dialog]\ntimeout = 1min"


class Display:
    """A file that serves as the framebuffer, with `depth` bytes a pixel.

    `picture` is what the app has drawn. `shown` is what the file held at the last refresh().
    """

    def __init__(self, path, width=800, height=480, depth=4):
        self.path, self.width, self.height, self.depth = path, width, height, depth
        self.picture = self.shown = random.Random(1).randbytes(width * height * depth)
        path.write_bytes(self.picture)

    def draw(self, data, offset=0):
        self.picture = self.picture[:offset] + data + self.picture[offset + len(data):]
        with open(self.path, "r+b") as file:
            file.seek(offset)
            file.write(data)

    def refresh(self):
        self.shown = self.path.read_bytes()
        return self

    def pixel(self, x, y):
        offset = (y * self.width + x) * self.depth
        if self.depth > 2:
            return self.shown[offset:offset + 3][::-1]
        value = int.from_bytes(self.shown[offset:offset + 2], "little")
        return value >> 8 & 0xf8, value >> 3 & 0xfc, value << 3 & 0xf8

    def await_buttons(self):
        """Returns the positions of the buttons.

        If the file changes within 0.1 s of a search, the dialog was only half drawn, so the search
        is repeated.
        """
        def find():
            buttons, searched = find_buttons(self.refresh()), self.shown
            time.sleep(0.1)
            return self.refresh().shown == searched and buttons
        return wait_for(find, "the buttons")

    def await_picture(self):
        """Waits until the dialog is gone and the app's picture is restored."""
        wait_for(lambda: self.refresh().shown == self.picture, "the app's picture")


class DialogCase:
    """A hung app, and the dialog that asks about it."""

    def __init__(self, daemon, display, *arguments):
        self.daemon, self.display = daemon, display
        self.app = daemon.puppet("kiosk", "on key hang")
        self.dialog = daemon.spawn(DIALOG, "--framebuffer", display.path, *arguments)
        daemon.key()
        self.app.await_hang()
        self.buttons = display.await_buttons()
        wait_for(lambda: is_asking(daemon), "the dialog's window")

    def expect_closed(self):
        assert self.app.process.wait(MAX_WAIT) == -signal.SIGTERM
        self.display.await_picture()

    def end_dialog(self):
        self.dialog.signal(signal.SIGTERM)
        assert self.dialog.process.wait(MAX_WAIT) == 0


def write_empty_fonts_conf(folder):
    path = folder / "fonts.conf"
    path.write_text(f"<fontconfig><cachedir>{folder}</cachedir></fontconfig>")
    return path


@pytest.fixture
def case(anrd, folder):
    return DialogCase(anrd(CONFIG), Display(folder / "fb"))


@pytest.mark.parametrize("size, depth, arguments, to_anrd", [
    ((800, 480), 2, [], lambda x, y: (x, y)),
    ((800, 480), 3, ["--rotate", "180"], lambda x, y: (799 - x, 479 - y)),
    ((480, 800), 4, ["--rotate", "90"], lambda x, y: (y, 479 - x)),
    ((800, 480), 4, ["--rotate", "270", "--rotate-input"], lambda x, y: (x, y)),
], ids=["16-bit", "24-bit-180", "90", "270-with-input"])
def test_a_tap_on_close_kills_the_app(anrd, folder, size, depth, arguments, to_anrd):
    case = DialogCase(anrd(CONFIG), Display(folder / "fb", *size, depth), *arguments)
    case.daemon.tap(*to_anrd(*case.buttons["close"]))
    case.expect_closed()
    case.end_dialog()


def test_a_font_given_by_flag_needs_no_installed_fonts(anrd, folder):
    daemon = anrd(CONFIG)
    daemon.env["FONTCONFIG_FILE"] = str(write_empty_fonts_conf(folder))
    font = min(Path("/usr/share/fonts").rglob("*.[ot]tf"))
    case = DialogCase(daemon, Display(folder / "fb"), "--font", font)
    x, y = case.buttons["wait"]
    label = [case.display.pixel(x + dx, y + dy) for dx in range(-30, 30) for dy in range(-8, 8)]
    assert max(red for red, _, _ in label) > 200
    case.end_dialog()


def test_the_dialog_exits_when_anrd_refuses_it(anrd, folder):
    daemon = anrd(f"[app anr-dialog]\nuser = {os.getuid() + 1}")
    dialog = daemon.spawn(DIALOG, "--framebuffer", Display(folder / "fb").path,
                          stderr=subprocess.PIPE).process
    with dialog.stderr:
        assert b"anrd refuses: permission denied: the name" in dialog.stderr.read()
    assert dialog.wait(MAX_WAIT) == 1


def test_after_wait_the_app_lives_on_and_the_dialog_returns(case):
    case.daemon.reload(CONFIG + "\n[app kiosk]\ntimeout = 3s")
    x, y = case.buttons["wait"]
    case.daemon.ask("inject", type="click", button="BTN_LEFT", x=x, y=y)
    case.display.await_picture()
    case.display.await_buttons()
    assert case.daemon.app("kiosk")["action"] == "asking"

    case.daemon.ask("inject", type="turn", steps=1)
    case.daemon.key("KEY_ENTER")
    case.expect_closed()


def test_recovery_removes_the_dialog_and_keeps_what_the_app_drew(case):
    case.display.draw(b"\xff" * 800 * 4 * 200, offset=800 * 4 * 200)
    case.app.resume()
    wait_for(lambda: not is_asking(case.daemon))
    case.display.await_picture()
    case.daemon.tap(*case.buttons["close"])
    case.app.expect(type="touch-up")


def test_the_dialog_is_redrawn_when_the_app_draws_over_it(case):
    case.display.draw(bytes(len(case.display.picture)))
    case.display.await_buttons()
    case.end_dialog()
    assert case.display.refresh().shown == case.display.picture
    assert case.daemon.app("kiosk")["state"] == "not-responding"


def test_the_dialog_disappears_when_the_daemon_dies(case):
    case.daemon.stop(signal.SIGKILL)
    case.display.await_picture()
    case.end_dialog()


def test_a_dialog_that_cannot_be_drawn_takes_no_input(anrd, folder):
    daemon = anrd(CONFIG)
    display = Display(folder / "fb", 10, 10)
    with open(folder / "log", "w") as log:
        daemon.spawn(DIALOG, "--framebuffer", display.path, stderr=log)
    daemon.puppet("kiosk", "on key hang")
    daemon.key()
    wait_for(lambda: "400 bytes are not 800x480 pixels" in (folder / "log").read_text())
    assert not is_asking(daemon)
    display.await_picture()


@pytest.mark.parametrize("arguments, status, message", [
    (["--framebuffer", "none"], 1, "cannot draw on none: No such file"),
    (["--framebuffer", "pipe"], 1, "cannot draw on pipe: it is not a framebuffer"),
    ([], 1, "no font is installed; install one, such as DejaVu Sans, or name a file with --font"),
    (["--font", "none"], 1, "cannot read the font none: No such file"),
    (["--font", "fonts.conf"], 1, "fonts.conf is not a TrueType or OpenType font"),
    (["--rotate", "45"], 2, "'45' is not 0, 90, 180 or 270"),
    (["now"], 2, "unexpected argument 'now'"),
])
def test_an_error_at_startup_names_its_cause(folder, arguments, status, message):
    (folder / "fb").touch()
    os.mkfifo(folder / "pipe")
    env = {**os.environ, "FONTCONFIG_FILE": str(write_empty_fonts_conf(folder)),
           "ANR_RUNTIME_DIR": str(folder)}
    result = subprocess.run([DIALOG, "--framebuffer", "fb", *arguments], cwd=folder, env=env,
                            capture_output=True, text=True, timeout=MAX_WAIT, check=False)
    assert result.returncode == status and message in result.stderr, result.stderr
    assert not has_sanitizer_report(result.stderr), result.stderr
