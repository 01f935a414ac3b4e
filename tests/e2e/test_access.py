"""What users without rights may do. Group members are tested in tests/vm/test_users.py."""
import errno
import grp
import shutil

import pytest

import harness
from harness import Puppet, proc_status
from skips import needs_root

NOBODY = 65534

pytestmark = needs_root


@pytest.fixture
def programs(folder):
    """Copies the programs to a folder where other users can run them, and returns the folder."""
    for program in (harness.ANRD, harness.ANRCTL, harness.PUPPET):
        shutil.copy(program, folder)
    shutil.copy(harness.BUILD / "client-lib/libanr.so.1", folder)
    return folder


def run_as_nobody(daemon, *command, **options):
    daemon.env["LD_LIBRARY_PATH"] = str(command[0].parent)
    return daemon.spawn(*command, user=NOBODY, group=NOBODY, extra_groups=[], **options)


def test_a_user_outside_the_groups_is_refused_with_the_reason(anrd, programs):
    daemon = anrd()
    app = run_as_nobody(daemon, programs / "puppet", "stranger", "window main", kind=Puppet)
    assert "not in the group anr" in app.expect(connected=False, error=-errno.EACCES)["message"]
    status = run_as_nobody(daemon, programs / "anrctl", "--json", "status")
    assert "not in the group anr" in status.expect(ok=False)["error"]
    assert status.process.wait(60) == 2 and daemon.status()["apps"] == []


def test_a_name_reserved_for_a_user_is_refused_even_to_root(anrd):
    daemon = anrd()
    app = daemon.puppet("kiosk")
    daemon.reload(f"[app kiosk]\nuser = {NOBODY}")
    assert "belongs to the user" in app.expect(connected=False, error=-errno.EACCES)["message"]
    app.expect(type="focus", value=0)
    assert daemon.status()["apps"] == []


def test_a_window_of_a_user_outside_focus_users_gets_no_keys(anrd):
    daemon = anrd(f"[access]\nfocus-users = {NOBODY}")
    app = daemon.puppet("kiosk", "window main", "focus", window=None)
    daemon.key()
    daemon.tap()
    app.expect(type="touch-up")
    assert not app.events("key", "focus") and "not among the focus-users" in daemon.log()


def test_with_the_user_flag_the_daemon_has_no_privilege_and_the_probe_still_kills(anrd):
    daemon = anrd("timeout = 300ms\ntrigger = deadline\naction = kill\nkill-after = 0",
                  ["--user", NOBODY], env={"ASAN_OPTIONS": "detect_leaks=0"})
    status = {name: value.split() for name, value in proc_status(daemon.pid).items()}
    assert status["Uid"] == [str(NOBODY)] * 4 and int(status["CapPrm"][0], 16) == 0
    assert status["Groups"] == [str(grp.getgrgid(NOBODY).gr_gid)]

    app = daemon.puppet("kiosk", "on key hang")
    daemon.key()
    assert app.process.wait(60) < 0
    assert [path.stat().st_uid for path in daemon.state_dir.glob("*.json")] == [NOBODY]
