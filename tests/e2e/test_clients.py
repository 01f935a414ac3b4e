"""A client that breaks the protocol or a limit affects no other client, and leaks nothing."""
import errno
import os
import random
import resource
import signal
import struct
import time
from pathlib import Path

import pytest

import wire
from harness import wait_for
from wire import RawClient


def count_fds(daemon):
    return len(os.listdir(f"/proc/{daemon.pid}/fd"))


@pytest.fixture
def daemon(anrd):
    """A daemon with one well-behaved app, the bystander.

    After the test, the bystander must still get its input, and the daemon must have no more
    descriptors than before.
    """
    own = anrd("timeout = 500ms\n[app bystander]\ntimeout = 1h")
    bystander = own.puppet("bystander")
    before = min(count_fds(own) for _ in range(20))
    yield own

    for child in own.children[1:]:
        child.close()
    wait_for(lambda: count_fds(own) <= before, "the descriptors to be closed")
    own.key("KEY_Z")
    bystander.expect(type="key", code=44, pressed=False)
    assert bystander.lines.count({"connected": True, "error": 0, "message": ""}) == 1


def test_a_client_without_libanr_gets_events(daemon):
    client = RawClient(daemon).greet()
    assert struct.unpack("<II", client.expect(wire.DISPLAY)[0]) == (800, 480)
    channel = client.open_window()
    daemon.key("KEY_A")
    for _ in range(2):
        (serial, kind, code), = channel.read()
        assert (kind, code) == (wire.KEY, 30)
        channel.finish(serial)
    daemon.await_idle("raw")


def test_a_client_of_a_newer_protocol_version_is_answered_in_version_1(daemon):
    client = RawClient(daemon)
    client.send(wire.hello(version=9) + b"fields to come")
    assert client.socket.recv(100)[:8] == wire.message(wire.WELCOME, 1)


# Each row: whether the client first completes the handshake, the packet, the expected error.
MALFORMED = [
    (False, b"\1", "a message is too short"),
    (False, wire.window(), "the first message is no hello"),
    (False, wire.hello(b"x" * 64), "a text is not terminated"),
    (True, wire.hello(), "a second hello"),
    (True, wire.message(77), "a message has an unknown opcode"),
    (True, wire.message(wire.CHANNEL), "a message is the daemon's to send"),
    (True, wire.message(wire.PROOF, 0, "Q", 1), "a proof has the wrong nonce"),
    (True, wire.window(rect=(0, 0, 1 << 30, 1)), "a window's rectangle is out of range"),
    (True, wire.window() + bytes(9000), "a message is too long"),
]


def test_a_malformed_message_disconnects_its_sender_with_the_reason(daemon):
    for greeted, packet, why in MALFORMED:
        client = RawClient(daemon).greet() if greeted else RawClient(daemon)
        client.send(packet)
        assert client.expect_error() == (errno.EBADMSG, why)
        daemon.await_log(f"(pid {os.getpid()}) is disconnected for a malformed message: {why}")


def test_a_malformed_packet_on_a_channel_disconnects_its_sender(daemon):
    client = RawClient(daemon).greet()
    client.open_window().socket.send(b"garbage")
    assert client.expect_error()[0] == errno.EBADMSG


def test_stray_descriptors_are_closed(daemon):
    with open(os.devnull, "rb") as stray:
        for count in (1, 2, 40):
            client = RawClient(daemon).greet()
            client.send(wire.window(), [stray.fileno()] * count)
            assert "descriptors" in client.expect_error()[1]

        client = RawClient(daemon)
        client.send(wire.hello(fds=3), [stray.fileno()] * 2)
        channel = client.open_window()
        wire.socket.send_fds(channel.socket, [struct.pack("<I", wire.FINISH)], [stray.fileno()] * 9)
        daemon.await_idle("raw")


def test_finishing_twice_or_what_was_never_sent_changes_nothing(daemon):
    channel = RawClient(daemon).greet().open_window()
    daemon.tap()
    events = channel.read()
    channel.finish(events[0][0], events[0][0], 0, 12345)
    daemon.await_log("has finished an event that it does not have", 3)
    assert daemon.app("raw")["windows"][0]["waiting"] == 1


def test_a_client_that_never_reads_has_an_anr_and_bounded_queues(daemon):
    client = RawClient(daemon)
    client.send(wire.hello())
    client.send(wire.window())
    daemon.await_app("raw")
    for _ in range(700):
        daemon.tap()
    status = daemon.await_app("raw", state="not-responding")
    assert "not registered" in status["wait_reason"] and status["windows"][0]["outbound"] <= 1026


def test_a_closed_channel_is_a_broken_connection_and_no_anr(daemon):
    RawClient(daemon).greet().open_window().socket.close()
    wait_for(lambda: "connection is broken" in daemon.app("raw").get("wait_reason", ""))
    daemon.tap()
    assert daemon.app("raw")["windows"][0]["outbound"] == 0


def test_a_flood_of_windows_that_are_never_read_pins_no_descriptors(daemon):
    client = RawClient(daemon).greet()
    before = count_fds(daemon)
    for ident in range(1, 3000):
        client.send(wire.window(ident, flags=1))
        client.send(wire.message(wire.WINDOW_DESTROY, ident))
    client.send(wire.window(name=b"last", flags=1))
    wait_for(lambda: [window["name"] for window in daemon.app("raw")["windows"]] == ["last"])
    assert count_fds(daemon) < before + 10


def test_a_flood_of_requests_that_are_never_read_ends_the_connection(daemon):
    client = RawClient(daemon).greet()
    with pytest.raises(ConnectionError):
        while True:
            client.send(wire.message(wire.REQUEST, 1, "II64s64sI", 4, 0, b"", b"action", 0))
    daemon.await_log("it does not read its connection")


def test_a_client_may_disconnect_after_any_message(daemon):
    steps = [wire.hello(), wire.window(), wire.message(wire.REGISTER, 2, "IIi64s", 4, 0, 1, b"job"),
             wire.message(wire.APP, 0, "QQI", time.monotonic_ns(), 0, 1), wire.window(3)]
    for count in range(len(steps) + 1):
        client = RawClient(daemon)
        for step in steps[:count]:
            client.send(step)
        daemon.tap(action="down", id=count)
        client.close()
    wait_for(lambda: not daemon.app("raw"))


def test_a_window_with_a_future_timestamp_does_not_keep_the_focus(daemon):
    RawClient(daemon).greet().open_window(stamp=2**63)
    daemon.puppet("later")


def test_an_app_is_gone_with_its_process_though_its_child_has_the_sockets(daemon):
    app = daemon.puppet("parent", "fork")
    app.signal(signal.SIGKILL)
    daemon.await_log(f"parent (pid {app.pid}) has exited")
    assert not daemon.app("parent")


def test_an_app_that_execs_is_disconnected_and_left_alone(daemon):
    app = daemon.puppet("launcher")
    app.send("exec")
    daemon.await_log(f"launcher (pid {app.pid}) has disconnected")
    assert not daemon.request("close", app=app.pid)["ok"] and app.process.poll() is None


def test_a_process_whose_pidfd_a_client_sends_is_neither_traced_nor_killed(daemon):
    victim = daemon.spawn("sleep", "1000")
    pidfd = os.pidfd_open(victim.pid)
    client = RawClient(daemon)
    client.send(wire.hello(b"liar", fds=1), [pidfd])
    os.close(pidfd)
    client.open_window()
    daemon.tap()
    daemon.await_app("liar", state="stalled")
    daemon.tap()

    report = daemon.await_report()
    assert report["pid"] == os.getpid() and not any(thread["frames"]
                                                    for thread in report["threads"])
    assert "has not proven" in daemon.request("close", app="liar")["error"]
    assert victim.process.poll() is None


def test_a_corrupted_task_log_gets_no_other_process_traced(daemon):
    victim = daemon.spawn("sleep", "1000")
    app = daemon.puppet("scribbler", "on touch-down hang")
    daemon.tap()
    app.await_hang()
    log, = (fd for fd in Path(f"/proc/{app.pid}/fd").iterdir() if "anr-tasks" in os.readlink(fd))
    with open(log, "r+b", buffering=0) as memory:
        with pytest.raises(PermissionError):
            memory.truncate(0)
        # A valid header (the version, the UI thread's id and an even sequence number), and then
        # random bytes. The thread id is that of another process.
        memory.write(struct.pack("<III", 1, victim.pid, 0) + random.Random(1).randbytes(10_000))
    daemon.await_app("scribbler", state="stalled")
    daemon.tap()

    report = daemon.await_report()
    assert [thread["tid"] for thread in report["threads"]] == [app.pid]
    assert daemon.ctl("show").returncode == 0


def test_a_task_log_that_can_shrink_is_rejected(daemon):
    with open(os.memfd_create("tasks"), "wb", buffering=0) as memory:
        memory.write(struct.pack("<I", 1).ljust(16384, b"\0"))
        client = RawClient(daemon)
        client.send(wire.hello(b"shrinker", fds=2), [memory.fileno()])
        client.open_window()
        daemon.tap()
        daemon.await_app("shrinker", state="stalled")
        memory.truncate(0)
    daemon.tap()
    assert "tasks" in [item["what"] for item in daemon.await_report()["missing"]]
    assert not [fd for fd in Path(f"/proc/{daemon.pid}/fd").iterdir()
                if "memfd:tasks" in os.path.realpath(fd)]


def test_clients_past_the_limit_are_refused(daemon):
    for _ in range(255):
        RawClient(daemon)
    assert RawClient(daemon).expect_error() == (
        errno.EMFILE, f"user {os.getuid()} has reached the limit of 256 clients")


def test_windows_past_the_limit_are_denied(daemon):
    client = RawClient(daemon).greet()
    for ident in range(1, 2049):
        client.send(wire.window(ident, flags=1))
    code, text = client.expect_error(wire.DENIED)
    assert code == errno.EMFILE and "limit of 2048" in text


def test_out_of_descriptors_new_clients_are_refused_and_dispatch_goes_on(daemon):
    limits = resource.prlimit(daemon.pid, resource.RLIMIT_NOFILE)
    with daemon.connect() as status, status.makefile() as replies:
        status.sendall(b'{"cmd":"status"}\n')
        replies.readline()
        highest = max(map(int, os.listdir(f"/proc/{daemon.pid}/fd")))
        resource.prlimit(daemon.pid, resource.RLIMIT_NOFILE, (highest + 1, limits[1]))
        clients = [RawClient(daemon) for _ in range(20)]
        assert clients[-1].expect_error() == (errno.EMFILE, "anrd is out of descriptors")
        assert "out of descriptors" in daemon.ctl("status").stderr

        status.sendall(b'{"cmd":"inject","type":"key","key":"KEY_Q"}\n')
        daemon.children[0].expect(type="key", code=16, pressed=False)
    resource.prlimit(daemon.pid, resource.RLIMIT_NOFILE, limits)
