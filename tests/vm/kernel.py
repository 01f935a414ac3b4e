"""Provides a guest's kernel: Debian's package, unpacked into ~/.cache/anrd and not installed."""
import fcntl
import lzma
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "anrd"
METAPACKAGES = {"amd64": "linux-image-amd64", "arm64": "linux-image-arm64",
                "armhf": "linux-image-armmp"}
# The environment variables that name another kernel.
VARIABLES = {"amd64": "ANR_VM_KERNEL", "arm64": "ANR_VM_KERNEL_ARM64",
             "armhf": "ANR_VM_KERNEL_ARMHF"}
ADVICE = "set {} to a folder with boot/vmlinuz-VERSION and lib/modules/VERSION"
XZ_MAGIC = b"\xfd7zXZ\x00"


def output_of(*command, check=True, **options):
    # depmod and modprobe are not on an ordinary user's PATH.
    env = dict(os.environ, PATH=os.environ["PATH"] + ":/usr/sbin:/sbin", LC_ALL="C")
    return subprocess.run(command, check=check, stdout=subprocess.PIPE, text=True, env=env,
                          **options).stdout


class Kernel:
    """A folder that holds boot/vmlinuz-VERSION and lib/modules/VERSION."""

    def __init__(self, root):
        self.root = Path(root).resolve()
        images = sorted(self.root.glob("boot/vmlinuz-*"))
        if not images:
            raise FileNotFoundError(f"there is no {self.root}/boot/vmlinuz-*")
        self.packed_image = images[-1]
        self.version = self.packed_image.name.removeprefix("vmlinuz-")
        self.plain_image = self.root / f"boot/vmlinux-{self.version}"
        self.modules = (self.root / "lib/modules").resolve()

    @property
    def image(self):
        return self.plain_image if self.plain_image.exists() else self.packed_image

    def decompress(self):
        """Stores an uncompressed image, so that the emulated CPU need not unpack it at every boot.
        """
        data = self.packed_image.read_bytes()
        if XZ_MAGIC in data:
            payload = data[data.index(XZ_MAGIC):]
            self.plain_image.write_bytes(lzma.LZMADecompressor().decompress(payload))

    def module_files(self, names):
        """The files of these modules and of those that they need, in the order of loading."""
        plan = output_of("modprobe", "--dirname", self.root, "--set-version", self.version,
                         "--config", os.devnull, "--show-depends", "--all", *names)
        return [Path(path) for path in dict.fromkeys(re.findall(r"^insmod (\S+)", plan, re.M))]


def unpack_package(architecture, destination, work):
    # Give apt its own package lists. It then needs no root, and works even if the machine's lists
    # are old or missing.
    apt = ["-qq", "-o", f"Dir::State::Lists={work}", "-o", f"Dir::Cache={work}",
           "-o", "APT::Sandbox::User=root", "-o", "Dir::State::status=/dev/null",
           "-o", f"APT::Architecture={architecture}", "-o", f"APT::Architectures={architecture}"]
    metapackage = METAPACKAGES[architecture]
    output_of("apt-get", *apt, "update", check=False)
    record = output_of("apt-cache", *apt, "depends", metapackage, check=False)
    package = re.search(r"Depends: (linux-image-\S+)", record)
    if not package:
        raise FileNotFoundError(f"apt does not find {metapackage}; "
                                + ADVICE.format(VARIABLES[architecture]))

    output_of("apt-get", *apt, "download", package[1], cwd=work)
    output_of("dpkg-deb", "--extract", *Path(work).glob("*.deb"), destination)


def download(architecture, destination):
    if not shutil.which("apt-get"):
        raise FileNotFoundError("there is no apt-get; " + ADVICE.format(VARIABLES[architecture]))

    print(f"Downloading Debian's kernel for the guest, into {destination}", file=sys.stderr)
    partial = destination.with_suffix(".partial")
    shutil.rmtree(partial, ignore_errors=True)
    with tempfile.TemporaryDirectory() as work:
        unpack_package(architecture, partial, work)

    kernel = Kernel(partial)
    output_of("depmod", "--basedir", partial, kernel.version)
    # QEMU can boot an uncompressed ELF image only on x86.
    if architecture == "amd64":
        kernel.decompress()
    partial.rename(destination)


def find(architecture="amd64"):
    if os.environ.get(VARIABLES[architecture]):
        return Kernel(os.environ[VARIABLES[architecture]])

    folder = CACHE / ("kernel" if architecture == "amd64" else f"kernel-{architecture}")
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(folder.with_suffix(".lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            download(architecture, folder)
    return Kernel(folder)
