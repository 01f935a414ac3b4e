"""The actions after an ANR (kill, dialog), and the delays that must not count as an ANR."""
import re
import signal
import time

from harness import wait_for

QUICK = "timeout = 400ms\ntrigger = deadline\n"
WAIT, CLOSE = 1, 2


def hang(daemon, name="kiosk", *commands):
    app = daemon.puppet(name, "on key hang", *commands)
    daemon.key()
    app.await_hang()
    return app


def await_outcome(daemon, result):
    wait_for(lambda: (daemon.reports()[-1]["outcome"] or {}).get("result") == result, result)


def test_a_kill_comes_after_the_report_and_escalates(anrd):
    daemon = anrd(QUICK + "action = kill\nkill-after = 0\nkill-grace = 300ms")
    app = hang(daemon, "kiosk", "ignore-term")
    assert app.process.wait(60) == -signal.SIGKILL
    daemon.await_log("was killed, leaving unfinished 1 event")
    log = daemon.log()
    assert log.index("has the report") < log.index("signal 15") < log.index("signal 9")
    await_outcome(daemon, "killed")


def test_the_first_signal_is_configurable_and_the_next_kill_backs_off(anrd):
    daemon = anrd(QUICK + "action = kill\nkill-after = 0\nkill-signal = USR2")
    assert hang(daemon).process.wait(60) == -signal.SIGUSR2
    daemon.reload(QUICK + "action = kill\nkill-after = 100s")
    hang(daemon)
    planned = wait_for(lambda: daemon.app("kiosk").get("kill_in_ms"))
    assert 100_000 < planned <= 200_000

    assert daemon.ctl("wait", "kiosk").returncode == 0
    assert daemon.app("kiosk")["kill_in_ms"] > 200_000


def test_an_app_that_disconnects_after_sigterm_is_still_killed(anrd):
    daemon = anrd("kill-grace = 1s")
    app = daemon.puppet("kiosk", "ignore-term")
    daemon.ask("close", app="kiosk")
    app.send("leave")
    assert app.process.wait(60) == -signal.SIGKILL


def test_close_takes_a_pid_where_a_name_is_shared(anrd):
    daemon = anrd()
    first, second = daemon.puppet("twin"), daemon.puppet("twin")
    assert "2 processes are called twin; give a PID" in daemon.ctl("close", "twin").stderr
    assert "nothing to wait for: twin is responsive" in daemon.ctl("wait", second.pid).stderr
    assert daemon.ctl("close", second.pid).returncode == 0
    assert second.process.wait(60) == -signal.SIGTERM and first.process.poll() is None


def test_the_dialog_is_asked_again_after_wait_and_close_kills(anrd):
    daemon = anrd(QUICK)
    dialog = daemon.puppet("dialog", "dialog", window=None)
    app = hang(daemon)
    prompt = dialog.expect(type="prompt", name="kiosk", pid=app.pid)
    assert prompt["text"] == daemon.await_report()["summary"]
    dialog.do(f"answer {prompt['id']} {WAIT}")
    dialog.expect(type="prompt-end", id=prompt["id"])

    again = dialog.expect(type="prompt", pid=app.pid)
    dialog.do(f"answer {again['id']} {CLOSE}")
    assert app.process.wait(60) == -signal.SIGTERM
    dialog.expect(type="prompt-end", id=again["id"])


def test_prompts_come_one_at_a_time_and_go_on_recovery(anrd):
    daemon = anrd(QUICK)
    first = hang(daemon, "first")
    daemon.await_report()
    second = hang(daemon, "second")
    daemon.await_report(2)
    dialog = daemon.puppet("dialog", "dialog", window=None)
    dialog.expect(type="prompt", name="first")
    first.resume()
    dialog.expect(type="prompt", name="second")
    second.resume()
    await_outcome(daemon, "recovered")
    wait_for(lambda: [event["type"] for event in dialog.events("prompt", "prompt-end")] == [
        "prompt", "prompt-end"] * 2)


def test_an_app_with_no_visible_window_gets_the_background_action(anrd):
    daemon = anrd("background-action = kill\nkill-after = 0")
    dialog = daemon.puppet("dialog", "dialog", window=None)
    app = daemon.puppet("worker", window=None)
    app.do("deadline job 200")
    assert app.process.wait(60) == -signal.SIGTERM
    assert not dialog.events("prompt")


def assert_real_hang_is_an_anr(daemon, app):
    daemon.await_idle("kiosk")
    assert daemon.status()["anr_count"] == 0
    app.do("on key hang")
    daemon.key()
    daemon.await_app("kiosk", state="not-responding")


def test_a_stopped_app_has_no_anr(anrd):
    daemon = anrd("timeout = 1s\ntrigger = deadline")
    app = daemon.puppet("kiosk")
    app.signal(signal.SIGSTOP)
    daemon.await_app("kiosk", suspended="stopped")
    daemon.tap()
    daemon.await_behind("kiosk", 3)
    daemon.tap()
    assert daemon.app("kiosk")["state"] == "responsive"
    app.signal(signal.SIGCONT)
    assert_real_hang_is_an_anr(daemon, app)
    assert "was slow" not in daemon.log()


def test_time_in_which_the_daemon_did_not_run_does_not_count(anrd):
    daemon = anrd("timeout = 2s\ntrigger = deadline")
    app = daemon.puppet("kiosk", "on touch-up hang")
    daemon.tap()
    app.await_hang()
    daemon.process.send_signal(signal.SIGSTOP)
    time.sleep(4)
    daemon.process.send_signal(signal.SIGCONT)
    status = daemon.app("kiosk")
    assert status["windows"][0]["head_age_ms"] >= 4000 and status["state"] == "responsive"
    app.resume()
    assert_real_hang_is_an_anr(daemon, app)


def test_a_busy_period_is_no_anr_until_max_busy(anrd):
    daemon = anrd(QUICK + "max-busy = 3s")
    daemon.puppet("kiosk", "on key busy 3600000", "on key hang")
    daemon.key()
    daemon.await_app("kiosk", busy=True, state="responsive")
    assert daemon.await_app("kiosk", state="not-responding")["windows"][0]["head_age_ms"] >= 3000


def test_the_multiplier_scales_the_timeout(anrd):
    daemon = anrd(QUICK + "timeout-multiplier = 3")
    hang(daemon)
    report = daemon.await_report()
    assert report["timeout_ms"] == 1200 <= report["waited_ms"]


def test_a_slow_event_leaves_one_line_with_its_top_function(anrd):
    daemon = anrd("timeout = 1h")
    app = hang(daemon)
    daemon.await_behind("kiosk", 2.5)
    app.resume()
    daemon.await_log("was slow: main spent")
    assert "ms on key, mostly in stuck_in_handler" in daemon.log()
    assert not daemon.reports()


def test_a_ping_finds_a_hang_with_no_input(anrd):
    daemon = anrd("timeout = 500ms")
    app = daemon.puppet("wayland", "ping 100", window=None)
    wait_for(lambda: re.search(r"response_seconds_count.* [1-9]", daemon.ask("metrics")["text"]))
    app.send("hang render")
    report = daemon.await_report()
    assert (report["kind"], report["culprit"]) == ("ping", "render")
    app.resume()
    daemon.await_app("wayland", state="responsive")
    assert len(app.events()) == 1
