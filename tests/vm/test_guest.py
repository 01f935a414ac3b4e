"""The guest has the services, kernel features and devices that the other VM tests rely on."""
import select
import socket
import struct
from contextlib import closing
from pathlib import Path

import evdev
from evdev import ecodes

import uinput
from harness import wait_for
from service import run


def open_device(name):
    path, = (node for node in Path("/sys/class/input").glob("event*")
             if (node / "device/name").read_text() == name + "\n")
    return closing(evdev.InputDevice(f"/dev/input/{path.name}"))


def read_events(device, count):
    events = []
    while len(events) < count and select.select([device], [], [], 30)[0]:
        events += [(e.code, e.value) for e in device.read() if e.type != ecodes.EV_SYN]
    return events


def test_the_system_is_up():
    units = ["systemd-udevd", "systemd-journald", "dbus"]
    assert run("systemctl", "is-active", *units).stdout.split() == ["active"] * len(units)
    assert "memory" in Path("/sys/fs/cgroup/cgroup.controllers").read_text()
    assert Path("/proc/pressure/cpu").read_text().startswith("some")


def test_the_kernel_lists_unix_sockets():
    netlink_sock_diag, by_family, dump_request = 4, 20, 0x301
    query = struct.pack("=BxxxIIIQ", socket.AF_UNIX, 0xffffffff, 0, 0, 0)
    with socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, netlink_sock_diag) as netlink:
        netlink.send(struct.pack("=IHHII", 16 + len(query), by_family, dump_request, 0, 0) + query)
        assert struct.unpack_from("=IH", netlink.recv(65536))[1] == by_family


def test_qemu_presses_keys_and_clicks(qmp):
    with open_device("QEMU Virtio Keyboard") as keyboard:
        qmp.key("a")
        assert read_events(keyboard, 2) == [(ecodes.KEY_A, 1), (ecodes.KEY_A, 0)]
    with open_device("QEMU Virtio Tablet") as tablet:
        qmp.click(200, 120)
        assert read_events(tablet, 4) == [(ecodes.ABS_X, 8192), (ecodes.ABS_Y, 8192),
                                          (ecodes.BTN_LEFT, 1), (ecodes.BTN_LEFT, 0)]


def test_a_uinput_device_is_known_to_udev_and_delivers(plug):
    screen = plug(uinput.Touchscreen())
    wait_for(lambda: "ID_INPUT_TOUCHSCREEN=1" in run("udevadm", "info", screen.path).stdout)
    with closing(evdev.InputDevice(screen.path)) as node:
        screen.tap(30, 40)
        assert read_events(node, 8) == [
            (ecodes.ABS_MT_TRACKING_ID, 0), (ecodes.ABS_MT_POSITION_X, 30),
            (ecodes.ABS_MT_POSITION_Y, 40), (ecodes.ABS_X, 30), (ecodes.ABS_Y, 40),
            (ecodes.BTN_TOUCH, 1), (ecodes.ABS_MT_TRACKING_ID, -1), (ecodes.BTN_TOUCH, 0)]


def test_a_screenshot_shows_the_framebuffer(qmp):
    stride = int(Path("/sys/class/graphics/fb0/stride").read_text())
    with open("/dev/fb0", "r+b", buffering=0) as framebuffer:
        for colour in (0x12, 0x34, 0x56), (0, 0, 0):
            framebuffer.seek(300 * stride + 500 * 4)
            framebuffer.write(bytes([*reversed(colour), 0]))
            wait_for(lambda: qmp.screenshot().pixel(500, 300) == colour)

    screenshot = qmp.screenshot("guest")
    assert (screenshot.width, screenshot.height) == (800, 480)
