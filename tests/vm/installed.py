"""Tests installing from the Debian packages and from source, in a guest that has no anrd.

./run test package builds both, and runs this file.
"""
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import uinput
from harness import SOURCE, wait_for
from service import Service, run, systemctl

PACKAGES = Path(os.environ.get("ANR_PACKAGE_DIR", ""))
PREFIX = Path("/opt/anrd")

pytestmark = pytest.mark.time_limit(600)


@pytest.fixture
def service():
    """Replaces conftest.py's fixture.

    Each test here uninstalls anrd, so no unit is left to stop.
    """
    return Service()


def is_enabled(unit):
    return systemctl("is-enabled", unit, check=False).stdout.strip()


def check_a_hang_is_reported(service, plug, folder, source, anrctl, **env):
    """Builds the example kiosk with pkg-config, makes it hang, and checks the report.

    The kiosk runs as a user in the group anr.
    """
    shutil.copy(source, folder)
    run("sh", "-c", "cc -g kiosk.c -o kiosk $(pkg-config --cflags --libs anr)", cwd=folder,
        env={**os.environ, **env})
    screen = plug(uinput.Touchscreen())
    service.configure("[defaults]\ntimeout = 2s\n")
    systemctl("reload", "anrd")
    service.await_device("Test touchscreen")

    with subprocess.Popen([folder / "kiosk"], user=4000, group="anr", extra_groups=[]) as kiosk:
        try:
            wait_for(lambda: '"focused": true' in json.dumps(service.app("kiosk")))
            screen.tap(400, 400)
            service.await_app("kiosk", state="stalled")
            screen.tap(400, 100)
            wait_for(lambda: service.request("list")["reports"])
            service.await_app("kiosk", state="responsive")
        finally:
            kiosk.kill()

    report = json.loads(run(anrctl, "show", "--json").stdout)
    assert (report["pid"], report["cause"]) == (kiosk.pid, "lock-wait")
    assert report["culprit"] == "load_prices"
    print(run(anrctl, "show").stdout)


@pytest.fixture
def dpkg():
    """Returns a function that runs dpkg.

    The guest uses the host's /usr, so it gets a copy of the host's database of installed packages.
    """
    database = Path("/var/lib/dpkg")
    shutil.copytree(PACKAGES / "dpkg", database)
    # If the host is a container, it has this file, which keeps packages from starting services.
    Path("/usr/sbin/policy-rc.d").unlink(missing_ok=True)
    yield lambda *arguments: run("dpkg", *arguments)
    shutil.rmtree(database)


def test_a_clone_installed_under_another_prefix_reports_a_hang(service, plug, folder):
    shutil.copytree(PACKAGES / "clone" / PREFIX.relative_to("/"), PREFIX, symlinks=True)
    run("systemd-sysusers", PREFIX / "lib/sysusers.d/anrd.conf")
    units = [PREFIX / "lib/systemd/system" / name for name in ("anrd.socket", "anrd.service")]
    systemctl("enable", "--now", *units)
    assert Path(f"/proc/{service.pid}/exe").resolve() == PREFIX / "bin/anrd"

    check_a_hang_is_reported(service, plug, folder, SOURCE / "examples/kiosk.c",
                             PREFIX / "bin/anrctl", PKG_CONFIG_PATH=str(PREFIX / "lib/pkgconfig"))
    systemctl("disable", "--now", "anrd.socket", "anrd.service")
    for path in PREFIX, service.state_dir:
        shutil.rmtree(path)


def test_the_debian_packages_install_report_a_hang_and_purge(service, plug, folder, dpkg):
    files = [path for path in PACKAGES.glob("*.deb") if "-dbgsym" not in path.name]
    dpkg("--install", *files)
    assert (is_enabled("anrd"), is_enabled("anr-dialog")) == ("enabled", "disabled")
    assert systemctl("is-active", "anrd", "anr-dialog").stdout == "active\ninactive\n"
    run("pkg-config", "--exists", "anr-glib", "anr-sdl2")

    check_a_hang_is_reported(service, plug, folder, "/usr/share/doc/libanr-dev/examples/kiosk.c",
                             "anrctl")
    run("anrctl", "doctor")

    dpkg("--purge", *(path.name.split("_")[0] for path in files))
    assert systemctl("is-active", "anrd", "anrd.socket", check=False).returncode != 0
    assert not service.state_dir.exists()
