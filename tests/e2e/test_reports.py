"""anrctl's list, show, export and metrics, on real, damaged and hand-written reports."""
import fcntl
import json
import os
import pty
import random
import re
import select
import shutil
import socket
import struct
import subprocess
import termios
import unicodedata
from pathlib import Path

import pytest

from harness import ANRCTL, BUILD, Client, wait_for
from nobody import NOBODY
from skips import needs_root, skip_without_mount_namespace
from zoo import CONFIG, ZOO, start_zoo_app, trigger_anr

# A name with a terminal escape sequence, quoting and path characters, invalid UTF-8, a C1 control
# character, a right-to-left override and a wide character.
HOSTILE = b'a\x1b[2J"\\;/..\xff\xc2\x9b\xe2\x80\xae\xe6\x97\xa5'
# The same name after JSON output is parsed, and as it must appear in text output.
IN_JSON = 'a\x1b[2J"\\;/..\\xff\x9b\u202e\u65e5'
IN_TEXT = 'a\\x1b[2J"\\;/..\\xff\\xc2\\x9b\\xe2\\x80\\xae\u65e5'


def frame(function, line):
    return {"function": function, "file": "../src/shop.c", "line": line, "module": "/opt/shop",
            "offset": hex(line), "own": True}


def fake_report(number=1, **members):
    """A report of an app that computed for 4 s in parse(), and then waited for 1 s in draw()."""
    return {
        "format": 1, "id": f"{number:06}-{'ab' * 8}", "time": "2026-03-14T09:26:53Z",
        "app": "shop", "pid": 40, "ui_tid": 40, "kind": "input", "reason": "Timed out",
        "duration_ms": 5000, "cause": "earlier-task", "summary": "It lost 4.0 s in parse().",
        "culprit": "parse", "function": "parse", "signature": "ab" * 8,
        "outcome": {"result": "killed", "duration_ms": 15000},
        "repeats": {"count": 3, "first_time": "then", "outcomes": {"recovered": 2}},
        "wait_chain": [
            {"pid": 40, "tid": 40, "name": "shop", "function": "draw",
             "waits_for": {"type": "mutex", "pid": 40, "tid": 41, "certain": True}},
            {"pid": 40, "tid": 41, "name": "sync", "activity": "sleep"}],
        "threads": [
            {"pid": 40, "tid": 40, "name": "shop", "frames": [frame("draw", 3), frame("main", 1)]},
            *({"pid": 40, "tid": tid, "name": "pool", "frames": [frame("idle", 5)]}
              for tid in (42, 43)),
            {"pid": 40, "tid": 41, "name": "sync", "frames": [frame("walk", 4)] * 50}],
        "frames": [frame("main", 1), frame("parse", 2), frame("draw", 3)],
        "stacks": [{"frames": [1, 0]}, {"frames": [2, 0]}],
        "samples": [{"at_ms": at, "duration_ms": 1000, "stack": int(at == 4000),
                     "activity": "lock" if at == 4000 else "running"}
                    for at in range(0, 5000, 1000)],
        "tasks": [
            {"name": "touch-up", "kind": "event", "at_ms": 0, "duration_ms": 5000, "depth": 0},
            {"name": "load", "kind": "task", "at_ms": 0, "duration_ms": 4001, "depth": 1},
            {"name": "paint", "kind": "task", "at_ms": 4000, "duration_ms": 1001, "depth": 1}],
        "dispatcher": {"recent": [{"type": "touch-down", "age_ms": 0}],
                       "windows": [{"name": "main", "waiting": 1, "wait_queue": [{"age_ms": 5}]}]},
        "system": {"kernel": "6.1", "load": [1.5], "memory": {"total_kb": 2048},
                   "top": [{"pid": 40, "name": "shop", "cpu_ms": 4000}],
                   "kernel_log": [{"at_ms": -2000, "level": 3, "text": "mmc0: timeout"}]},
        **members}


def store(folder, report):
    path = folder / f"{report['id']}.json"
    path.write_text(json.dumps(report))
    return path


@pytest.fixture
def ctl(folder):
    """Runs an anrctl that must succeed, by default with no daemon, and returns its output."""
    def run(*arguments, daemon=None, input=None, **env):
        client = Client(daemon.runtime_dir if daemon else folder)
        client.env.update({"LC_ALL": "C.UTF-8", "COLUMNS": "", **env})
        result = client.ctl(*arguments, input=input, encoding="utf-8")
        assert result.returncode == 0, result.stderr
        return result.stdout
    return run


def has_no_controls(text):
    return not any(unicodedata.category(character) in ("Cc", "Cf")
                   for character in text.replace("\n", ""))


def read_trace(text):
    """Parses a trace into {category: [(name, start, end)]}, with times in ms from the ANR.

    Also asserts what Perfetto requires: no time is negative, and the slices of a thread nest.
    """
    events = json.loads(text)["traceEvents"]
    marker, = (event for event in events if event.get("s") == "g")
    slices, open_ends = {}, {}
    assert all(event["ph"] in "XiM" and event["ts"] >= 0 for event in events)
    for event in sorted(events, key=lambda event: event["ts"]):
        start, end = event["ts"], event["ts"] + event.get("dur", 0)
        if event["ph"] == "X":
            ends = open_ends.setdefault((event["pid"], event["tid"]), [])
            ends[:] = [other for other in ends if other > start]
            assert start <= end <= min(ends, default=end), event
            ends.append(end)
        if event["ph"] != "M":
            slices.setdefault(event["cat"], []).append(
                (event["name"], (start - marker["ts"]) // 1000, (end - marker["ts"]) // 1000))
    return slices


def hang(daemon, name, task="work"):
    """Takes a puppet through an ANR and its recovery, and returns the report."""
    app = daemon.puppet(name, f"on touch-up hang {task}", window=task)
    daemon.tap()
    app.await_hang()
    daemon.await_app(app.pid, state="stalled")
    daemon.tap()
    daemon.await_report()
    app.resume()
    return wait_for(lambda: [report for report in daemon.reports() if report["outcome"]])[0]


@pytest.mark.threads
def test_a_real_report_is_read_from_the_daemon_a_folder_and_a_file(anrd, folder, ctl):
    daemon = anrd(CONFIG)
    assert json.loads(ctl("list", "--json", daemon=daemon))["reports"] == []
    assert "no reports" in ctl("list", daemon=daemon)
    for verb in "show", "export":
        result = daemon.ctl(verb)
        assert (result.returncode, result.stderr) == (2, "anrctl: there are no reports\n")

    report = hang(daemon, "kiosk")
    path = daemon.state_dir / f"{report['id']}.json"
    (folder / "utf16.json").write_text(path.read_text(), encoding="utf-16")
    for arguments in (), (1,), (report["id"],):
        assert json.loads(ctl("show", "--json", *arguments, daemon=daemon)) == report
    for arguments in (path,), ("-",), (folder / "utf16.json",), ("--state-dir", daemon.state_dir):
        assert json.loads(ctl("show", "--json", *arguments, input=path.read_text())) == report
    assert daemon.ask("show", id=1)["report"] == report

    assert re.search(r"\n1 +\S+Z +kiosk +\d+ +sleep +work +1 +recovered after",
                     ctl("list", daemon=daemon))
    text = ctl("show", daemon=daemon)
    assert text.startswith(report["summary"] + "\n")
    assert re.search(r"\nTimeline\n.*\nWait chain.*\nStacks.*stuck_in_task +\S*puppet-commands\.c:"
                     r".*\nSystem", text, re.DOTALL)
    assert "stuck_in_task" in [name for name, *_ in read_trace(ctl("export", path))["sample"]]


def test_a_damaged_report_is_named_and_the_others_are_listed(anrd, ctl):
    daemon = anrd()
    paths = [store(daemon.state_dir, fake_report(number, app=f"app{number}"))
             for number in range(1, 5)]
    paths[1].write_text(paths[1].read_text()[:200])
    store(daemon.state_dir, fake_report(3, format=2))

    for arguments in (), ("--state-dir", daemon.state_dir):
        listed = json.loads(daemon.ctl("list", "--json", *arguments).stdout)
        assert [report["app"] for report in listed["reports"]] == ["app1", "app4"]
        assert [report["id"] for report in listed["damaged"]] == [paths[1].stem, paths[2].stem]
        result = daemon.ctl("list", "app4", *arguments)
        assert result.returncode == 0 and "app4" in result.stdout and "app1" not in result.stdout
        assert f"{paths[1]} is damaged" in result.stderr and "its format is 2" in result.stderr
        assert json.loads(daemon.ctl("show", "--json", *arguments).stdout)["app"] == "app4"


def test_bad_requests_name_their_cause(anrd, folder):
    daemon = anrd()
    path = store(daemon.state_dir, fake_report())
    (folder / "other.json").write_text("[]")
    for cause, *arguments in (
            ('no report "7"', "show", 7),
            ("No such file", "show", "gone.json"),
            ("--state-dir", "show", folder),
            ("is damaged", "show", folder / "other.json"),
            ("No such file", "list", "--state-dir", folder / "gone"),
            ("--debug-dir: /gone", "show", "--debug-dir", f"{folder}:/gone"),
            ("trace and folded", "export", "--format=svg"),
            ("contradict", "export", "--folded", "--format=trace"),
            ("No space left", "export", "--output", "/dev/full"),
            ("overwrite", "export", path, "--output", path)):
        result = daemon.ctl(*arguments)
        assert (result.returncode, result.stdout) == (2, "") and cause in result.stderr
    for name in f"../state/{path.stem}", "", "1" * 500, -1, [1]:
        assert not daemon.request("show", id=name)["ok"]


@needs_root
def test_only_admins_read_reports(anrd, folder):
    skip_without_mount_namespace()
    (folder / "group").write_text("anr:x:901:\nanr-admin:x:902:\n")
    daemon = anrd(started=False)
    daemon.command[:0] = ["unshare", "-m", "sh", "-c",
                          f'mount --bind {folder}/group /etc/group && exec "$@"', "sh"]
    store(daemon.start().state_dir, fake_report())
    for group, allowed in (901, False), (902, True):
        replies = subprocess.check_output(
            ["socat", "-t", "40", "-", f"UNIX:{daemon.runtime_dir}/status"],
            input=b'{"cmd":"status"}\n{"cmd":"list"}\n{"cmd":"show"}\n',
            **{**NOBODY, "group": group}).splitlines()
        assert [json.loads(reply)["ok"] for reply in replies] == [True, allowed, allowed]


@pytest.mark.threads
def test_listing_large_reports_delays_no_input_and_takes_one_thread(anrd):
    daemon = anrd()
    for number in range(1, 5):
        store(daemon.state_dir, fake_report(number, later=[{"a": 1}] * 20000))
    app = daemon.puppet("kiosk")
    tasks = Path(f"/proc/{daemon.pid}/task")
    threads = len(list(tasks.iterdir()))

    callers = [daemon.connect() for _ in range(40)]
    for caller in callers:
        caller.sendall(b'{"cmd":"list"}\n' * 100)
        caller.shutdown(socket.SHUT_WR)
    daemon.tap()
    app.expect(type="touch-up")
    assert len(select.select(callers, [], [], 0)[0]) < len(callers)
    # The daemon reads reports in one extra thread. The previous such thread may still be in /proc
    # after it was joined, so allow 2.
    assert len(list(tasks.iterdir())) <= threads + 2

    # The requests of callers that disconnect must be dropped, and the daemon must exit cleanly
    # while it is reading reports.
    for caller in callers[:-1]:
        caller.close()
    with callers[-1], callers[-1].makefile() as replies:
        assert len(json.loads(replies.readline())["reports"]) == 4
        assert daemon.stop() == 0


def test_show_prints_the_timeline_the_wait_chain_and_the_stacks(folder, ctl):
    text = ctl("show", store(folder, fake_report()), LC_ALL="C")
    assert text.split("\nTimeline\n")[1].startswith("""\
                           0s     1s      2s     3s      4s     ANR at 5.0s
                           +------+-------+------+-------+------|
  input                                                         ^      1 event
  event touch-up           --------------------------------------   5.0s
  task  load               -------------------------------          4.0s
  task  paint                                            --------   1.0s
  in    parse              ###############################          4.0s running
  in    draw                                             ========   1.0s lock

Wait chain at the ANR
  * UI thread (40) in draw at src/shop.c:3
  |   waits for a mutex, held by
  * thread "sync" (41)
  `   sleeps

Where the time went (4.0s of samples)
  > #0   parse                             src/shop.c:2
""")
    for part in ("Culprit: parse at src/shop.c:2", "Outcome: killed after 15.0s", "3 times since",
                 "49 more frames", 'same stack has "pool" (43)', "-2.00s  mmc0: timeout"):
        assert part in text
    assert text.index('Thread "sync"') < text.index('Thread "pool"')


@pytest.mark.parametrize("columns, env, coloured", [
    (40, {"LC_ALL": "C"}, True), (61, {"NO_COLOR": "1"}, False), (132, {"TERM": "dumb"}, False)])
def test_show_fits_its_terminal(folder, columns, env, coloured):
    report = fake_report(summary="Many words. " * 30)
    report["tasks"] += [{"name": "\u65e5" * 20 + str(at), "at_ms": at, "duration_ms": 30}
                        for at in range(0, 5000, 50)]
    master, slave = pty.openpty()
    fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    output = b""
    with subprocess.Popen([ANRCTL, "show", store(folder, report)], stdout=slave, env={
            **os.environ, "COLUMNS": "", "NO_COLOR": "", "TERM": "xterm", "LC_ALL": "C.UTF-8",
            **env}) as process, open(master, "rb", 0) as screen:
        os.close(slave)
        with pytest.raises(OSError):
            while chunk := screen.read(4096):
                output += chunk

    text = re.sub(r"\x1b\[\d+m", "", output.decode())
    widths = [sum(1 + (unicodedata.east_asian_width(character) == "W") for character in line)
              for line in text.splitlines()]
    assert process.returncode == 0 and columns - 12 < max(widths) <= columns
    assert (b"\x1b" in output) == coloured and output.isascii() == ("LC_ALL" in env)
    assert "(others)" in text


def test_export_writes_a_trace_and_folded_stacks(folder, ctl):
    path = store(folder, fake_report())
    assert ctl("export", path, "--output", folder / "trace") == ""
    slices = read_trace((folder / "trace").read_text())
    assert slices["event"] == [("touch-up", -5000, 0)]
    assert slices["task"] == [("load", -5000, -1000), ("paint", -1000, 0)]
    assert slices["sample"] == [("main", -5000, 0), ("parse", -5000, -1000), ("draw", -1000, 0)]
    assert slices["activity"] == [("running", -5000, -1000), ("lock", -1000, 0)]
    assert slices["kernel"] == [("mmc0: timeout", -7000, -7000)]
    assert slices["input"] == [("touch-down", 0, 0)] and ("ANR", 0, 0) in slices["anr"]

    for flag in "--folded", "--format=folded":
        assert ctl("export", path, flag) == "shop;main;parse 4000\nshop;main;draw 1000\n"
    brief = store(folder, fake_report(2, samples=[], brief=True))
    assert ctl("export", brief, "--folded") == "shop;main;draw 1\n"


def corrupt(value, rng):
    """Returns a copy in which random parts are replaced by extreme or hostile values."""
    if rng.random() < 0.06:
        return rng.choice([None, -1, 0, 2**63 - 1, -2**63, 1e300, [], {}, [7], "",
                           "\n" + IN_JSON * 300])
    if isinstance(value, dict):
        return {key: corrupt(member, rng) for key, member in value.items()}
    if isinstance(value, list):
        return [corrupt(item, rng) for item in value]
    return "\n" + IN_JSON if isinstance(value, str) and rng.random() < 0.3 else value


@pytest.mark.parametrize("seed", range(6))
def test_a_corrupted_report_prints_no_control_characters(folder, ctl, seed):
    rng, report = random.Random(seed), fake_report()
    for key, value in fake_report().items():
        corrupted = corrupt(value, rng)
        if key not in ("format", "id") and type(corrupted) is type(value):
            report[key] = corrupted
    path = store(folder, report)
    assert has_no_controls(ctl("show", path) + ctl("list", "--state-dir", folder))
    assert ctl("show", path, LC_ALL="C").isascii()
    assert has_no_controls(Client(folder).ctl("export", "--folded", path, encoding="utf-8").stdout)
    assert "anr" in read_trace(ctl("export", path))


@pytest.fixture
def hostile(anrd):
    """A daemon with one report, in which the app, its window and its task have the name HOSTILE."""
    daemon = anrd(CONFIG)
    hang(daemon, os.fsdecode(HOSTILE + b"\n"), os.fsdecode(HOSTILE))
    return daemon


def test_hostile_names_are_escaped_in_every_output(hostile, ctl):
    listed, = json.loads(ctl("list", "--json", daemon=hostile))["reports"]
    assert (listed["app"], listed["culprit"]) == (IN_JSON + "\n", IN_JSON)
    assert [path.name for path in hostile.state_dir.iterdir()] == [f"{listed['id']}.json"]
    for verb in "list", "show":
        text = ctl(verb, daemon=hostile)
        assert has_no_controls(text) and IN_TEXT + "\\x0a" in text
        assert ctl(verb, daemon=hostile, LC_ALL="C").isascii()

    folded = ctl("export", "--folded", daemon=hostile)
    assert has_no_controls(folded)
    assert {line.split(";")[0] for line in folded.splitlines()} == {
        IN_TEXT.replace(";", "\\x3b") + "\\x0a"}
    assert read_trace(ctl("export", daemon=hostile))["task"][0][0] == IN_JSON

    types, values = {}, {}
    label = r'[a-z_]+="(?:[^"\\\n]|\\[\\"n])*"'
    metrics = ctl("metrics", daemon=hostile)
    assert has_no_controls(metrics) and metrics.endswith("\n")
    for line in metrics.splitlines():
        if line.startswith("#"):
            kind, name, text = re.fullmatch(r"# (HELP|TYPE) (anrd_\w+) (.+)", line).groups()
            types.update({name: text} if kind == "TYPE" else {})
            continue
        name, value = re.fullmatch(rf"(\w+)(?:{{{label}(?:,{label})*}})? ([\d.]+)", line).groups()
        assert re.sub("_(bucket|sum|count)$", "", name) == list(types)[-1]
        values.setdefault(name, []).append(float(value))
    buckets = values["anrd_response_seconds_bucket"]
    assert values["anrd_anrs_total"] == values["anrd_app_anrs_total"] == [1]
    assert buckets == sorted(buckets) and [buckets[-1]] == values["anrd_response_seconds_count"]
    assert buckets[0] < buckets[-1] and values["anrd_response_seconds_sum"][0] > 0.8


@pytest.mark.skipif(not shutil.which("promtool"), reason="promtool (of prometheus) is missing")
def test_promtool_accepts_the_metrics(hostile, ctl):
    subprocess.run(["promtool", "check", "metrics"], input=ctl("metrics", daemon=hostile).encode(),
                   check=True)


@pytest.mark.parametrize("name, culprit", [("spin-inlined", "paint"),
                                           ("cxx-mutex", "shop::Basket::total")])
def test_a_stripped_program_is_symbolised_elsewhere(anrd, folder, ctl, monkeypatch, name, culprit):
    program = folder / "device/app"
    program.parent.mkdir()
    subprocess.run(["strip", "-o", program, ZOO / "zoo"], check=True)
    monkeypatch.setenv("LD_LIBRARY_PATH", str(BUILD / "client-lib"))
    daemon = anrd(CONFIG)
    app = start_zoo_app(daemon, name, folder, build=program)
    trigger_anr(daemon)
    report = daemon.await_report()
    app.close()
    program.unlink()
    path = store(folder, report)
    build_id = next(frame["build_id"] for frame in report["frames"] if frame.get("own"))
    assert report["culprit"].startswith("app+0x")

    def place(source, target):
        (folder / target).parent.mkdir(parents=True)
        subprocess.run(["objcopy", "--only-keep-debug", ZOO / source, folder / target], check=True)
        return folder / target.split("/")[0]

    with socket.create_server(("127.0.0.1", 0)) as server:
        text = ctl("show", path, DEBUGINFOD_URLS=f"http://127.0.0.1:{server.getsockname()[1]}")
        assert not select.select([server], [], [], 0)[0]
    assert f"build id {build_id}" in text and culprit not in text
    text = ctl("show", path, "--debug-dir", place("zoo-unoptimised", "old/app.debug"))
    assert "is of another build" in text and culprit not in text

    for flag, target in (("--sysroot", f"root/usr/lib/debug/.build-id/{build_id[:2]}/"
                                       f"{build_id[2:]}.debug"),
                         ("--sysroot", f"yocto{program.parent}/.debug/app"),
                         ("--debug-dir", "build/deep/any-name")):
        found = place("zoo", target)
        named = json.loads(ctl("show", "--json", path, flag, found))
        assert named["culprit"] == culprit and f" in {culprit}()" in named["summary"]
        assert "app+0x" not in named["summary"] and named["signature"] == report["signature"]

    # The files and lines, including those of inlined calls, must be the same as from addr2line.
    own = next(frame for frame in named["frames"] if frame.get("own"))
    output = subprocess.check_output(["addr2line", "-ise", ZOO / "zoo", own["offset"]], text=True)
    assert re.findall(r"^\S+", output, re.MULTILINE) == [
        f"{Path(frame['file']).name}:{frame['line']}" for frame in named["frames"]
        if (frame["module"], frame["offset"]) == (own["module"], own["offset"])]
    assert re.search(rf";main;(.*;)?{culprit};", ctl("export", "--folded", path, flag, found))


def test_a_program_without_a_build_id_is_matched_by_name_and_entry(folder, ctl):
    subprocess.run(["objcopy", "-R", ".note.gnu.build-id", ZOO / "zoo", folder / "shop"],
                   check=True)
    symbols = subprocess.check_output(["nm", folder / "shop"], text=True)
    main = int(re.search(r"^(\w+) T main$", symbols, re.MULTILINE)[1], 16)
    path = store(folder, fake_report(threads=[{"frames": [
        {"module": module, "offset": hex(main + 1), "entry": hex(entry), "own": True}
        for module, entry in (("/bin/shop", main), ("/shop", main - 4), ("/bin/till", main))]}]))

    text = ctl("show", path, "--debug-dir", folder)
    assert re.findall(r"#\d+ +(\S+)", text.split("Stacks at")[1]) == ["main", "??", "??"]
    assert "by its name alone" in text
