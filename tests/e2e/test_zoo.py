"""The report on each hanging app of tests/zoo has the right cause, culprit and wait chain."""
import platform
import re
import subprocess

import pytest

from harness import BUILD
from zoo import (CONFIG, TIMEOUT, ZOO, await_overdue, await_samples, function_names,
                 start_without_perf, start_zoo_app, trigger_anr)

# The last link of many chains: the thread "sync" holds the lock and sleeps in hold_on().
HELD = "sync:hold_on:timer"
# For each case: the cause, the culprit, what the UI thread waits for, and each further link of the
# wait chain as "thread:function:what it waits for". The last two kinds are regular expressions.
CASES = {
    "spin": ("busy-loop", "lay_out"),
    "spin-inlined": ("busy-loop", "paint"),
    "spin-in-libc": ("busy-loop", "clear_tiles"),
    "spin-in-memcpy": ("busy-loop", "scroll_banner"),
    "spin-in-division": ("busy-loop", "find_check_digit"),
    "spin-in-kernel": ("busy-loop", "await_flag_file"),
    "spin-deep": ("busy-loop", "descend"),
    "spin-in-task": ("busy-loop", "indexing"),
    "backlog": ("backlog", "thumbnail"),
    "backlog-tiny": ("backlog", "thumbnail"),
    "backlog-of-many-names": ("backlog", "draw_tiles"),
    "deaf-loop": ("not-reading", "run_modal_loop"),
    "deaf-loop-on-a-pipe": ("not-reading", "run_own_loop"),
    "never-finishes": ("not-reading", "main"),
    "sleep": ("sleep", "back_off", "timer"),
    "sleep-by-tail-call": ("sleep", "settle", "timer"),
    "sleep-in-pause": ("sleep", "halt", "signal"),
    "sleep-in-signal-handlers": ("sleep", "flush_journal", "timer"),
    "sleep-in-a-loop": ("sleep", "await_sensor"),
    "sleep-in-select": ("sleep", "delay", "timer"),
    "sleep-in-short-polls": ("sleep", "await_modem"),
    "sleep-on-a-timerfd": ("sleep", "pace", "timer"),
    "device": ("io-wait", "read_serial", "device"),
    "ioctl": ("io-wait", "pause_printer", "device"),
    "tcp": ("io-wait", "fetch_weather", "network"),
    "tcp-by-poll": ("io-wait", "await_reply", "network"),
    "tcp-beside-a-wake-up-pipe": ("io-wait", "download", "network"),
    "socketpair": ("ipc-wait", "ask_prices", "unix-socket", "pricesd:retry:timer"),
    "server-by-poll": ("ipc-wait", "call_server", "unix-socket", "pricesd:crunch:"),
    "idle-server": ("ipc-wait", "await_lost_reply", "unix-socket",
                    "pricesd:serve_idly:unix-socket"),
    "pipe": ("ipc-wait", "read_output", "pipe", "pricesd:retry:timer"),
    "full-pipe": ("ipc-wait", "write_log", "pipe", "pricesd:retry:timer"),
    "full-pipe-with-threads": ("ipc-wait", "write_log", "pipe", "pricesd:retry:timer"),
    "child-by-poll": ("ipc-wait", "read_both_outputs", "pipe", "pricesd:retry:timer"),
    "fifo": ("ipc-wait", "open_fifo", "pipe"),
    "child": ("ipc-wait", "run_script", "child", "sh:.*:child", "sleep:.*:timer"),
    "mutex": ("lock-wait", "load_prices", "mutex", HELD),
    "mutex-inheriting": ("lock-wait", "load_prices", "mutex", HELD),
    "mutex-robust": ("lock-wait", "load_prices", "mutex", HELD),
    "mutex-recursive": ("lock-wait", "load_prices", "mutex", HELD),
    "mutex-error-checking": ("lock-wait", "load_prices", "mutex", HELD),
    "mutex-shared": ("lock-wait", "load_prices", "mutex", "pricesd:hold_on:timer"),
    "mutex-abandoned": ("lock-wait", "load_prices", "mutex"),
    "mutex-forged": ("lock-wait", "load_prices", "mutex"),
    "main-thread-exited": ("lock-wait", "load_prices", "mutex", HELD),
    "rwlock-reader": ("lock-wait", "read_table", "rwlock", HELD),
    "rwlock-writer": ("lock-wait", "write_table", "rwlock", HELD),
    "stdio-lock": ("lock-wait", "log_touch", "mutex", HELD),
    "condition": ("lock-wait", "await_decoder", "condition"),
    "semaphore": ("lock-wait", "take_buffer", "semaphore|futex"),
    "join": ("lock-wait", "stop_uploader", "join", HELD),
    "flock": ("lock-wait", "open_database", "file-lock", "backup:hold_on:timer"),
    "fcntl-lock": ("lock-wait", "open_database", "file-lock", "backup:hold_on:timer"),
    "ofd-lock": ("lock-wait", "open_database", "file-lock", "backup:hold_on:timer"),
    "cxx-mutex": ("lock-wait", "shop::Basket::total", "mutex", "sync:shop::Basket::hold:timer"),
    "cxx-condition": ("lock-wait", "shop::Basket::take", "condition"),
    "cxx-lambda": ("sleep", "animate::{lambda#1}"),
    "cxx-future": ("lock-wait", "await_result", "futex"),
    "glib-callback": ("lock-wait", "on_refresh", "mutex|futex"),
    "deadlock": ("deadlock", "load_prices", "mutex", "sync:save_settings:mutex"),
    "deadlock-with-self": ("deadlock", "load_prices", "mutex"),
    "behind-a-deadlock": ("deadlock", "load_prices", "mutex", "saver:save_settings:mutex",
                          "sync:load_prices:mutex"),
    "deadlock-with-child": ("deadlock", "collect_output", "child", "exporter:write_log:pipe"),
}


def report_on(daemon, name, folder, **options):
    start_zoo_app(daemon, name, folder, **options)
    trigger_anr(daemon)
    return daemon.await_report()


def check(report, cause, culprit, wait=None, *links):
    assert (report["cause"], report["culprit"]) == (cause, culprit), report["summary"]
    assert culprit in report["summary"]
    chain = [f"{link['name']}:{link.get('function')}:{link.get('waits_for', {}).get('type', '')}"
             for link in report["wait_chain"]]
    if wait:
        assert re.fullmatch(" ".join([f"zoo[^:]*:{culprit}:({wait})", *links]), " ".join(chain))
        assert len(chain) == 1 + len(links)
    assert ({link["tid"] for link in report["wait_chain"]} <=
            {thread["tid"] for thread in report["threads"]})


@pytest.mark.parametrize("name", CASES)
def test_cause_and_culprit(anrd, folder, name):
    check(report_on(anrd(CONFIG), name, folder), *CASES[name])


@pytest.mark.parametrize("name, culprit", [("spin-in-turns", "typeset"),
                                           ("spin-in-mutual-recursion", "fit_box")])
def test_functions_that_alternate_always_get_the_same_culprit(anrd, folder, name, culprit):
    daemon = anrd(CONFIG)
    start_zoo_app(daemon, name, folder)
    trigger_anr(daemon, 3)
    check(daemon.await_report(), "busy-loop", culprit)


@pytest.mark.parametrize("name", ["spin", "spin-in-kernel", "server-by-poll"])
def test_running_threads_get_their_stacks_without_perf_events(anrd, folder, name):
    check(report_on(start_without_perf(anrd(CONFIG, started=False)), name, folder), *CASES[name])


@pytest.mark.parametrize("name", ["sleep", "full-pipe", "tcp", "deaf-loop", "cxx-mutex"])
def test_frame_pointers_and_no_inlining(anrd, folder, name):
    report = report_on(anrd(CONFIG), name, folder, build="zoo-unoptimised")
    check(report, *CASES[name])
    assert any(report["frames"][index].get("function") == "main"
               for stack in report["stacks"] for index in stack["frames"])


@pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86-64 recovers the frame pointer")
@pytest.mark.parametrize("name, expected", [
    ("old-frames-in-an-array", ["write_below_array", "flush_by_pointer", "run_loop", "main"]),
    ("old-frames-in-alloca", ["write_below_alloca", "flush_directly", "run_loop", "main"]),
])
def test_calls_that_have_returned_are_not_in_the_stack(anrd, folder, name, expected):
    frames = report_on(anrd(CONFIG), name, folder, build="zoo-unoptimised")["threads"][0]["frames"]
    names = [frame.get("function") for frame in frames]
    assert names[1:names.index("main") + 1] == expected


@pytest.mark.parametrize("name", ["full-pipe", "device", "deadlock-with-child"])
def test_the_culprit_does_not_depend_on_lazy_binding(anrd, folder, name):
    """Lazy binding saves the vector registers on the stack, which overwrites old frames."""
    check(report_on(anrd(CONFIG), name, folder, wrapper=["env", "LD_BIND_NOW=1"]), *CASES[name])


@pytest.mark.parametrize("path, source, found", [
    ("app.dbg", "zoo", True),
    (".debug/app.dbg", "zoo", True),
    ("app.dbg", "zoo-unoptimised", False),
    ("elsewhere/app.dbg", "zoo", False),
])
def test_a_debug_link_is_followed_to_a_file_of_the_same_build(anrd, folder, path, source, found):
    program, debug_file = folder / "device/app", folder / "device" / path
    debug_file.parent.mkdir(parents=True)
    subprocess.run(["strip", "-o", program, ZOO / "zoo"], check=True)
    subprocess.run(["objcopy", "--only-keep-debug", ZOO / source, debug_file], check=True)
    subprocess.run(["objcopy", f"--add-gnu-debuglink={debug_file}", program], check=True)
    report = report_on(anrd(CONFIG), "mutex", folder, build=program,
                       wrapper=["env", f"LD_LIBRARY_PATH={BUILD}/client-lib"])
    assert re.fullmatch("load_prices" if found else r"app\+0x[0-9a-f]+", report["culprit"])


@pytest.mark.parametrize("name", ["spin", "mutex"])
def test_a_stripped_app_is_named_by_offsets_that_are_the_same_in_each_run(anrd, folder, name):
    daemon = anrd(CONFIG)
    for count in 1, 2:
        app = start_zoo_app(daemon, name, folder, build="zoo-stripped")
        trigger_anr(daemon)
        report = daemon.await_report(count)
        app.close()

    frame = next(frame for frame in report["frames"] if frame.get("own") and
                 report["culprit"] == f"zoo-stripped+{frame['entry']}")
    notes = subprocess.check_output(["readelf", "-n", ZOO / "zoo-stripped"], text=True)
    assert report["cause"] == CASES[name][0]
    assert "function" not in frame and f"Build ID: {frame['build_id']}" in notes
    assert report["repeats"]["count"] == 2


def test_the_summary_follows_the_chain_across_threads_and_processes(anrd, folder):
    report = report_on(anrd(CONFIG), "chain", folder)
    ui, sync, server = report["wait_chain"]
    assert re.fullmatch(
        r"zoo's UI thread waited \d+\.\d s in load_prices\(\) for a mutex held by thread \"sync\", "
        r"which waits in fetch_prices\(\) on a socket to pricesd "
        rf"\(pid {server['pid']}\), which sleeps in retry\(\)\.", report["summary"])
    assert (ui["waits_for"]["tid"], sync["waits_for"]["tid"]) == (sync["tid"], server["tid"])
    assert ui["pid"] == sync["pid"] == report["pid"] != server["pid"]
    assert "retry" in function_names(report["threads"][-1])


def test_a_process_keeps_its_name_when_its_main_thread_exits(anrd, folder):
    report = report_on(anrd(CONFIG), "main-thread-exited", folder)
    assert 'held by thread "sync"' in report["summary"]


def test_frames_lead_to_their_source_lines(anrd, folder):
    report = report_on(anrd(CONFIG), "spin-inlined", folder)
    frames = report["frames"]
    inner = next(frame for frame in frames if frame.get("function") == "blend_row")
    outer = next(frame for frame in frames if frame.get("function") == "paint")
    assert inner["inlined"] and "inlined" not in outer and outer["file"].endswith("zoo/work.c")
    output = subprocess.check_output(
        ["addr2line", "--inlines", "--basenames", "-e", outer["module"], outer["offset"]],
        text=True)
    assert output.splitlines()[-1].split()[0] == f"work.c:{outer['line']}"


def test_a_report_has_every_thread_the_timeline_and_the_system(anrd, folder):
    report = report_on(anrd(CONFIG), "many-threads", folder)
    threads, samples, system = report["threads"], report["samples"], report["system"]

    assert sorted(thread["name"] for thread in threads) == ["pool"] * 30 + ["sync", "zoo"]
    assert all(not thread["partial"] and thread["state"] == "S" for thread in threads)
    assert [thread["syscall"] for thread in threads[:2]] == ["futex", "clock_nanosleep"]
    assert len(samples) >= 3 and {sample["task"] for sample in samples} == {"touch-down"}
    assert all(one["at_ms"] + one["duration_ms"] == other["at_ms"]
               for one, other in zip(samples, samples[1:]))
    assert [(task["name"], task["kind"]) for task in report["tasks"] if task.get("open")] == [
        ("touch-down", "event")]
    assert 0 < system["memory"]["app_rss_kb"] < system["memory"]["total_kb"]
    assert len(system["load"]) == 3 and report["dispatcher"]


def test_threads_that_wake_all_the_time_get_their_stacks(anrd, folder):
    threads = report_on(anrd(CONFIG), "ticking-threads", folder)["threads"]
    assert sum("tick" in function_names(thread) for thread in threads) == 30


def test_a_busy_app_is_among_the_top_users_of_the_cpu(anrd, folder):
    report = report_on(anrd(CONFIG), "needs-cpu", folder)
    used = [user["cpu_ms"] for user in report["system"]["top"]]
    assert used == sorted(used, reverse=True)
    assert report["pid"] in [user["pid"] for user in report["system"]["top"]] or (
        len(used) == 5 and used[-1] + 30 >= report["system"]["ui_thread"]["cpu_ms"])


@pytest.mark.parametrize("name, culprit, later", [
    ("earlier-function", "parse_catalogue", "draw_catalogue"),
    ("earlier-task", "parse", "draw_catalogue"),
    ("earlier-caller", "fetch_catalogue", "fetch_covers")])
def test_long_work_is_blamed_and_not_the_short_work_after_it(anrd, folder, name, culprit, later):
    daemon = anrd(CONFIG)
    app = start_zoo_app(daemon, name, folder)
    daemon.tap()
    await_samples(daemon)
    await_overdue(daemon, "zoo", 1.5)
    app.send_line()
    app.expect(says="second")
    daemon.tap()
    report = daemon.await_report()
    check(report, "earlier-task", culprit)
    assert later in function_names(report["threads"][0])


def test_more_events_than_the_app_can_handle_are_a_backlog(anrd, folder):
    daemon = anrd(CONFIG + "\ntrigger = deadline")
    start_zoo_app(daemon, "backlog-of-events", folder)
    for _ in range(60):
        daemon.tap()
    check(daemon.await_report(), "backlog", "handle_slowly")


@pytest.mark.parametrize("name, cause, culprit", [
    ("polls-without-reading", "not-reading", "poll_without_reading"),
    ("sleep-between-events", "sleep", "delay"),
    ("polls-its-input", "not-reading", "poll_commands"),
    ("ticks-on-a-pipe", "not-reading", "tick_on_a_pipe"),
    ("behind-a-task", "sleep", "mail-sync")])
def test_an_event_behind_other_work_blames_that_work(anrd, folder, name, cause, culprit):
    daemon = anrd(CONFIG)
    app = start_zoo_app(daemon, name, folder)
    daemon.tap()
    app.expect(says="deferred")
    trigger_anr(daemon, 2 * TIMEOUT)
    check(daemon.await_report(), cause, culprit)
