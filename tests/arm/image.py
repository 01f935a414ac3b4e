"""Makes the root file system of an ARM guest, from the builds and sysroots of scripts/arm.sh.

All of it is in the initramfs, so that no app ever waits for a file of the host. The project's
programs keep their paths. So the paths in a report are also right on the host, for addr2line.
"""
import re
import shutil
import subprocess
from pathlib import Path

from harness import BUILD, SOURCE
from initramfs import add_modules, pack
from kernel import CACHE
from zoo import CONFIG

HERE = Path(__file__).resolve().parent
MODULES = ["virtio_mmio", "virtio_console", "evdev", "uinput", "unix_diag"]
# BusyBox has a shell and a sleep too, but runs them under other names than the zoo expects.
TOOLS = {"bin/busybox": "bin/busybox", "bin/dash": "bin/sh", "bin/sleep": "bin/sleep",
         **{path: path for path in ("usr/bin/evemu-device", "usr/bin/evemu-event",
                                    "usr/bin/setarch")}}
DATA = ["usr/share/X11/xkb", "usr/share/libinput"]


def build_folder(architecture, libc="glibc"):
    return BUILD.parent / f"{'musl' if libc == 'musl' else 'guest'}-{architecture}"


def sysroot_of(architecture):
    return CACHE / f"sysroot/guest-{architecture}"


def copy(source, target):
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)


def add_libraries(tree, sysroot, programs):
    """Copies the dynamic loaders and the libraries that the programs need from the sysroot."""
    while programs:
        text = subprocess.check_output(["readelf", "--wide", "--dynamic", "--segments", *programs],
                                       text=True)
        paths = [sysroot / name for name in re.findall(r"interpreter: /(.*)\]", text)]
        # glibc loads libgcc_s itself, in pthread_exit().
        for name in {"libgcc_s.so.1", *re.findall(r"Shared library: \[(.*)\]", text)}:
            paths += [*sysroot.glob(f"lib/*-gnu*/{name}"), *sysroot.glob(f"usr/lib/*-gnu*/{name}")]
        programs = [path for path in set(paths) if not (tree / path.relative_to(sysroot)).exists()]
        for path in programs:
            copy(path, tree / path.relative_to(sysroot))


def add_build(tree, architecture):
    glibc, musl = build_folder(architecture), build_folder(architecture, "musl")
    programs = [glibc / "daemon/server/anrd", glibc / "tools/anrctl/anrctl",
                glibc / "tests/cross/client", glibc / "tests/zoo/no-perf", musl / "zoo",
                glibc / "tests/unit/test-probe-stacks",
                *(path for path in glibc.glob("tests/zoo/zoo*") if path.is_file()),
                *(folder / "client-lib/libanr.so.1" for folder in (glibc, musl))]
    for path in programs:
        copy(path, tree / path.relative_to("/"))
    add_libraries(tree, sysroot_of(architecture), programs)


def make(tree, kernel, architecture):
    """Fills the new folder `tree`, and returns the path of the initramfs."""
    sysroot = sysroot_of(architecture)
    shutil.copytree(HERE / "guest", tree)
    add_modules(tree, kernel, MODULES)
    for source, target in TOOLS.items():
        copy(sysroot / source, tree / target)
    add_libraries(tree, sysroot, [sysroot / source for source in TOOLS])
    for folder in DATA:
        shutil.copytree(sysroot / folder, tree / folder)
    # The arm64 kernel runs armhf programs too.
    for name in {architecture, "armhf"}:
        add_build(tree, name)
    (tree / "usr/bin/anrctl").symlink_to(build_folder(architecture) / "tools/anrctl/anrctl")
    copy(SOURCE / "tests/data/keyboard.evemu", tree / "keyboard.evemu")
    # The guest's clock makes the deadline exact, so a test needs no second tap.
    (tree / "anrd.conf").write_text(
        f"[display]\nsize = 800x480\n[defaults]\n{CONFIG}\ntrigger = deadline\n")
    return pack(tree)
