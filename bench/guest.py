"""Measures how many instructions anrd, Weston and a bare relay add to the delivery of an event.

It runs in a QEMU guest whose clock advances 1 ns for each instruction, so a time is a count.
"""
import os
import subprocess
import time
from contextlib import closing
from pathlib import Path
from statistics import median
from typing import Iterator

from figure import Figure
from harness import wait_for
from rig import Meter

GESTURES = {"key": "a key", "tap": "a touch's down or up", "stroke": "a touch's move"}
WARM_UP, EVENTS = 100, 400
WESTON_ENV = {**os.environ, "XDG_RUNTIME_DIR": "/run/weston"}


def count(route: str, gesture: str, windows: int = 1) -> float:
    """The median number of instructions from the write to uinput until the app has the event."""
    with closing(Meter(route, gesture, {**WESTON_ENV, "WAYLAND_DISPLAY": "bench"},
                       windows)) as meter:
        subprocess.run(["udevadm", "settle"], check=True)
        # Give anrd or Weston time to open the device. The guest's clock skips idle time, so this
        # sleep is short in real time.
        time.sleep(3)
        meter.time_events(WARM_UP)
        return median(meter.time_events(EVENTS))


def count_with_weston() -> dict[str, float]:
    Path(WESTON_ENV["XDG_RUNTIME_DIR"]).mkdir(0o700)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "env": WESTON_ENV}
    seatd = subprocess.Popen(["seatd"], **quiet)
    wait_for(Path("/run/seatd.sock").exists, "seatd")
    weston = subprocess.Popen(["weston", "--backend=drm-backend.so", "--use-pixman", "--tty=2",
                               "--shell=kiosk-shell.so", "--idle-time=0", "--socket=bench"],
                              **quiet)
    wait_for(Path("/run/weston/bench").exists, "Weston", timeout=600)
    counts = {gesture: count("wayland", gesture) for gesture in GESTURES}
    for process in weston, seatd:
        process.terminate()
        process.wait()
    return counts


def measure() -> Iterator[Figure]:
    direct = {gesture: count("direct", gesture) for gesture in GESTURES}
    relay = count("relay", "key") - direct["key"]
    weston = count_with_weston()

    subprocess.run(["systemctl", "start", "anrd"], check=True)
    for gesture, words in GESTURES.items():
        added = count("anr", gesture) - direct[gesture]
        yield Figure(f"Instructions added to {words}", added, "", "Weston",
                     weston[gesture] - direct[gesture], at_most=0.8 if gesture == "key" else None)
        if gesture == "key":
            yield Figure("The same", added, "", "the empty relay", relay)

    for gesture in "key", "tap":
        few = count("anr", gesture, 10) - direct[gesture]
        for windows, most in (100, 1.1), (1000, 1.2):
            yield Figure(f"Instructions added to a {gesture}, with {windows:,} windows",
                         count("anr", gesture, windows) - direct[gesture], "", "with 10", few,
                         at_most=most)


if __name__ == "__main__":
    for figure in measure():
        print(figure, flush=True)
