"""Fixtures for the tests that run inside the guest of tests/vm/boot."""
import os
import pwd
import shutil
import signal
from pathlib import Path

import pytest

import harness
from qmp import Qmp
from service import Service, run, systemctl
from units import Unit


def pytest_runtestloop(session):
    # These tests add users, press keys and rewrite /etc, so they must never run on the host.
    if not session.config.option.collectonly and not os.path.exists("/etc/job/command"):
        pytest.exit("these tests run only in the guest: use ./run test vm", returncode=2)


@pytest.fixture(autouse=True)
def time_limit(request):
    """Fails a test after 120 s, or after the time in its time_limit marker.

    Otherwise one test that hangs would use up the time of the guest, and all results would be lost.
    """
    marker = request.node.get_closest_marker("time_limit")
    seconds = marker.args[0] if marker else 120

    signal.signal(signal.SIGALRM, lambda *_: pytest.fail(f"not finished after {seconds} s"))
    signal.alarm(seconds)
    yield
    signal.alarm(0)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    """Adds the service's journal to the output of a test that fails."""
    report = (yield).get_result()
    service = (getattr(item, "funcargs", None) or {}).get("service")
    if report.failed and service:
        report.sections.append(("journal", service.journalctl("--output=short-monotonic")))


@pytest.fixture(scope="session")
def qmp():
    monitor = Qmp()
    yield monitor
    monitor.close()


@pytest.fixture(scope="session")
def installed_puppet():
    """Copies the puppet to /usr/local/bin.

    There it loads the installed libanr, and every user can run it.
    """
    harness.PUPPET = Path(shutil.copy(harness.PUPPET, "/usr/local/bin"))
    harness.PUPPET.chmod(0o755)


@pytest.fixture(scope="session")
def users():
    """Creates three users, and returns {name: Popen's options to run as that user}.

    `app` is in the group anr, `operator` is in anr-admin, and `guest` is in neither.
    """
    run("systemd-sysusers", "--inline", "u app -", "m app anr", "u operator -",
        "m operator anr-admin", "u guest -")
    return {
        user.pw_name: {"user": user.pw_uid, "group": user.pw_gid,
                       "extra_groups": os.getgrouplist(user.pw_name, user.pw_gid)}
        for user in map(pwd.getpwnam, ["app", "operator", "guest"])
    }


@pytest.fixture
def service(installed_puppet):
    """anrd.service with no settings and no reports, stopped until service.start(config)."""
    unit = Service()
    yield unit
    unit.clean()


@pytest.fixture
def unit(service, users):
    """unit(command, settings) returns a Unit, and removes it after the test."""
    units = []

    def add(command, settings=""):
        units.append(Unit(service, command, settings))
        return units[-1]

    yield add
    if units:
        systemctl("stop", *(each.name for each in units))
    for each in units:
        each.remove()


@pytest.fixture
def plug():
    """plug(uinput.Keyboard()) returns the device, and unplugs it after the test."""
    devices = []

    def add(device):
        devices.append(device)
        return device

    yield add
    for device in devices:
        device.close()


@pytest.fixture
def recordings():
    folder = os.environ.get("ANR_RECORDINGS", "")
    if not os.path.isdir(folder):
        pytest.skip("$ANR_RECORDINGS does not name a folder of public recordings")
    return Path(folder)
