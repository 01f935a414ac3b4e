"""The access rules, with the groups that the installation makes and real users."""
import json
import signal
from pathlib import Path

from harness import MAX_WAIT, wait_for
from service import message_id, run


def anrctl(user, *arguments):
    return run("anrctl", *arguments, check=False, **user)


def test_each_group_has_its_rights_and_no_more(service, users):
    service.start("[app till]\nuser = operator\n")
    guest, member, admin = users["guest"], users["app"], users["operator"]

    refused = anrctl(guest, "status")
    assert refused.returncode == 2 and "not in the group anr" in refused.stderr
    outsider = service.spawn("puppet", "outsider", **guest)
    wait_for(lambda: any("not in the group anr" in line.get("message", "")
                         for line in outsider.lines))
    service.await_entry(MESSAGE_ID=message_id("has refused"), ANR_PID=str(outsider.pid))

    impostor = service.spawn("puppet", "till", **member)
    wait_for(lambda: any("belongs to the user operator" in line.get("message", "")
                         for line in impostor.lines))
    service.puppet("till", **admin)
    app = service.puppet("kiosk", **member)
    listed = json.loads(anrctl(member, "status", "--json").stdout)["apps"]
    assert sorted(entry["name"] for entry in listed) == ["kiosk", "till"]

    for command in ["inject", "key", "KEY_X"], ["close", "till"], ["broadcast", "wake"]:
        refused = anrctl(member, *command)
        assert refused.returncode == 2 and "permission denied" in refused.stderr, command

    assert anrctl(admin, "inject", "key", "KEY_Y").returncode == 0
    assert app.expect(type="key", pressed=True)["text"] == "y"
    assert anrctl(admin, "close", "kiosk").returncode == 0
    assert app.process.wait(MAX_WAIT) == -signal.SIGTERM


def test_the_confined_probe_starts_a_unit_and_follows_another_users_wait(service, users):
    """The probe needs D-Bus, ptrace, other users' /proc, sock_diag and the kernel log for this."""
    unit = Path("/run/systemd/system/store.service")
    unit.write_text("[Unit]\nPartOf=anrd.service\n"
                    "[Service]\nUser=operator\nExecStart=puppet store 'publish stock'\n")
    service.start("[app kiosk]\nuser = app\ngrants = use-provider\ntimeout = 2s\n"
                  "trigger = deadline\n"
                  "[app store]\nuser = operator\nunit = store\nproviders = stock\n")
    app = service.puppet("kiosk", "on touch-up read", **users["app"])
    assert app.expect(type="reply", id=app.do("request stock"))["socket"]
    unit.unlink()
    service.tap()

    entry = service.await_entry(MESSAGE_ID=message_id("has examined"), ANR_PID=str(app.pid))
    assert entry["ANR_CAUSE"] == "ipc-wait"
    path, = service.state_dir.glob("*.json")
    report = json.loads(path.read_text())
    assert report["missing"] == []
    assert "read_socket" in [frame.get("function") for frame in report["threads"][0]["frames"]]
    assert [link["pid"] for link in report["wait_chain"]] == [app.pid, service.app("store")["pid"]]
    assert run("cat", path, check=False, **users["app"]).returncode != 0
