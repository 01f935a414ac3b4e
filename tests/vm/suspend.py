"""Three ways to suspend a process, each named as status names it."""
import os
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def frozen(pid):
    group = Path("/sys/fs/cgroup/frozen-by-test")
    group.mkdir()
    try:
        (group / "cgroup.procs").write_text(str(pid))
        (group / "cgroup.freeze").write_text("1")
        yield
    finally:
        # Leaving the group thaws it.
        (group.parent / "cgroup.procs").write_text(str(pid))
        group.rmdir()


@contextmanager
def debugged(pid):
    """gdb detaches at the end of its input."""
    with subprocess.Popen(["gdb", "-nx", "--readnever", "-iex", "set auto-solib-add off", "-p",
                           str(pid)], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL):
        yield


@contextmanager
def stopped(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)
