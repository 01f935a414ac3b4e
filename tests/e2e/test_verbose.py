"""What anrd --verbose logs, and what it must not."""
import re


def lines_matching(daemon, pattern):
    return re.findall(f"^anrd: {pattern}$", daemon.log(), re.M)


def test_each_routing_decision_is_logged_without_key_or_position(anrd):
    daemon = anrd("timeout = 1h", ["--verbose"])
    daemon.tap(123, 321)
    app = daemon.puppet("kiosk")
    daemon.tap(123, 321)
    daemon.key("KEY_Q")
    app.expect(type="key", pressed=False)

    window = f"the window main of kiosk (pid {app.pid})"
    assert lines_matching(daemon, "input: (.*)") == [
        "touch-down goes to no window", "touch-up goes to no window",
        f"touch-down is queued for {window}", f"touch-up is queued for {window}",
        f"key is queued for {window}", f"key is queued for {window}",
    ]


def test_each_change_of_a_hang_is_logged(anrd):
    daemon = anrd("timeout = 2s\naction = report", ["--verbose"])
    app = daemon.puppet("kiosk", "on touch-up hang")
    daemon.tap()
    daemon.await_app("kiosk", state="stalled")
    daemon.tap()
    daemon.await_report()
    daemon.ask("close", app="kiosk")
    daemon.await_log("was killed")

    assert lines_matching(daemon, rf"kiosk \(pid {app.pid}\): (.*)") == [
        "lateness: none -> lagging",
        "lateness: lagging -> stalled", "state: responsive -> stalled",
        "lateness: stalled -> anr", "state: stalled -> not-responding",
        "kill: none -> signalled",
    ]
    daemon.await_log("-> over")
    assert lines_matching(daemon, rf"probe: hang 1 \(pid {app.pid}\): .* -> (.*)")[-5:] == [
        "gathering", "storing", "stored", "storing-outcome", "over"]
    assert lines_matching(daemon, "input: touch-down (is .*) for .*") == [
        "is queued", "is discarded"]


def test_none_of_it_is_logged_without_the_option(anrd):
    daemon = anrd("timeout = 300ms")
    daemon.puppet("kiosk", "on touch-up hang")
    daemon.tap()
    daemon.await_app("kiosk", state="stalled")
    assert "is stalled" in daemon.log()
    assert "input:" not in daemon.log() and " -> " not in daemon.log()
