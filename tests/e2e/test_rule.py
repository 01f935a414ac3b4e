"""When an app becomes stalled or not-responding, tested with the real daemon and libanr."""
import re

import pytest

from harness import PUPPET, SOURCE, Puppet, wait_for


def hang(daemon, name="kiosk", *commands):
    app = daemon.puppet(name, "on touch-up hang", *commands)
    daemon.tap()
    app.await_hang()
    return app


@pytest.mark.threads
def test_a_hang_is_stalled_until_the_next_event_and_then_recovers(anrd):
    daemon = anrd("timeout = 1s")
    monitor = daemon.connect()
    monitor.sendall(b'{"cmd":"monitor"}\n')
    app = hang(daemon)

    stalled = daemon.await_app("kiosk", state="stalled")
    assert stalled["pid"] == app.pid and "reason" not in stalled
    assert daemon.status()["anr_count"] == 0
    assert daemon.ctl("status").returncode == 0

    daemon.key()
    status = daemon.app("kiosk")
    assert status["state"] == "not-responding"
    waited = re.fullmatch(r"Input dispatching timed out \(main is not responding\. "
                          r"Waited (\d+)ms for touch-up\)", status["reason"])
    assert int(waited[1]) >= 1000
    assert "A key waits behind unfinished events" in status["wait_reason"]
    assert daemon.ctl("status").returncode == 1
    assert status["reason"] in daemon.log()

    daemon.tap()
    app.resume()
    daemon.await_app("kiosk", state="responsive")
    assert daemon.status()["anr_count"] == 1
    assert daemon.log().count("is responsive again") == 1

    with monitor, monitor.makefile() as lines:
        changes = (re.search(r'"event":"state".*"state":"([a-z-]+)"', line) for line in lines)
        states = (change[1] for change in changes if change)
        assert [next(states) for _ in range(3)] == ["stalled", "not-responding", "responsive"]


def test_show_straight_after_the_anr_has_its_report(anrd):
    daemon = anrd("timeout = 300ms")
    app = hang(daemon)
    daemon.await_app("kiosk", state="stalled")
    daemon.tap()
    assert daemon.ask("show")["report"]["pid"] == app.pid


def test_an_event_before_the_timeout_is_no_anr(anrd):
    daemon = anrd("timeout = 1h")
    hang(daemon)
    daemon.await_behind("kiosk", 1.2)
    daemon.tap()
    daemon.reload("timeout = 1s")
    daemon.await_app("kiosk", state="stalled")
    assert daemon.status()["anr_count"] == 0


def test_the_deadline_trigger_needs_no_further_event(anrd):
    daemon = anrd("timeout = 1h\n[app kiosk]\ntimeout = 500ms\ntrigger = deadline")
    hang(daemon, "patient")
    hang(daemon, "kiosk")
    daemon.await_app("kiosk", state="not-responding", kind="input")
    assert daemon.app("patient")["state"] == "responsive"


def test_a_held_keys_repeats_and_a_focus_change_are_not_new_events(anrd):
    daemon = anrd("timeout = 700ms")
    app = daemon.puppet("kiosk", "on key hang")
    daemon.key(action="down")
    app.await_hang()
    daemon.await_app("kiosk", state="stalled")
    daemon.puppet("other")
    assert daemon.app("kiosk")["state"] == "stalled"

    app.resume()
    app.expect(type="key", pressed=False, cancelled=True)
    assert [event["repeat"] for event in app.events("key")] == [0, 0]


def test_another_app_gets_its_events_during_the_hang(anrd):
    daemon = anrd("timeout = 500ms\ntrigger = deadline")
    hang(daemon)
    daemon.await_app("kiosk", state="not-responding")
    other = daemon.puppet("other")
    other.do("rect main 400 0 400 480")
    wait_for(lambda: daemon.ask("dump")["apps"][1]["windows"][0]["rect"]["x"] == 400)
    daemon.tap(450, 20)
    daemon.key()
    other.expect(type="touch-up", x=50, y=20)
    other.expect(type="key", code=30, pressed=True, text="a")
    assert daemon.app("kiosk")["state"] == "not-responding"


def test_a_key_with_no_focused_window_is_an_anr_by_deadline(anrd):
    daemon = anrd("timeout = 500ms")
    app = daemon.puppet("kiosk", "focus", window=None)
    daemon.key()
    daemon.await_app("kiosk", state="not-responding", kind="no-focused-window")
    assert daemon.await_report()["kind"] == "no-focused-window"

    app.do("window main")
    daemon.await_app("kiosk", state="responsive")


def test_a_paused_window_is_no_anr(anrd):
    daemon = anrd("timeout = 300ms\ntrigger = deadline\ndrop-input-after = never")
    app = daemon.puppet("kiosk")
    app.do("paused main 1")
    wait_for(lambda: "paused" in daemon.app("kiosk").get("wait_reason", ""))
    daemon.key()
    wait_for(lambda: daemon.ask("dump")["dispatcher"]["recent"][-1]["age_ms"] > 900)
    assert daemon.status()["anr_count"] == 0

    app.do("paused main 0")
    app.expect(type="key", pressed=False)


def test_an_app_that_dies_ends_its_anr_and_its_unfinished_events_are_logged(anrd):
    daemon = anrd("timeout = 500ms\ntrigger = deadline")
    app = hang(daemon)
    daemon.await_report()
    app.close()
    daemon.await_log("has died, leaving unfinished 1 event (the oldest: touch-up in main")
    assert daemon.status()["apps"] == []
    assert "responsive again" not in daemon.log()
    wait_for(lambda: (daemon.reports()[0]["outcome"] or {}).get("result") == "died")


def test_taps_during_a_hang_never_reach_the_app(anrd):
    daemon = anrd("timeout = 1500ms")
    app = hang(daemon)
    for tap in range(5):
        daemon.await_behind("kiosk", tap * 0.5)
        daemon.tap(100 + tap, 100)
    app.resume()
    daemon.await_idle("kiosk")

    daemon.tap(300, 300)
    app.expect(type="touch-up", x=300)
    assert [(event["type"], event["x"]) for event in app.events() if "touch" in event["type"]] == [
        ("touch-down", 10), ("touch-up", 10), ("touch-down", 300), ("touch-up", 300)]


def test_with_drop_input_after_never_keys_typed_in_a_hang_arrive(anrd):
    daemon = anrd("timeout = 500ms\ndrop-input-after = never")
    app = hang(daemon)
    daemon.await_app("kiosk", state="stalled")
    for letter in "hello":
        daemon.key(letter)
    app.resume()
    app.expect(type="key", code=24, pressed=False)
    assert "".join(event["text"] for event in app.events("key")) == "hello"


def write_fast_mouse(path, seconds):
    """Writes a recording: a click, then 8,000 moves a second that go right and left in turn."""
    header = [line for line in (SOURCE / "tests/data/mouse.evemu").read_text().splitlines()
              if not line.startswith("E:")]
    click = ["E: 0.000000 0001 0110 1", "E: 0.000000 0000 0000 0",
             "E: 0.000100 0001 0110 0", "E: 0.000100 0000 0000 0"]
    moves = (f"E: {stamp} 0002 0000 {1 - index % 2 * 2}\nE: {stamp} 0000 0000 0"
             for index in range(8000 * seconds) for stamp in [f"{1 + index / 8000:.6f}"])
    path.write_text("\n".join([*header, *click, *moves, ""]))


def test_a_fast_mouse_in_a_long_hang_fills_no_queue(anrd, folder):
    write_fast_mouse(folder / "mouse.evemu", 15)
    daemon = anrd("timeout = 1s", ["--replay", folder / "mouse.evemu", "--replay-speed", 5])
    app = daemon.spawn(PUPPET, "kiosk", "on button hang", "window main", kind=Puppet)
    wait_for(lambda: daemon.ask("dump")["dispatcher"]["events"] == 2 + 15 * 8000)
    status = daemon.app("kiosk")
    assert status["state"] == "not-responding" and status["windows"][0]["outbound"] <= 512

    app.resume()
    daemon.await_idle("kiosk")
    daemon.key()
    app.expect(type="key", pressed=False)
    assert sum(event["dx"] for event in app.events("pointer-motion")) == 0
    assert len(app.events()) < 1000 and daemon.log().count("has connected") == 1
