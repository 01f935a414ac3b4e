"""Boots an ARM guest in QEMU, and runs shell commands in it.

The guest has one CPU, and its clock counts instructions and skips idle time. So it behaves like a
slow board however busy the host is, and a wait costs the host nothing. But any time may pass in the
guest between two commands. A test therefore sends all its steps as one command.
"""
import re
import signal
import socket
import subprocess
from typing import NamedTuple

import image
import kernel as kernels

# An instruction takes 2 ** CLOCK_SHIFT ns.
CLOCK_SHIFT = 2
# In seconds of the host. Only a guest that has stopped answering takes this long.
REPLY_LIMIT = 300
KERNEL_OPTIONS = [
    "console=ttyAMA0", "quiet", "panic=-1", "psi=1",
    # Turns off what is slow under emulation.
    "mitigations=off", "cryptomgr.notests", "audit=0", "apparmor=0", "init_on_alloc=0",
    # Skipped idle time must not look like a lockup.
    "nowatchdog",
]


class Board(NamedTuple):
    architecture: str
    qemu: str
    cpu: str


ARM64 = Board("arm64", "qemu-system-aarch64", "cortex-a53")
# The standard algorithm of pointer authentication is very slow to emulate. "impdef" is QEMU's own.
ARM64_PAUTH = Board("arm64", "qemu-system-aarch64", "max,pauth-impdef=on")
ARMHF = Board("armhf", "qemu-system-arm", "cortex-a15")


class Machine:
    """A running guest. Its files are in `folder`."""

    def __init__(self, board, folder):
        kernel = kernels.find(board.architecture)
        initramfs = image.make(folder / "root", kernel, board.architecture)
        self.console = folder / "console"
        self.port, guest_port = socket.socketpair()
        self.port.settimeout(REPLY_LIMIT)
        # setpriv makes QEMU end with the tests, even if they are killed.
        command = [
            "setpriv", "--pdeathsig", "KILL",
            board.qemu, "-nodefaults", "-no-reboot", "-display", "none", "-m", "512M",
            "-machine", "virt", "-cpu", board.cpu,
            "-accel", "tcg", "-icount", f"shift={CLOCK_SHIFT},sleep=off",
            "-kernel", kernel.image, "-initrd", initramfs, "-append", " ".join(KERNEL_OPTIONS),
            "-serial", "stdio", "-device", "virtio-serial-device",
            "-chardev", f"socket,id=port,fd={guest_port.fileno()}",
            "-device", "virtserialport,chardev=port",
        ]
        with guest_port, open(self.console, "wb") as console:
            self.qemu = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=console,
                                         stderr=console, pass_fds=[guest_port.fileno()])
        self.read_reply()

    def is_running(self):
        return self.qemu.poll() is None

    def read_reply(self):
        reply = b""
        try:
            while not (end := re.search(rb"\n@status (\d+)\n\Z", reply[-20:])):
                data = self.port.recv(1 << 16)
                if not data:
                    raise ConnectionError("QEMU has exited")
                reply += data
        except OSError as error:
            self.close()
            lines = self.console.read_text(errors="replace").splitlines()[-30:]
            raise RuntimeError("\n".join([f"the guest does not answer ({error}). The console ends:",
                                          *lines])) from None
        # An idle guest would use a whole core to skip from one timer to the next.
        self.qemu.send_signal(signal.SIGSTOP)
        return int(end[1]), reply[:-len(end[0])].decode(errors="replace")

    def run(self, command):
        """Runs one line of shell, and returns its exit status and its output."""
        assert "\n" not in command
        self.port.sendall(command.encode() + b"\n")
        self.qemu.send_signal(signal.SIGCONT)
        return self.read_reply()

    def close(self):
        self.qemu.kill()
        self.qemu.wait()
        self.port.close()
