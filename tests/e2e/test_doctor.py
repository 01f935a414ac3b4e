"""anrctl doctor finds what a test has removed: system calls, devices, mounts and rights."""
import json
import os
import shutil
import subprocess

import pytest

from harness import ANRCTL, BUILD, MAX_WAIT, has_sanitizer_report, list_processes
from nobody import AS_NOBODY
from skips import needs_root, skip_without_mount_namespace

CHECKS = ["daemon", "groups", "configuration", "devices", "display", "keymap", "state-dir",
          "stacks", "ptrace", "pidfd", "threads", "unix_diag", "psi", "cgroup2", "kernel-log",
          "perf", "pid-namespace"]


def parse_checks(result):
    """Checks the form of the JSON output, and returns {check name: "status: detail; mend"}."""
    assert not has_sanitizer_report(result.stderr), result.stderr
    assert result.stdout, result.stderr
    reply = json.loads(result.stdout)
    statuses = [check["status"] for check in reply["checks"]]
    assert [check["name"] for check in reply["checks"]] == CHECKS
    assert reply["failures"] == statuses.count("failure")
    assert reply["warnings"] == statuses.count("warning")
    assert result.returncode == int("failure" in statuses)
    assert all(check["mend"] for check in reply["checks"] if check["status"] in
               ("warning", "failure"))
    return {check["name"]: f"{check['status']}: {check['detail']}; {check.get('mend')}"
            for check in reply["checks"]}


@pytest.fixture
def doctor(folder):
    """doctor(...) runs anrctl doctor, by default with no daemon, and returns parse_checks().

    mounts is a shell script that runs first, in a new mount namespace. wrapper is a command prefix.
    """
    for name in ANRCTL, BUILD / "client-lib/libanr.so.1":
        shutil.copy(name, folder)

    def run(config="", mounts=None, wrapper="", env=None, runtime_dir=folder, state="state"):
        if mounts:
            skip_without_mount_namespace()
        (folder / "conf").write_text(config)
        command = [*wrapper.split(), folder / "anrctl", "doctor", "--json", "--config", "conf",
                   "--runtime-dir", runtime_dir, "--state-dir", state]
        if mounts:
            command = ["unshare", "-m", "sh", "-ec", mounts + '; exec "$@"', "sh", *command]
        return parse_checks(subprocess.run(
            command, cwd=folder, capture_output=True, text=True, timeout=MAX_WAIT, check=False,
            env={**os.environ, "LD_LIBRARY_PATH": str(folder), **(env or {})}))
    return run


def test_the_checks_use_the_settings_of_the_running_daemon(anrd):
    daemon = anrd()
    found = parse_checks(daemon.ctl("doctor", "--json"))
    assert found["daemon"].startswith("ok") and f"pid {daemon.pid} " in found["daemon"]
    assert found["configuration"].startswith(f"ok: {daemon.config_path} ")
    assert found["display"].startswith("ok: 800x480")
    assert "--no-devices" in found["devices"] and str(daemon.state_dir) in found["state-dir"]
    assert all(found[name].startswith("ok") for name in ("keymap", "pidfd", "stacks"))

    daemon.config_path.write_text("[display]\nsize = 640x480\n")
    daemon.state_dir.rmdir()
    found = parse_checks(daemon.ctl("doctor", "--json"))
    assert "still goes by 800x480" in found["display"]
    assert found["state-dir"].startswith("failure")

    text = daemon.ctl("doctor").stdout
    assert f"failure  state-dir      {daemon.state_dir} is missing." in text
    assert "Restart anrd" in text


def test_a_bad_configuration_state_dir_or_keymap_is_found(doctor, folder):
    found = doctor("[defaults]\ntimout = 5s\n", state="conf")
    assert found["daemon"].startswith("warning: anrd is not running")
    assert found["configuration"].startswith("failure: conf:2")
    assert found["state-dir"].startswith("failure: conf is not a folder")
    assert doctor("[keyboard]\nlayout = nonesuch\n")["keymap"].startswith("failure")

    no_data = {name: str(folder / "none") for name in
               ("XKB_CONFIG_ROOT", "XKB_CONFIG_EXTRA_PATH", "HOME", "XDG_CONFIG_HOME")}
    assert doctor(env=no_data)["keymap"].startswith("warning: Keys will have no text")


@pytest.mark.parametrize("call, name, expected", [
    ("pidfd", "pidfd", "failure"),
    ("getfd", "pidfd", "warning"),
    ("readv", "threads", "CONFIG_CROSS_MEMORY_ATTACH"),
    ("perf", "perf", "warning: A running thread must be stopped with ptrace"),
    ("pidfd", "stacks", "has no stack: the app was not traced: the kernel lacks"),
    ("socket", "unix_diag", "modprobe unix_diag"),
])
def test_a_missing_system_call_is_found(doctor, call, name, expected):
    assert expected in doctor(wrapper=f"{BUILD}/tests/zoo/no-{call}")[name]


def test_a_stack_of_one_frame_is_found(doctor):
    # Without process_vm_readv, only the program counter of a blocked thread is known.
    found = doctor(wrapper=f"{BUILD}/tests/zoo/no-readv")["stacks"]
    assert found.startswith("warning: A child that waits for a mutex has a stack of 1 frame, "
                            "with 0 of its 3 known callers")


def test_stacks_pass_in_a_stripped_anrctl_and_without_perf(doctor, folder):
    subprocess.run(["strip", folder / "anrctl"], check=True)
    assert doctor(wrapper=f"{BUILD}/tests/zoo/no-perf")["stacks"].startswith("ok")


@needs_root
def test_the_stacks_check_works_for_any_user_and_names_the_rights(doctor):
    found = doctor()["stacks"]
    assert found.startswith("ok") and "as user 0, with CAP_SYS_PTRACE" in found
    found = doctor(wrapper=AS_NOBODY)["stacks"]
    assert found.startswith("ok") and "as user 65534, without CAP_SYS_PTRACE" in found


def test_the_test_hangs_disturb_no_daemon_and_leave_no_process(anrd):
    daemon = anrd("timeout = 100ms\ntrigger = deadline")
    daemon.puppet("kiosk", window=None)
    log = daemon.log()
    with subprocess.Popen([ANRCTL, "doctor", "--json"], env=daemon.env, stdout=subprocess.PIPE,
                          start_new_session=True) as process:
        checks = json.load(process.stdout)["checks"]
    assert checks[CHECKS.index("stacks")]["detail"].startswith("Two test hangs")
    assert [each for each in list_processes() if each.session == process.pid] == []
    assert (daemon.status()["anr_count"], daemon.reports(), daemon.log()) == (0, [], log)


def test_missing_devices_and_groups_are_found_and_pass_once_added(doctor):
    bare = ("mkdir -p state; mount -t tmpfs none /sys; mount -t tmpfs none /dev; "
            "[ ! -d /proc/pressure ] || mount -t tmpfs none /proc/pressure; "
            "echo root:x:0: >group; mount --bind group /etc/group")
    found = doctor(mounts=bare)
    assert found["devices"].startswith("failure") and "CONFIG_INPUT_EVDEV" in found["devices"]
    for name, advice in {"display": "size =", "psi": "CONFIG_PSI", "cgroup2": "mount -t cgroup2",
                         "kernel-log": "no /dev/kmsg", "groups": "groupadd"}.items():
        assert found[name].startswith("warning") and advice in found[name]

    complete = (f"{bare}; mkdir -p /dev/input /sys/class/graphics/fb0; "
                "install -m 600 group /dev/input/event0; "
                "echo 1024,600 >/sys/class/graphics/fb0/virtual_size; "
                "printf 'anr:x:901:\\nanr-admin:x:902:\\n' >>group")
    found = doctor(mounts=complete)
    assert found["display"].startswith("ok: 1024x600")
    assert found["devices"].startswith("ok: 1 of 1") and found["groups"].startswith("ok")

    found = doctor(mounts=complete, wrapper=AS_NOBODY)
    assert found["devices"].startswith("failure") and "usermod -aG input" in found["devices"]
    assert found["state-dir"].startswith("failure: anrd's user may not write")


@pytest.mark.parametrize("options, then, expected", [
    ("ro", "true", "failure: state is on a read-only"),
    ("size=128k", "head -c 128k /dev/zero >state/x", "failure: The file system of state is full"),
    ("size=1m", "true", "warning: state has 1.0 MiB free, and reports may take 8.0"),
    ("size=64m", "true", "warning: state is in memory"),
])
def test_an_unfit_file_system_for_reports_is_found(doctor, options, then, expected):
    found = doctor(mounts=f"mkdir state; mount -t tmpfs -o {options} none state; {then}")
    assert found["state-dir"].startswith(expected)


@pytest.mark.parametrize("scope, wrapper, ptrace, kernel_log", [
    (2, "", "ok", "ok"),
    (3, "", "failure", "ok"),
    (1, AS_NOBODY, "warning", "warning"),
    (2, AS_NOBODY, "failure", "warning"),
])
def test_yama_and_dmesg_restrict_are_checked(doctor, scope, wrapper, ptrace, kernel_log):
    found = doctor(wrapper=wrapper, mounts=(
        "mount -t tmpfs none /dev; touch /dev/kmsg; mount -t tmpfs none /proc/sys/kernel; "
        f"mkdir /proc/sys/kernel/yama; echo {scope} >/proc/sys/kernel/yama/ptrace_scope; "
        "echo 1 >/proc/sys/kernel/dmesg_restrict"))
    assert found["ptrace"].startswith(ptrace) and found["kernel-log"].startswith(kernel_log)


@needs_root
def test_the_ptrace_check_reads_the_capabilities_of_the_probe(anrd, doctor):
    daemon = anrd(started=False)
    daemon.command[:0] = ["setpriv", "--bounding-set", "-kill"]
    assert "warning: Without CAP_KILL," in doctor(runtime_dir=daemon.start().runtime_dir)["ptrace"]

    found = doctor(runtime_dir=daemon.runtime_dir, wrapper=AS_NOBODY)
    assert "usermod -aG anr" in found["daemon"] and found["ptrace"].startswith("unknown")
