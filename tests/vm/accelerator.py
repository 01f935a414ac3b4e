"""Chooses between KVM and emulation for the guest, and notices when KVM cannot run it.

That /dev/kvm opens proves little. Under nested virtualisation the guest may run a hundred times too
slowly, and then stop with "KVM internal error". QEMU does not exit at that error: it pauses the
guest for ever. So a guest under KVM is watched for both signs.
"""
import os
import subprocess
import time

VARIABLE = "ANR_VM_ACCEL"
KVM, EMULATION = "kvm", "tcg"
# What guest/init writes to the console first.
INIT_MARK = b"anrd guest: init has started"
# With a working KVM the kernel reaches init in about 1 s, and under emulation in about 5 s.
INIT_LIMIT = 8
KVM_ERRORS = (b"KVM internal error", b"KVM: entry failed", b"kvm run failed")
CHECK_INTERVAL = 0.1


class KvmFailure(Exception):
    """KVM cannot run the guest. The message says how that showed."""


def choose(environment=os.environ, device="/dev/kvm"):
    """The accelerators to try, in order."""
    forced = environment.get(VARIABLE)
    if forced in (KVM, EMULATION):
        return [forced]
    if forced:
        raise ValueError(f"{VARIABLE} is '{forced}', but must be {KVM} or {EMULATION}")
    return [KVM, EMULATION] if os.access(device, os.R_OK | os.W_OK) else [EMULATION]


def read(path):
    return path.read_bytes() if path.exists() else b""


def wait_under_kvm(qemu, console, errors, timeout, init_limit):
    """Like qemu.wait(timeout), but raises KvmFailure at the first sign that KVM does not work.

    console and errors are the files that take the guest's console and QEMU's stderr. init_limit is
    how many seconds the guest may take to reach its init.
    """
    start = time.monotonic()
    while True:
        exited = qemu.poll() is not None
        elapsed = time.monotonic() - start
        for line in read(errors).splitlines():
            if any(error in line for error in KVM_ERRORS):
                raise KvmFailure(f"QEMU says '{line.decode(errors='replace')}'")
        if INIT_MARK not in read(console):
            if exited:
                raise KvmFailure("QEMU exited before the guest reached its init")
            if elapsed > init_limit:
                raise KvmFailure(f"the guest has not reached its init after {init_limit:g} s")
        if exited:
            return
        if elapsed > timeout:
            raise subprocess.TimeoutExpired(qemu.args, timeout)
        time.sleep(CHECK_INTERVAL)
