"""anrd survives failing allocations, and a short run of the soak test in bench/soak.py."""
import itertools
import json
import signal
import socket
from contextlib import closing

import pytest

import soak
import wire
from allocations import Allocations
from harness import MAX_WAIT
from rig import PipedDaemon
from skips import needs_piped_daemon


@needs_piped_daemon
@pytest.mark.threads
def test_a_short_soak_pairs_every_press_and_leaks_no_descriptor(folder):
    soak.check(folder, 16 * soak.ROUND_EVENTS)


def exchange(connection, *packets):
    """Sends the packets, and returns all that arrives until the daemon closes the connection."""
    received = b""
    with connection:
        try:
            for packet in packets:
                connection.send(packet)
            connection.shutdown(socket.SHUT_WR)
            while part := connection.recv(65536):
                received += part
        except ConnectionError:
            pass
    return received


def act_as_app(daemon):
    exchange(wire.RawClient(daemon).socket, wire.hello(), wire.window(flags=2, rect=(0, 0, 9, 9)),
             wire.message(wire.REGISTER, 2, "IIi64s", 1, 0, 0, b"sync"),
             wire.message(wire.REGISTER, 3, "IIi64s", 2, 0, 0, b"news"),
             wire.message(wire.REGISTER, 4, "IIi64s", 4, 0, 3600_000, b"save"),
             wire.message(wire.REQUEST, 5, "II64s64sI", 1, 0, b"raw", b"sync", 0),
             wire.message(wire.REQUEST, 6, "II64s64sI", 4, 4, b"", b"news", 0))


def make_request(**request):
    def send_request(daemon):
        for line in exchange(daemon.connect(), json.dumps(request).encode() + b"\n").splitlines():
            assert isinstance(json.loads(line), dict)
    return send_request


def reload(daemon):
    daemon.process.send_signal(signal.SIGHUP)
    # This waits for the reload: the daemon handles the signal no later than in the turn of its loop
    # that accepts this connection.
    exchange(daemon.connect())


SCENARIOS = {
    "app": act_as_app,
    "reload": reload,
    "inject": make_request(cmd="inject", type="tap", x=5, y=5),
    "broadcast": make_request(cmd="broadcast", action="news", ordered=True),
    **{cmd: make_request(cmd=cmd) for cmd in ("dump", "devices", "metrics", "list")},
}


@pytest.mark.parametrize("name", SCENARIOS)
@pytest.mark.parametrize("count", [1, 2**40], ids=["one", "all-from-then-on"])
def test_any_allocation_may_fail(anrd, folder, name, count):
    """Repeats a scenario, failing its first allocation, then its second, and so on.

    Each time the daemon must reply or close the connection. At the end it must exit without a leak.
    """
    allocations = Allocations(folder / "count")
    daemon = anrd(env=allocations.env)
    bystander = daemon.puppet("bystander")
    for nth in itertools.count(1):
        allocations.fail(nth, count)
        SCENARIOS[name](daemon)
        if not allocations.stop_failing():
            break
    assert nth > 3
    daemon.key("KEY_Z")
    bystander.expect(type="key", code=44, pressed=False)
    assert bystander.lines.count({"connected": True, "error": 0, "message": ""}) == 1


@needs_piped_daemon
@pytest.mark.parametrize("gesture", ["key", "tap", "stroke"])
def test_input_needs_no_allocation(folder, gesture):
    ours, apps = Allocations(folder / "daemon"), Allocations(folder / "app")
    with closing(PipedDaemon(folder, env=ours.env).start()) as daemon:
        meter = daemon.meter(gesture, apps.env)
        meter.time_events(4)
        assert ours.count > 0 and apps.count > 0
        for allocations in ours, apps:
            allocations.fail(1, 2**40)
        assert len(meter.time_events(200)) == 200
        assert not ours.stop_failing() and not apps.stop_failing()


def test_an_anr_without_memory_still_ends_in_a_kill(anrd, folder):
    allocations = Allocations(folder / "count")
    daemon = anrd("timeout = 2s\ntrigger = deadline\naction = kill\nkill-after = 0",
                  env=allocations.env)
    app = daemon.puppet("kiosk", "on touch-up hang")
    daemon.tap()
    app.await_hang()
    allocations.fail(1, 2**40)
    assert app.process.wait(MAX_WAIT) == -signal.SIGTERM
    assert allocations.stop_failing()
    assert daemon.status()["anr_count"] == 1
