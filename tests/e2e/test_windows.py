"""Windows and focus, as an app sees them through libanr."""
import errno

import pytest

from harness import wait_for

TOUCH_MODAL, WATCH_OUTSIDE, SPY = 1 << 4, 1 << 5, 1 << 6


def test_a_key_follows_the_focus_that_the_tap_before_it_has_moved(anrd):
    daemon = anrd()
    app = daemon.puppet("kiosk", "window field")
    app.do("on touch-up focus field")
    with daemon.connect() as connection:
        connection.sendall(b'{"cmd":"inject","type":"tap","x":1,"y":1}\n'
                           b'{"cmd":"inject","type":"key","key":"a"}\n')
        assert app.expect(type="key", pressed=True)["window"] == "field"


def test_taps_that_are_already_in_the_socket_are_discarded_too(anrd):
    daemon = anrd("timeout = 1s")
    app = daemon.puppet("kiosk")
    app.send("hang idle")
    app.await_hang()
    daemon.tap(1, 1)
    daemon.tap(2, 2)
    daemon.await_app("kiosk", state="stalled")
    app.resume()
    daemon.await_idle("kiosk")
    daemon.tap(3, 3)
    app.expect(type="touch-up")
    assert [event["x"] for event in app.events("touch-down", "touch-up", "touch-cancel")] == [3, 3]


def test_an_anr_cancels_held_touches_and_keys(anrd):
    daemon = anrd("timeout = 500ms\ntrigger = deadline")
    app = daemon.puppet("kiosk", "on key hang")
    daemon.tap(action="down")
    daemon.key(action="down")
    daemon.await_app("kiosk", state="not-responding")
    app.resume()
    app.expect(type="touch-cancel")
    app.expect(type="key", pressed=False, cancelled=True)
    daemon.tap(action="up")
    daemon.key(action="up")
    daemon.await_idle("kiosk")
    assert len(app.events("key", "touch-up")) == 2


def test_the_system_window_gets_the_home_key_while_the_app_hangs(anrd):
    daemon = anrd()
    shell = daemon.puppet("shell", "hidden bar", "layer bar 400", "flags bar 2",
                          "rect bar 0 470 0 10",
                          "visible bar 1", window=None)
    app = daemon.puppet("kiosk", "on key hang")
    daemon.key()
    app.await_hang()
    daemon.key("KEY_HOMEPAGE")
    shell.expect(type="key", code=172, pressed=False)


def test_a_spy_needs_a_grant_even_from_an_admin(anrd):
    daemon = anrd()
    app = daemon.puppet("kiosk")
    spy = daemon.puppet("spy", "hidden all", f"flags all {SPY}", "visible all 1", window=None)
    assert "needs the grant 'spy'" in spy.expect(error=-errno.EACCES)["message"]
    daemon.tap(1, 1)
    app.expect(type="touch-up")

    daemon.reload(f"[app spy]\nuser = {daemon.app('spy')['uid']}\ngrants = spy")
    daemon.tap(2, 2)
    app.expect(type="touch-up", x=2)
    assert spy.expect(type="touch-up")["x"] == 2


def test_a_window_may_be_destroyed_before_its_event_is_finished(anrd):
    daemon = anrd("timeout = 300ms\ntrigger = deadline")
    app = daemon.puppet("kiosk", "window below", "on touch-down keep")
    daemon.tap(action="down")
    daemon.await_app("kiosk", state="not-responding")
    app.do("destroy main", "finish")
    daemon.await_app("kiosk", state="responsive")
    wait_for(lambda: daemon.app("kiosk")["windows"][0]["focused"])


@pytest.mark.parametrize("command, error", [
    ("window " + "x" * 64, errno.ENAMETOOLONG),
    ("window ", errno.EINVAL),
    ("rect main 0 0 -1 5", errno.EINVAL),
    ("layer main 501", errno.EINVAL),
    ("flags main 1", errno.EINVAL),
    ("raise missing", errno.EINVAL),
    ("deadline-end 99", errno.ENOENT),
    ("foreground missing", errno.ENOENT),
    ("abort", errno.EINVAL),
    ("broadcast action 256", errno.EINVAL),
    ("broadcast action 0 " + "x" * 4096, errno.E2BIG),
], ids=lambda value: str(value)[:20])
def test_a_bad_call_returns_its_errno(anrd, command, error):
    app = anrd().puppet("kiosk")
    app.send(command)
    assert app.expect("done")["done"] == -error
