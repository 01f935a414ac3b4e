"""The status socket, and anrctl's verbs on it."""
import json
import socket
import subprocess

import pytest

from harness import ANRCTL, PUPPET, wait_for


def exchange(daemon, data):
    """Sends the bytes, shuts down the writing side, and returns every reply."""
    with daemon.connect() as connection, connection.makefile("rb") as replies:
        try:
            connection.sendall(data)
            connection.shutdown(socket.SHUT_WR)
        except BrokenPipeError:
            pass
        lines = []
        try:
            lines.extend(json.loads(line) for line in replies)
        except ConnectionResetError:
            pass
        return lines


def test_socat_alone_gets_the_status(anrd):
    daemon = anrd()
    app = daemon.puppet("kiosk")
    output = subprocess.run(["socat", "-t", "30", "-", f"UNIX-CONNECT:{daemon.runtime_dir}/status"],
                            input=b'{"cmd":"status"}\n', capture_output=True, check=True).stdout
    status = json.loads(output)
    assert (status["ok"], status["anr_count"]) == (True, 0)
    kiosk, = status["apps"]
    assert (kiosk["name"], kiosk["pid"], kiosk["state"]) == ("kiosk", app.pid, "responsive")
    assert kiosk["windows"] == [{"name": "main", "focused": True, "visible": True, "outbound": 0,
                                 "waiting": 0, "head_age_ms": 0, "dropped": 0}]


def test_replies_keep_the_order_of_their_requests(anrd):
    replies = exchange(anrd(), b'\r\n{"cmd":"inject","type":"tap","x":1,"y":1,"duration_ms":50}\n'
                               b'nonsense\n {"cmd":"devices"}\r\n{"cmd":"status"}')
    assert [(reply["ok"], len(reply) > 1) for reply in replies] == [
        (True, False), (False, True), (True, True), (True, True)]
    assert "devices" in replies[2] and "apps" in replies[3]


def test_the_reply_to_a_bad_request_names_the_error(anrd):
    faults = {
        b"{": "not JSON",
        b'"status"': "a request is an object",
        b'{"cmd":"\xff"}': "not JSON",
        b'{"cmd":"a\\u0000"}': "not JSON",
        b"{}": '"cmd" is missing',
        b'{"cmd":7}': '"cmd" must be a string',
        b'{"cmd":"stats"}': "unknown command 'stats'; there are: status",
        b"[" * 5000: "nests deeper than the limit of 8",
        b'{"cmd":"inject","type":"tap","x":801,"y":0}': "from 0 to 800 (the display is 800x480)",
        b'{"cmd":"inject","type":"key","key":"KEY_NOPE"}': "there is no key 'KEY_NOPE'",
        b'{"cmd":"inject","type":"key","key":30,"action":"move"}': '"action" must be',
        b'{"cmd":"close","app":"nobody"}': "there is no app nobody",
        b'{"cmd":"broadcast","action":"a","ordered":1}': '"ordered" must be true or false',
        b'{"cmd":"broadcast","action":"a","data":"%s"}' % (b"x" * 4096): "limit of 4096 bytes",
        b'{"cmd":"start-service","app":"a","name":"b","args":[1]}': "must be a string",
        b"x" * 70000: "longer than the limit of 65536 bytes",
    }
    replies = exchange(anrd(), b"\n".join(faults))
    assert len(replies) == len(faults)
    for reply, cause in zip(replies, faults.values()):
        assert reply["ok"] is False and cause in reply["error"]


def test_events_prints_what_is_injected(anrd):
    daemon = anrd()
    events = daemon.spawn(ANRCTL, "events", "--json")
    events.expect(type="focus", focused=True)
    for command in ("tap 412.5 80", "key KEY_LEFTSHIFT --down", "key a", "key leftshift --up",
                    "click 5 6 right", "scroll 5 6 -2", "turn -3", "swipe 10 20 110 220 50"):
        assert daemon.ctl("inject", *command.split()).returncode == 0
        daemon.await_idle("anrctl")

    assert events.expect(type="touch-down") == {"type": "touch-down", "id": 0, "x": 412.5,
                                                "y": 80.0}
    events.expect(type="key", code=30, pressed=True, repeat=0, text="A", keysym=0x41, modifiers=1)
    events.expect(type="button", code=273, pressed=False, x=5, y=6)
    events.expect(type="scroll", dx=0, dy=-2)
    events.expect(type="encoder", value=-3)
    events.expect(type="touch-up", x=110, y=220)
    assert all(move["y"] == pytest.approx(2 * move["x"], abs=0.1)
               for move in events.events("touch-move"))
    assert events.events("touch-move")


def test_a_held_key_repeats(anrd):
    daemon = anrd("[keyboard]\nlayout = de\nrepeat-delay = 50ms\nrepeat-interval = 10ms")
    app = daemon.puppet("kiosk")
    daemon.key("KEY_Y", action="down")
    app.expect(type="key", repeat=3, text="z", pressed=True)


def test_an_injected_gesture_ends_even_if_its_caller_disconnects(anrd):
    daemon = anrd()
    app = daemon.puppet("kiosk")
    with daemon.connect() as connection:
        connection.sendall(b'{"cmd":"inject","type":"tap","x":1,"y":1,"duration_ms":300}\n')
    app.expect(type="touch-up")


def test_monitor_follows_an_app_from_start_to_end(anrd):
    daemon = anrd("timeout = 300ms\ntrigger = deadline")
    first = daemon.puppet("first", "on key hang")
    daemon.key()
    daemon.await_app("first", state="not-responding")
    monitor = daemon.spawn(ANRCTL, "--json", "monitor")
    assert "Input dispatching" in monitor.expect(app="first", state="not-responding")["reason"]
    first.resume()
    monitor.expect(event="state", app="first", pid=first.pid, state="responsive")

    second = daemon.puppet("second")
    monitor.expect(event="connected", app="second")
    second.do("leave")
    monitor.expect(event="gone", app="second", outcome="disconnected")


def test_the_tables_show_a_hang(anrd):
    daemon = anrd("timeout = 300ms\ntrigger = deadline")
    app = daemon.puppet("kiosk", "service sync", "on touch-up hang")
    daemon.tap()
    daemon.await_app("kiosk", state="not-responding")

    lines = daemon.ctl("status").stdout.splitlines()
    assert lines[1].split()[:7] == ["kiosk", str(app.pid), "not-responding", "main", "yes", "0",
                                    "1"]
    assert lines[0].index("WINDOW") == lines[1].index("main")
    dump = daemon.ctl("dump").stdout
    assert "window main: 800x480+0+0, layer 200" in dump and "wait queue: touch-up" in dump
    assert "service sync: not started" in dump


def test_typed_keys_appear_in_no_dump_report_or_log(anrd):
    daemon = anrd("timeout = 300ms\ndrop-input-after = never")
    daemon.puppet("kiosk", "on key hang")
    daemon.key("KEY_KPPLUSMINUS")
    daemon.await_app("kiosk", state="stalled")
    daemon.key("KEY_KPPLUSMINUS")
    report = daemon.await_report()

    def keys_in(value):
        if isinstance(value, list):
            return set().union(*map(keys_in, value))
        return set(value).union(*map(keys_in, value.values())) if isinstance(value, dict) else set()

    dump = daemon.ask("dump")
    assert not keys_in([dump, report["dispatcher"]]) & {"code", "keysym", "text", "key"}
    assert "PLUSMINUS" not in json.dumps([dump, report]) + daemon.log()
    assert report["reason"].endswith("ms for key)")


def test_control_characters_in_an_apps_names_are_escaped(anrd):
    daemon = anrd("timeout = 300ms\ntrigger = deadline")
    name = "\x1b[2J\"\n../\udcff\u202e\x9b"
    app = daemon.spawn(PUPPET, name, "window \x1b]0;w\x07", "on focus hang")
    app.expect("hanging")
    status = daemon.await_app(app.pid, state="not-responding")
    assert status["name"] == "\x1b[2J\"\n../\\xff\u202e\x9b"
    daemon.await_report()

    outputs = [daemon.ctl(*verb).stdout
               for verb in (["status"], ["dump"], ["dump", "--json"], ["metrics"])]
    for text in outputs + [daemon.log()]:
        assert "[2J" in text and not set(text) & set("\x1b\x07\u202e\x9b") and "\n../" not in text


@pytest.mark.parametrize("arguments, cause", [
    ("nonsense", "unknown command 'nonsense'"),
    ("status --verbose", "unknown option '--verbose'"),
    ("status now", "too many arguments"),
    ("close", "too few arguments; the usage is: anrctl close APP"),
    ("inject tap 1", "the usage is: anrctl inject tap X Y"),
    ("inject tap 1 y", "'y' is not a number"),
    ("start-service sync", "'sync' is not APP/NAME"),
    ("status", "/nowhere/status: No such file or directory; is anrd running?"),
])
def test_anrctl_names_a_fault_and_exits_2(folder, arguments, cause):
    result = subprocess.run([ANRCTL, "--json", "--runtime-dir", folder / "nowhere",
                             *arguments.split()],
                            capture_output=True, text=True, check=False)
    assert result.returncode == 2 and cause in result.stderr
    assert json.loads(result.stdout)["ok"] is False


def test_status_clients_that_stall_or_flood_delay_no_input(anrd):
    daemon = anrd()
    app = daemon.puppet("kiosk")
    with daemon.connect() as half, daemon.connect() as flood, daemon.connect() as monitor:
        half.sendall(b'{"cmd":"sta')
        monitor.sendall(b'{"cmd":"monitor"}\n')
        flood.setblocking(False)
        with pytest.raises(BlockingIOError):
            while True:
                flood.send(b'{"cmd":"dump"}\n' * 1000)
        daemon.key()
        app.expect(type="key", pressed=False)


def test_eight_clients_that_send_200_requests_at_once_get_every_reply(anrd):
    daemon = anrd()
    floods = [daemon.connect() for _ in range(8)]
    for flood in floods:
        flood.sendall(b'{"cmd":"inject","type":"move","x":1,"y":1}\n' * 200)
    for flood in floods:
        with flood, flood.makefile() as replies:
            assert all(json.loads(replies.readline())["ok"] for _ in range(200))
    assert daemon.ask("dump")["dispatcher"]["events"] == 1600


def test_connections_past_the_limit_are_refused_until_one_closes(anrd):
    daemon = anrd()
    connections = [daemon.connect() for _ in range(64)]
    assert "limit of 64 connections" in daemon.ctl("status").stderr
    connections.pop().close()
    wait_for(lambda: daemon.ctl("status").returncode == 0)
    for connection in connections:
        connection.close()
