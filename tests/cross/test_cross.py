"""Apps built for arm64, armhf and musl work with a native daemon without libsystemd and libdw."""
import signal
import subprocess
import time

import pytest

from harness import ANRD, BUILD

EMULATORS = {
    "arm64": ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"],
    "armhf": ["qemu-arm", "-L", "/usr/arm-linux-gnueabihf"],
    "musl": [],
}


def needed(path):
    return subprocess.check_output(["readelf", "--dynamic", path], text=True)


@pytest.fixture
def daemon(anrd):
    return anrd("timeout = 2s")


@pytest.fixture(params=EMULATORS)
def app(request, daemon):
    client = BUILD.parent / request.param / "tests/cross/client"
    started = daemon.spawn(*EMULATORS[request.param], client)
    started.expect(bits=32 if request.param == "armhf" else 64)
    started.expect(type="focus", value=1)
    daemon.await_idle("foreign")
    return started


def test_the_minimal_and_musl_builds_link_only_the_expected_libraries():
    assert "[libinput.so" in needed(ANRD)
    assert "[libsystemd" not in needed(ANRD) and "[libdw" not in needed(ANRD)
    assert "[libc.so]" in needed(BUILD.parent / "musl/client-lib/libanr.so")


def test_each_kind_of_field_arrives(daemon, app):
    before = time.monotonic_ns() // 1000
    daemon.tap(30.5, 400)
    touch = app.expect(type="touch-down", x=130.5, y=380)
    assert before <= touch["usec"] <= time.monotonic_ns() // 1000

    daemon.key("KEY_A")
    app.expect(type="key", code=30, text="a")
    daemon.ask("inject", type="turn", steps=-3)
    app.expect(type="encoder", value=-3)
    daemon.ask("start-service", app="foreign", name="sync", args=["now"])
    app.expect(type="service-start", argument="now")


def test_a_hang_is_reported_with_its_task_and_ends(daemon, app):
    daemon.key("KEY_H")
    daemon.await_app("foreign", state="stalled")
    daemon.tap(30, 400)
    report = daemon.await_report()
    assert (report["app"], report["pid"], report["kind"]) == ("foreign", app.pid, "input")
    assert report["culprit"] == "load-prices"
    assert daemon.ctl("status").returncode == 1

    app.signal(signal.SIGUSR1)
    daemon.await_app("foreign", state="responsive")
