"""Services, broadcasts, providers and deadlines, with real apps."""
import errno
import json
import os
import signal

import pytest

from harness import PUPPET, wait_for

FOREGROUND, ORDERED = 1, 4
STORE = f"[app store]\nuser = {os.getuid()}\nproviders = prices\n"


def start(daemon, name, *commands):
    return daemon.puppet(name, *commands, window=None)


def await_anr(daemon):
    """Waits for a report, and returns its app, kind, reason and culprit."""
    report = daemon.await_report()
    return report["app"], report["kind"], report["reason"], report["culprit"]


def test_a_service_gets_its_arguments_and_is_stopped(anrd):
    daemon = anrd()
    host = start(daemon, "host", "service sync")
    assert daemon.ctl("start-service", "host/sync", "a b", "", "--", "--é").returncode == 0
    host.expect(type="service-create", name="sync", value=0)
    host.expect(type="service-start", name="sync", args=["a b", "", "--é"], app="")
    assert daemon.ctl("stop-service", f"{host.pid}/sync").returncode == 0
    host.expect(type="service-stop", name="sync")
    assert "host has no service called other" in daemon.ctl("start-service", "host/other").stderr


def test_a_stuck_service_is_an_anr_with_no_input(anrd):
    daemon = anrd("service-timeout = 700ms")
    host = start(daemon, "host", "service sync", "on service-start hang")
    daemon.ask("start-service", app="host", name="sync")
    assert await_anr(daemon) == ("host", "service", "executing service sync", "stuck_in_handler")
    assert "host: owes service-start sync" in daemon.ctl("status").stdout
    host.resume()
    daemon.await_app("host", state="responsive", pending=[])


def test_a_start_behind_an_unrelated_task_blames_that_task(anrd):
    daemon = anrd("service-timeout = 700ms")
    host = start(daemon, "host", "service sync")
    host.send("hang import-photos")
    host.await_hang()
    daemon.ask("start-service", app="host", name="sync")
    assert await_anr(daemon) == ("host", "service", "executing service sync", "import-photos")


def test_a_service_that_does_not_go_foreground_is_stopped(anrd):
    daemon = anrd("start-foreground-timeout = 700ms")
    good = start(daemon, "good", "service play", "on service-start foreground play")
    late = start(daemon, "late", "service play", "on service-start hang")
    for app in ("good", "late"):
        daemon.ctl("start-service", "--foreground", f"{app}/play")
    assert await_anr(daemon) == (
        "late", "start-foreground", "service play did not declare itself foreground",
        "stuck_in_handler")
    late.resume()
    late.expect(type="service-stop")
    daemon.await_app("late", state="responsive")
    assert daemon.app("good")["services"][0]["foreground"] and not good.events("service-stop")


def test_a_binding_is_a_socket_to_the_service(anrd):
    daemon = anrd()
    host, caller = start(daemon, "host", "service db"), start(daemon, "caller")
    request = caller.do("bind host db")
    caller.expect(type="reply", id=request, error=0, socket=True, pid=host.pid)
    binding = host.expect(type="service-bind", app="caller", pid=caller.pid, socket=True)
    caller.do("write hello")
    host.do("read")
    host.expect(read="hello")
    caller.do(f"unbind {request}")
    host.expect(type="service-unbind", id=binding["id"])
    host.expect(type="service-stop")


def test_a_started_service_is_created_again_after_its_apps_death(anrd):
    daemon = anrd()
    first = start(daemon, "host", "service sync")
    daemon.ask("start-service", app="host", name="sync")
    first.close()
    daemon.await_log(f"host (pid {first.pid}) has ", 2)
    start(daemon, "host", "service sync").expect(type="service-create", value=1)


@pytest.mark.parametrize("command, outcome", [("hang", "timed-out"), ("die", "died")])
def test_the_third_receiver_runs_though_the_second_hangs_or_dies(anrd, command, outcome):
    daemon = anrd("[app second]\nbroadcast-timeout = " + ("700ms" if command == "hang" else "1h"))
    third = start(daemon, "third", "receiver save 1")
    start(daemon, "second", "receiver save 2", f"on broadcast {command}")
    start(daemon, "first", "receiver save 3", "on broadcast result 7 seven")

    reply = json.loads(daemon.ctl("broadcast", "save", "now", "--ordered", "--foreground",
                                  "--json").stdout)
    assert [(receiver["app"], receiver["outcome"]) for receiver in reply["receivers"]] == [
        ("first", "finished"), ("second", outcome), ("third", "finished")]
    assert (reply["result_code"], reply["result_text"]) == (7, "seven")
    third.expect(type="broadcast", name="save", text="now", result=7, result_text="seven")
    assert daemon.status()["anr_count"] == (command == "hang")
    if command == "hang":
        assert await_anr(daemon) == ("second", "broadcast", "Broadcast of save", "stuck_in_handler")


def test_the_sender_of_a_broadcast_gets_each_receivers_outcome(anrd):
    daemon = anrd("[app absent]\nreceivers = save:9")
    start(daemon, "veto", "receiver save 2", "on broadcast result -1 no", "on broadcast abort")
    last, sender = start(daemon, "last", "receiver save 1"), start(daemon, "sender")
    request = sender.do(f"broadcast save {ORDERED}")
    sender.expect(type="reply", id=request, error=0, result=-1, result_text="no")
    assert [(receipt["app"], receipt["error"], receipt["value"])
            for receipt in sender.events("broadcast-receipt")] == [
        ("absent", -errno.ESRCH, 0), ("veto", 0, 1), ("last", -errno.ECANCELED, 0)]
    assert not last.events("broadcast")


def test_parallel_broadcasts_to_a_stuck_app_are_bounded_and_no_anr(anrd):
    daemon = anrd("broadcast-timeout = 100ms")
    stuck = start(daemon, "stuck", "receiver news", "on broadcast hang")
    outcomes = [daemon.ask("broadcast", action="news", data="x" * 4000, foreground=True)
                ["receivers"][0]["outcome"] for _ in range(500)]
    assert outcomes[0] == "delivered" and outcomes[-1] == "overloaded"
    stuck.resume()
    wait_for(lambda: len(stuck.events("broadcast")) == outcomes.count("delivered"))
    assert daemon.status()["anr_count"] == 0


def test_a_provider_request_waits_for_the_provider_and_gets_a_socket(anrd):
    daemon = anrd("publish-timeout = 1h\n" + STORE)
    asker = start(daemon, "asker", "publish prices")
    assert "does not list prices" in asker.expect(error=-errno.EACCES)["message"]
    asker.expect(type="reply", id=asker.do("request other"), error=-errno.ENOENT)
    request = asker.do("request prices")
    wait_for(lambda: [item["name"] for item in daemon.status()["requests"]] == ["prices"])

    store = start(daemon, "store", "on provider-request write 42", "publish prices")
    asker.expect(type="reply", id=request, error=0, pid=store.pid)
    asker.do("read")
    asker.expect(read="42")


def test_a_provider_that_does_not_publish_is_killed_and_requests_for_it_fail(anrd):
    daemon = anrd("publish-timeout = 1s\nprovider-timeout = 1h\n" + STORE)
    dialog, asker = start(daemon, "dialog", "dialog"), start(daemon, "asker")
    request = asker.do("request prices")
    store = daemon.spawn(PUPPET, "store", "window main", "hang")
    assert await_anr(daemon) == ("store", "provider", "timeout publishing provider prices",
                                 "stuck_in_handler")
    assert store.process.wait(60) == -signal.SIGTERM
    asker.expect(type="reply", id=request, error=-errno.ECONNRESET)
    assert not dialog.events("prompt")


def test_a_publish_timeout_during_an_input_anr_gets_its_own_report(anrd):
    daemon = anrd("timeout = 200ms\ntrigger = deadline\npublish-timeout = 4s\n" + STORE)
    dialog = start(daemon, "dialog", "dialog")
    store = daemon.spawn(PUPPET, "store", "window main", "on focus hang")
    assert store.process.wait(60) == -signal.SIGTERM
    wait_for(lambda: [(report["kind"], (report["outcome"] or {}).get("result"))
                      for report in daemon.reports()] == [("input", "killed"),
                                                          ("provider", "killed")])
    assert not dialog.events("prompt")


def test_the_report_on_an_idle_app_names_the_call_that_it_did_not_make(anrd):
    daemon = anrd("start-foreground-timeout = 1s")
    start(daemon, "host", "service sync")
    daemon.ask("start-service", app="host", name="sync", foreground=True)
    assert daemon.await_report()["summary"].endswith(" without declaring its service foreground.")
    assert "anr_service_set_foreground()" in daemon.ctl("show").stdout


@pytest.mark.parametrize("published, words", [
    (False, 'for the provider "prices" of puppet'), (True, "on a socket to puppet")])
def test_a_wait_chain_leads_to_the_provider(anrd, published, words):
    daemon = anrd("publish-timeout = 1h\nprovider-timeout = 1h\n" + STORE)
    store = start(daemon, "store", *["publish prices"] * published)
    store.send("hang")
    store.await_hang()
    asker = start(daemon, "asker")
    asker.do("on reply read", "deadline lookup 2000", "request prices")
    if not published:
        asker.send("await-events")

    report = daemon.await_report()
    assert (report["app"], report["cause"]) == ("asker", "ipc-wait")
    assert [link["pid"] for link in report["wait_chain"]] == [asker.pid, store.pid]
    assert f"{words} (pid {store.pid}), which sleeps in stuck_in_handler()" in report["summary"]


def test_a_unit_that_cannot_be_started_fails_the_request_with_the_cause(anrd):
    daemon = anrd("launch-timeout = 1h\n[app host]\nunit = host")
    assert "cannot start host: cannot reach systemd" in daemon.ctl("start-service",
                                                                   "host/sync").stderr


def test_a_request_is_answered_when_the_daemon_dies(anrd):
    daemon = anrd(STORE)
    asker = start(daemon, "asker")
    request = asker.do("request prices")
    daemon.stop(signal.SIGKILL)
    asker.expect(type="reply", id=request, error=-errno.ECONNRESET)


def test_a_missed_deadline_is_an_anr_until_the_app_ends_it(anrd):
    daemon = anrd()
    app = start(daemon, "editor")
    app.do(f"deadline-end {app.do('deadline quick 3600000')}")
    deadline = app.do("deadline save 1000")
    app.send("hang")
    assert await_anr(daemon) == ("editor", "deadline", "deadline save of 1000ms has passed",
                                 "stuck_in_handler")
    app.resume()
    app.do(f"deadline-end {deadline}")
    daemon.await_app("editor", state="responsive", pending=[])
