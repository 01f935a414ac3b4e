"""packaging/init/anrd, the init script for systems without systemd, under dash and BusyBox."""
import os
import shutil
import signal
from pathlib import Path

import pytest
from evdev import ecodes

import uinput
from harness import SOURCE, proc_status, wait_for
from service import run

SCRIPT = Path("/run/init-anrd")
PID_FILE = Path("/var/run/anrd.pid")
NOT_RUNNING = 3


@pytest.fixture(params=["/bin/dash", "/bin/busybox sh"], ids=["dash", "busybox"])
def script(request, service):
    """script(verb) runs the init script. Debian's BusyBox shell also uses its own tools."""
    text = (SOURCE / "packaging/init/anrd").read_text()
    SCRIPT.write_text(text.replace("#!/bin/sh", f"#!{request.param}", 1))
    SCRIPT.chmod(0o755)
    # anrd must create its folder itself.
    shutil.rmtree("/run/anrd", ignore_errors=True)
    yield lambda verb: run(SCRIPT, verb, check=False)
    service.close()
    run(SCRIPT, "stop")
    SCRIPT.unlink()
    shutil.rmtree("/run/anrd", ignore_errors=True)


def read_pid():
    return int(PID_FILE.read_text() or 0)


def test_the_script_starts_supervises_reloads_and_stops(service, script, plug):
    service.configure("[defaults]\ntimeout = 5\n")
    refused = script("start")
    assert refused.returncode != 0 and "'5' has no unit" in refused.stderr
    assert script("status").returncode == NOT_RUNNING

    service.configure("")
    keyboard = plug(uinput.Keyboard("Keys", [ecodes.KEY_Y]))
    assert script("start").stdout == "Starting anrd: OK\n"
    first = read_pid()
    assert service.ask("dump")["daemon"]["pid"] == first
    assert proc_status(first)["Uid"].split()[0] != "0"
    assert (script("start").returncode, read_pid()) == (0, first)
    app = service.puppet("kiosk")
    service.await_device(keyboard.name)
    keyboard.key(ecodes.KEY_Y)
    app.expect(type="key", text="y")

    service.configure("[keyboard]\nlayout = de\n")
    assert script("reload").returncode == 0
    wait_for(lambda: keyboard.key(ecodes.KEY_Y)
             or app.expect(type="key", pressed=True)["text"] == "z", "the new layout")

    # A restart with a bad file would leave the device without input.
    service.configure("nonsense\n")
    assert (script("restart").returncode, read_pid()) == (1, first)
    service.configure("")

    os.kill(first, signal.SIGKILL)
    app.expect(type="focus", value=0)
    app.expect(type="focus", value=1)
    second = read_pid()
    assert second != first and script("status").stdout == f"anrd is running, with PID {second}\n"

    assert script("stop").returncode == 0
    assert script("status").returncode == NOT_RUNNING and not Path(f"/proc/{second}").exists()
