"""Starting, reloading and stopping anrd, and how that affects connected apps."""
import errno
import os
import signal
import subprocess
from pathlib import Path

import pytest

from harness import ANRD, BUILD, Puppet, PUPPET, children_of, wait_for


def run_anrd(*arguments):
    return subprocess.run([ANRD, *arguments], capture_output=True, text=True, timeout=60,
                          check=False)


@pytest.mark.parametrize("arguments, cause", [
    (["--replay-speed", "0"], "'0' is not a number from"),
    (["--user", "no-such-user"], "there is no user 'no-such-user'"),
    (["--config", "/nowhere/anrd.conf"], "/nowhere/anrd.conf: "),
    (["--replay", "/nowhere/taps"], "/nowhere/taps: "),
    (["--runtime-dir", "/dev/null/run"], "cannot set up /dev/null/run: Not a directory"),
    (["now"], "unexpected argument 'now'"),
])
def test_an_error_at_startup_names_its_cause(folder, arguments, cause):
    result = run_anrd("--no-devices", "--runtime-dir", folder / "run", "--state-dir",
                      folder / "state", *arguments)
    assert result.returncode != 0 and cause in result.stderr and "Sanitizer" not in result.stderr


def test_check_config_prints_the_effective_settings(folder):
    path = folder / "anrd.conf"
    path.write_text("[app kiosk]\ntimeout = 8000 ms\nunit = kiosk\nreceivers = save:-3, wake\n")
    result = run_anrd("--config", path, "--check-config")
    section = result.stdout.split("[app kiosk]")[1]
    for line in ("timeout = 8s", "unit = kiosk.service", "receivers = save:-3 wake:0"):
        assert f"\n{line}\n" in section

    path.write_text("[keyboard]\nlayout = nonesuch\n")
    result = run_anrd("--config", path, "--check-config")
    assert result.returncode == 1 and "nonesuch" in result.stderr


def test_a_second_daemon_leaves_the_first_alone(anrd):
    daemon = anrd()
    result = run_anrd(*daemon.command[1:])
    assert result.returncode == 1 and "another anrd is listening" in result.stderr
    assert daemon.status()["ok"]


@pytest.mark.threads
def test_a_reload_applies_and_a_failed_one_keeps_the_settings(anrd):
    daemon = anrd()
    app = daemon.puppet("kiosk")
    daemon.reload("timeout = 7s\n[keyboard]\nlayout = de\n[display]\nsize = 1024x600")
    daemon.write_config("timeout = 9s\ntimeuot = 1s")
    daemon.process.send_signal(signal.SIGHUP)
    daemon.await_log("anrd.conf:5: unknown key 'timeuot'")

    assert daemon.app("kiosk")["timeout_ms"] == 7000
    daemon.key("KEY_Y")
    daemon.tap(1000, 590)
    app.expect(type="key", text="z")
    app.expect(type="touch-up", x=1000, y=590)


def test_an_app_may_start_before_the_daemon(anrd):
    daemon = anrd(started=False)
    app = daemon.spawn(PUPPET, "early", kind=Puppet)
    app.do("window main")
    assert "cannot connect" in app.expect(connected=False, error=-errno.ENOENT)["message"]
    app.expect(type="reply", id=app.do("broadcast hello"), error=-errno.ENOTCONN)
    daemon.start()
    app.expect(type="focus", value=1)


def test_no_call_blocks_while_the_daemon_is_stopped(anrd):
    daemon = anrd()
    app = daemon.puppet("kiosk")
    daemon.process.send_signal(signal.SIGSTOP)
    app.do(*(f"rect main {x} 0 100 100" for x in range(600)), "window second")
    late = daemon.spawn(PUPPET, "late", kind=Puppet)
    late.expect(connected=False, error=-errno.EINPROGRESS)

    daemon.process.send_signal(signal.SIGCONT)
    app.expect(type="focus", window="second", value=1)
    assert daemon.ask("dump")["apps"][0]["windows"][0]["rect"]["x"] == 599


def test_after_kill_9_in_mid_gesture_apps_get_cancels_and_their_state_is_restored(anrd):
    daemon = anrd()
    below = daemon.puppet("below", "service sync", "receiver save 3")
    above = daemon.puppet("above")
    above.do("rect main 0 0 100 100")
    below.do("focus main")
    below.expect(type="focus", value=1)
    descriptor = below.do("fd")
    daemon.ask("start-service", app="below", name="sync")
    daemon.tap(50, 50, action="down")
    daemon.key(action="down")
    above.expect(type="touch-down")
    below.expect(type="key", pressed=True)
    probe, = children_of(daemon.pid)

    daemon.stop(signal.SIGKILL)
    above.expect(type="touch-cancel")
    below.expect(type="key", pressed=False, cancelled=True)
    wait_for(lambda: not Path(f"/proc/{probe}/fd/2").exists(), "the probe to go")
    daemon.start()
    wait_for(lambda: [app["windows"][0]["focused"] for app in map(daemon.app, ("below", "above"))
                      if app.get("windows")] == [True, False])

    assert below.do("fd") == descriptor
    restored = daemon.await_app("below", receivers=[{"name": "save", "priority": 3}])
    assert restored["services"][0]["started"]
    daemon.tap(60, 60)
    daemon.key("KEY_B")
    above.expect(type="touch-up", x=60)
    below.expect(type="key", code=48)


def test_when_the_probe_dies_the_daemon_exits_to_be_restarted(anrd):
    daemon = anrd()
    probe, = children_of(daemon.pid)
    os.kill(probe, signal.SIGKILL)
    assert daemon.process.wait(60) == 1
    daemon.process = None
    assert "the probe has died" in daemon.log()


def test_a_clean_stop_leaves_no_socket_and_no_probe(anrd):
    daemon = anrd()
    probe, = children_of(daemon.pid)
    assert daemon.stop(signal.SIGINT) == 0
    assert not list(daemon.runtime_dir.iterdir()) and not Path(f"/proc/{probe}").exists()


@pytest.mark.parametrize("has_fallback", [True, False], ids=["fallback", "no-folder"])
def test_without_a_state_directory_input_and_anrs_go_on(anrd, has_fallback):
    daemon = anrd("timeout = 300ms\ntrigger = deadline\naction = kill\nkill-after = 0",
                  started=False)
    daemon.state_dir.write_text("a file")
    app = daemon.start().puppet("kiosk", "on key hang")
    if not has_fallback:
        (daemon.runtime_dir / "reports").write_text("a file")
    daemon.key()
    assert app.process.wait(60) == -signal.SIGTERM
    daemon.await_log("has the report" if has_fallback else "has no stored report")
    if has_fallback:
        assert daemon.ask("show")["report"]["app"] == "kiosk"


@pytest.mark.parametrize("folder_name", ["dispatch", "components", "episode", "watch"])
def test_the_core_makes_no_system_call_and_reads_no_clock(folder_name):
    def symbols(*options):
        archive = BUILD / "daemon" / folder_name / f"lib{folder_name}.a"
        output = subprocess.run(["nm", *options, archive], capture_output=True, text=True,
                                check=True)
        return {line.split()[-1] for line in output.stdout.splitlines() if " " in line}

    pure = {"malloc", "realloc", "free", "memcpy", "memmove", "memset", "strcmp", "strnlen",
            "strtoul", "strerror", "snprintf", "vsnprintf"}
    needed = symbols("--undefined-only") - symbols("--defined-only")
    assert symbols("--defined-only")
    assert {name for name in needed if not name.startswith(("__", "_GLOBAL_"))} <= pure
    assert not any("time" in name or "clock" in name or "syscall" in name for name in needed)
