"""Zoo cases that need a real kernel or another user, reported by the installed service."""
import contextlib
import signal
import subprocess
from pathlib import Path

import pytest

from harness import Daemon, wait_for
from service import STATE_DIR, run
from zoo import function_names, missing_parts, start_zoo_app, trigger_anr

# An emulated CPU is slow to take the first sample.
CONFIG = "timeout = 1500ms\naction = report"
USER = {"user": "nobody", "group": "anr"}


class ZooRunner:
    """Runs several zoo cases under one service, as starting it takes longer than a case does."""

    def __init__(self, service, folder):
        self.service, self.folder = service, folder
        service.start(f"[defaults]\n{CONFIG}")

    def start_app(self, name, **options):
        self.app = start_zoo_app(self.service, name, self.folder, **{**USER, **options})
        return self.app

    def report(self):
        """Causes the ANR, kills the app, and returns its report."""
        known = len(self.service.reports())
        trigger_anr(self.service)
        report = wait_for(lambda: self.service.reports()[known:], "a report")[0]
        self.app.close()
        wait_for(lambda: not self.service.app("zoo"), "the app to go")
        return report


@pytest.fixture
def folder(tmp_path_factory):
    path = Path("/run/zoo") / tmp_path_factory.mktemp("zoo").name
    path.mkdir(parents=True)
    path.chmod(0o777)
    return path


@contextlib.contextmanager
def in_cgroup(app, controller, setting, value):
    """Moves the app to a new cgroup with this limit. Kills the app at the end."""
    root = Path("/sys/fs/cgroup")
    group = root / f"zoo-{app.pid}"
    (root / "cgroup.subtree_control").write_text(f"+{controller}")
    group.mkdir()
    (group / f"{controller}.{setting}").write_text(value)
    (group / "cgroup.procs").write_text(str(app.pid))
    try:
        yield
    finally:
        app.close()
        group.rmdir()


@contextlib.contextmanager
def mounted(path, *arguments, **options):
    path.mkdir(exist_ok=True)
    run("mount", "--internal-only", *arguments, path, **options)
    try:
        yield
    finally:
        run("umount", "--lazy", "--no-canonicalize", "--internal-only", path)


def cause_and_culprit(report):
    return report["cause"], report["culprit"]


def test_other_users_apps_get_whole_reports(service, folder):
    runner = ZooRunner(service, folder)

    runner.start_app("chain")
    Path("/proc/sysrq-trigger").write_text("h")
    report = runner.report()
    assert cause_and_culprit(report) == ("lock-wait", "load_prices") and missing_parts(report) == {}
    assert [link["function"] for link in report["wait_chain"]] == [
        "load_prices", "fetch_prices", "retry"]
    assert any("sysrq" in line["text"] for line in report["system"]["kernel_log"])

    runner.start_app("spin")
    assert cause_and_culprit(runner.report()) == ("busy-loop", "lay_out")

    # In a PID namespace, the thread ids in the app's mutexes differ from those that the probe sees.
    runner.start_app("deadlock", wrapper=["unshare", "--pid", "--fork"], user="root",
                     build="zoo-unoptimised")
    report = runner.report()
    assert cause_and_culprit(report) == ("deadlock", "load_prices")
    assert "main" in function_names(report["threads"][0])

    run("modprobe", "fuse")
    with open("/dev/fuse", "r+b", buffering=0) as fuse, mounted(
            folder / "mount", "-t", "fuse", "dead", "-o",
            f"fd={fuse.fileno()},rootmode=40777,user_id=0,group_id=0,allow_other",
            pass_fds=[fuse.fileno()]):
        runner.start_app("dead-mount")
        report = runner.report()
    assert cause_and_culprit(report) == ("io-wait", "load_theme")
    assert report["threads"][0]["state"] == "D"


def test_a_lack_of_cpu_or_memory_is_reported_as_the_cause(service, folder):
    runner = ZooRunner(service, folder)

    with in_cgroup(runner.start_app("needs-cpu"), "cpu", "max", "2000 100000"):
        report = runner.report()
    assert cause_and_culprit(report) == ("cpu-starved", "render_frame")
    assert "CPU limit" in report["summary"]

    app = runner.start_app("needs-cpu", wrapper=["taskset", "1"])
    app.set_nice(19)
    with subprocess.Popen(["taskset", "1", "sha1sum", "/dev/zero"]) as hog:
        try:
            wait_for(lambda: int(Path(f"/proc/{hog.pid}/io").read_text().split()[1]) > 1 << 20,
                     "the hog to be at work")
            report = runner.report()
        finally:
            hog.send_signal(signal.SIGKILL)
    assert report["cause"] == "cpu-starved" and f"sha1sum (pid {hog.pid})" in report["summary"]

    with in_cgroup(runner.start_app("needs-memory"), "memory", "high", "4M"):
        report = runner.report()
    assert cause_and_culprit(report) == ("memory-pressure", "fill_cache")
    assert report["system"]["cgroup_pressure"]["memory"] > 15


def test_a_full_disk_takes_the_newest_report_and_a_read_only_disk_keeps_it(service, folder):
    with mounted(STATE_DIR, "-t", "tmpfs", "-o", "size=256k", "small"):
        runner = ZooRunner(service, folder)
        runner.start_app("sleep")
        runner.report()
        wait_for(lambda: service.reports()[0]["outcome"], "the outcome")

        runner.start_app("mutex")
        run("cp", "/dev/zero", STATE_DIR / "filler", check=False)
        trigger_anr(service)
        wait_for(lambda: "in load_prices()" in service.journalctl(), "the second report")
        runner.app.close()

        runner.start_app("condition")
        run("mount", "-o", "remount,ro", STATE_DIR)
        trigger_anr(service)
        wait_for(lambda: "in await_decoder()" in service.journalctl(), "the third report")
        assert "Read-only file system" in service.journalctl()
        assert [report["culprit"] for report in service.reports()] == ["load_prices"]


def test_an_ordinary_users_daemon_gets_stacks_under_yama(folder):
    scope = Path("/proc/sys/kernel/yama/ptrace_scope")
    before = scope.read_text()
    scope.write_text("1")
    daemon = Daemon(folder, CONFIG, **USER)
    try:
        start_zoo_app(daemon.start(), "spin", folder, **USER)
        trigger_anr(daemon)
        assert cause_and_culprit(daemon.await_report()) == ("busy-loop", "lay_out")
    finally:
        daemon.close()
        scope.write_text(before)
