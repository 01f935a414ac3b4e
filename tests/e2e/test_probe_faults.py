"""Dispatch goes on and the ANR is reported when a worker, the app, the store or on-report fails."""
import json
import os
import pwd
import shutil
import signal
import sys

from harness import live_children_named, wait_for
from skips import needs_root
from zoo import (CONFIG, await_overdue, await_sampler, function_names, missing_parts, start_zoo_app,
                 trigger_anr)

# An on-report program. It writes how it was run, and the report, to the file in its first argument.
RECORD_SCRIPT = """
import json, os, sys
record = {"arguments": sys.argv[2:], "uid": os.getuid(), "report": json.load(open(sys.argv[-1])),
        "status": open("/proc/self/status").read()}
with open(sys.argv[1] + ".new", "w") as out:
    json.dump(record, out)
os.rename(out.name, sys.argv[1])
"""


def test_when_a_worker_dies_the_report_lacks_only_its_samples(anrd, folder):
    daemon = anrd(CONFIG)
    start_zoo_app(daemon, "mutex", folder)
    daemon.tap()
    os.kill(await_sampler(daemon), signal.SIGKILL)
    trigger_anr(daemon)
    report = daemon.await_report()
    assert (report["cause"], report["culprit"]) == ("lock-wait", "load_prices")
    assert missing_parts(report)["samples"] == "a worker died"


def test_a_stuck_worker_is_replaced_and_holds_up_no_other_report(anrd, folder):
    daemon = anrd(CONFIG)
    first = start_zoo_app(daemon, "sleep", folder)
    daemon.tap()
    stuck = await_sampler(daemon)
    os.kill(stuck, signal.SIGSTOP)
    trigger_anr(daemon)

    second = daemon.puppet("other", "on touch-up hang")
    daemon.tap()
    second.await_hang()
    await_overdue(daemon, "other")
    daemon.tap()
    daemon.await_report(2)
    report = next(report for report in daemon.reports() if report["pid"] == first.pid)
    assert missing_parts(report)["stacks"] == "a worker ran out of time"
    assert report["cause"] == "sleep" and report["threads"][0]["frames"] == []
    wait_for(lambda: not os.path.exists(f"/proc/{stuck}"), "the stuck worker to go")


def test_an_app_that_dies_while_it_is_sampled_leaves_no_worker(anrd, folder):
    daemon = anrd(CONFIG)
    app = start_zoo_app(daemon, "spin", folder)
    daemon.tap()
    sampler = await_sampler(daemon)
    app.close()
    wait_for(lambda: not os.path.exists(f"/proc/{sampler}"), "the sampler to go")
    assert daemon.reports() == [] and "worker" not in daemon.log()


def test_a_slow_event_is_logged_with_its_function_and_leaves_no_report(anrd, folder):
    daemon = anrd(CONFIG)
    app = start_zoo_app(daemon, "in-endless-epoll-wait", folder)
    daemon.tap()
    daemon.await_behind("zoo", 2.2)
    app.send_line()
    daemon.await_log("mostly in wait_without_end")
    assert daemon.reports() == []


def test_without_a_store_the_summary_is_still_logged(anrd, folder):
    daemon = anrd(CONFIG)
    start_zoo_app(daemon, "sleep", folder)
    shutil.rmtree(daemon.state_dir)
    trigger_anr(daemon)
    daemon.await_log(f"has no stored report ({daemon.state_dir}: No such file or directory)")
    assert "in back_off()" in daemon.log()


def test_each_repeat_is_counted_and_the_newest_has_its_own_outcome(anrd, folder):
    daemon = anrd("timeout = 300ms\naction = report")
    for count in range(1, 6):
        app = start_zoo_app(daemon, "mutex", folder)
        trigger_anr(daemon)
        daemon.await_report(count)
        app.close()
        wait_for(lambda: daemon.reports()[-1]["outcome"], "the outcome")

    reports = daemon.reports()
    assert [report["repeats"]["count"] for report in reports] == [1, 2, 3, 5]
    assert reports[-1]["pid"] == app.pid and reports[-1]["brief"]
    assert sum(reports[-1]["repeats"]["outcomes"].values()) == 4
    assert "load_prices" in function_names(reports[-1]["threads"][0])


def run_on_report(anrd, folder, arguments=()):
    folder.chmod(0o777)
    (folder / "record.py").write_text(RECORD_SCRIPT)
    record = folder / "record.json"
    daemon = anrd(f"{CONFIG}\n[reports]\non-report = {sys.executable} {folder}/record.py {record} "
                  "$HOME;x", arguments)
    start_zoo_app(daemon, "sleep", folder)
    trigger_anr(daemon)
    wait_for(record.exists, "on-report")
    return daemon, json.loads(record.read_text())


def test_on_report_gets_the_path_and_no_shell(anrd, folder):
    daemon, record = run_on_report(anrd, folder)
    assert record["arguments"] == ["$HOME;x", f"{daemon.state_dir}/{record['report']['id']}.json"]
    assert record["report"]["culprit"] == "back_off"
    assert "SigBlk:\t0000000000000000" in record["status"]


@needs_root
def test_reports_and_on_report_belong_to_the_daemons_user(anrd, folder):
    daemon, record = run_on_report(anrd, folder, ["--user", "nobody"])
    nobody = pwd.getpwnam("nobody").pw_uid
    assert record["uid"] == os.stat(record["arguments"][-1]).st_uid == nobody
    assert "CapPrm:\t0000000000000000" in record["status"]
    assert record["report"]["culprit"] == "back_off"


def test_an_on_report_that_hangs_delays_no_report_and_ends_with_the_daemon(anrd, folder):
    daemon = anrd(f"{CONFIG}\n[reports]\non-report = tail -f -n0")
    for count, name in enumerate(["sleep", "mutex"], 1):
        app = start_zoo_app(daemon, name, folder)
        trigger_anr(daemon)
        daemon.await_report(count)
        app.close()
    probe, = live_children_named(daemon.pid, "anrd-probe")
    hook, = wait_for(lambda: live_children_named(probe, "tail"), "on-report")
    assert daemon.stop() == 0
    assert not os.path.exists(f"/proc/{hook}") and not os.path.exists(f"/proc/{probe}")
