"""The soak test: sends many events to two apps, and checks for unpaired presses and for leaks.

Each round plays 20,000 frames of touches and keys. In the middle of a round comes one disruption:
the focus moves, an app hangs, a device is replugged, or an app restarts. At 10 checkpoints the test
lets everything settle, and records the daemon's memory and descriptors.
"""
import fcntl
import os
import random
import signal
import struct
import termios
import time
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator

from figure import Figure
from harness import children_of, wait_for
from rig import PipedDaemon, Program

CONFIG = "timeout = 100ms\ntrigger = deadline"
# A little over 10 million, because a few frames make no event, such as a move to the same place.
EVENTS = 10_200_000
ROUND_EVENTS = 20_000
CHECKPOINTS = 10
EV_SYN, EV_KEY, EV_ABS = 0, 1, 3
SLOT, X, Y, TRACKING_ID = 0x2f, 0x35, 0x36, 0x39
KEYS = range(16, 26)

Frame = list[tuple[int, int, int]]


def make_touches(rng: random.Random, count: int) -> list[Frame]:
    """Random frames of up to three fingers. Some fingers may still be down at the end."""
    frames, down = [], set()
    for number in range(count):
        slot = rng.randrange(3)
        frame = [(EV_ABS, SLOT, slot)]
        if slot in down and rng.random() < 0.05:
            down.remove(slot)
            frames.append(frame + [(EV_ABS, TRACKING_ID, -1)])
            continue
        if slot not in down:
            down.add(slot)
            frame.append((EV_ABS, TRACKING_ID, number))
        frames.append(frame + [(EV_ABS, X, rng.randrange(800)), (EV_ABS, Y, rng.randrange(480))])
    return frames


def make_keys(rng: random.Random, count: int) -> list[Frame]:
    frames, down = [], set()
    for key in rng.choices(KEYS, k=count):
        down ^= {key}
        frames.append([(EV_KEY, key, key in down)])
    return frames


class Device:
    """A pipe that plays the same frames in each round."""

    def __init__(self, daemon: PipedDaemon, name: str, frames: list[Frame]) -> None:
        self.daemon = daemon
        self.path = daemon.pipes / name
        events = [event for frame in frames for event in [*frame, (EV_SYN, 0, 0)]]
        self.events = bytearray(b"".join(struct.pack("qqHHi", 0, 0, *event) for event in events))
        self.plug()

    def plug(self) -> None:
        temporary = self.daemon.pipes / "draft"
        os.mkfifo(temporary)
        self.fd = os.open(temporary, os.O_RDWR)
        temporary.rename(self.path)
        self.daemon.await_device(self.path)

    def play(self, part: int, parts: int) -> None:
        """Plays one of `parts` equal parts of the events.

        Each write() has whole events and is smaller than PIPE_BUF, so the daemon never reads part
        of an event.
        """
        size, chunk = struct.calcsize("qqHHi"), 160
        count = len(self.events) // size
        if part == 0:
            stamps = memoryview(self.events).cast("q")[::3]
            stamps[:] = memoryview(struct.pack("q", int(time.monotonic())) * count).cast("q")
        first, end = count * part // parts, count * (part + 1) // parts
        for start in range(first, end, chunk):
            os.write(self.fd, self.events[start * size:min(start + chunk, end) * size])

    def unplug(self) -> int:
        """Waits until the daemon has read the pipe empty, and removes it.

        Returns the number of events that the daemon decoded from it.
        """
        def find() -> dict | None:
            return next((device for device in self.daemon.ask("devices")["devices"]
                         if device["path"] == str(self.path)), None)

        wait_for(lambda: struct.unpack("i", fcntl.ioctl(self.fd, termios.FIONREAD,
                                                        bytes(4))) == (0,), "the pipe to empty")
        events = find()["events"]
        os.close(self.fd)
        self.path.unlink()
        wait_for(lambda: not find(), "the device to go")
        return events


@dataclass
class Outcome:
    events: int = 0
    presses: int = 0
    cancels: int = 0
    unpaired: int = 0
    anrs: int = 0
    # (private memory in KiB, open descriptors) at each checkpoint.
    checkpoints: list[tuple[int, int]] = field(default_factory=list)


class Soak:
    def __init__(self, daemon: PipedDaemon) -> None:
        self.daemon = daemon
        self.rng = random.Random(1)
        self.outcome = Outcome()
        self.apps = [self.start_app(side) for side in range(2)]
        self.devices = [
            Device(daemon, "event-touch", make_touches(self.rng, ROUND_EVENTS * 9 // 10)),
            Device(daemon, "event-keys", make_keys(self.rng, ROUND_EVENTS // 10)),
        ]

    def start_app(self, side: int) -> Program:
        app = self.daemon.run("soak-app", f"side{side}", 400 * side, 400)
        wait_for(lambda: self.daemon.app(app.pid).get("windows"), "the window")
        return app

    def end_app(self, app: Program) -> None:
        counts = app.ask()
        self.outcome.presses += counts["presses"]
        self.outcome.cancels += counts["cancels"]
        self.outcome.unpaired += counts["faults"]
        app.close()
        self.daemon.children.remove(app)

    def play(self, part: int) -> None:
        for device in self.devices:
            device.play(part, 2)

    def hang(self, side: int) -> None:
        app = self.apps[side]
        app.ask("hang")
        self.play(1)
        self.daemon.tap(x=400 * side + 10)
        self.daemon.await_app(app.pid, state="not-responding")
        app.ask()
        self.outcome.anrs += 1

    def restart_app(self, side: int) -> None:
        self.end_app(self.apps[side])
        self.apps[side] = self.start_app(side)

    def replug(self, side: int) -> None:
        self.outcome.events += self.devices[side].unplug()
        self.devices[side].plug()

    def move_focus(self, side: int) -> None:
        self.apps[side].ask("focus")

    def run_round(self, number: int) -> None:
        """Plays one round. The disruption comes in the middle, while keys and fingers are down."""
        disruption = [self.move_focus, self.hang, self.replug, self.restart_app][number % 4]
        self.play(0)
        disruption(self.rng.randrange(2))
        if disruption != self.hang:
            self.play(1)

    def await_releases(self) -> None:
        for app in self.apps:
            wait_for(lambda: app.ask()["held"] == 0, "every press to end")

    def take_checkpoint(self) -> None:
        for side in range(2):
            self.replug(side)
        self.await_releases()
        for app in self.apps:
            self.daemon.await_app(app.pid, state="responsive")
        wait_for(lambda: not children_of(self.daemon.processes()[1]), "the workers to end")
        self.outcome.checkpoints.append((self.daemon.sum_memory(), self.count_descriptors()))

    def count_descriptors(self) -> int:
        """Returns the lowest number of descriptors that is seen.

        The descriptors of a hang are closed shortly after it ends, but leaked ones never are. So
        the first checkpoint counts for 1 s, and each later one waits up to 10 s to get back to that
        number.
        """
        first = self.outcome.checkpoints[:1]
        limit = time.monotonic() + (10 if first else 1)
        least = self.daemon.count_descriptors()
        while time.monotonic() < limit and not (first and least <= first[0][1]):
            time.sleep(0.05)
            least = min(least, self.daemon.count_descriptors())
        return least

    def restart_daemon(self) -> None:
        self.play(0)
        self.daemon.stop(signal.SIGKILL)
        self.await_releases()
        self.daemon.start()

    def finish(self) -> Outcome:
        for app in self.apps:
            self.end_app(app)
        for device in self.devices:
            os.close(device.fd)
        return self.outcome


def run(folder: Path, events: int) -> Outcome:
    """Runs the soak test. The daemon is restarted only at the end, since a restart hides leaks."""
    with closing(PipedDaemon(folder, CONFIG).start()) as daemon:
        soak, number = Soak(daemon), 0
        for checkpoint in range(1, CHECKPOINTS + 1):
            while number * ROUND_EVENTS < events * checkpoint // CHECKPOINTS:
                soak.run_round(number)
                number += 1
            soak.take_checkpoint()
        soak.restart_daemon()
        return soak.finish()


def check(folder: Path, events: int) -> None:
    """Runs the soak test and asserts its results, except for the use of memory."""
    outcome = run(folder, events)
    assert outcome.events > events * 0.99 and outcome.anrs >= 4, outcome
    assert outcome.presses > 100 and outcome.cancels > 0 and outcome.unpaired == 0, outcome
    assert max(count for _, count in outcome.checkpoints) == outcome.checkpoints[0][1], outcome


def soak(folder: Path) -> Iterator[Figure]:
    outcome = run(folder, EVENTS)
    (memory_before, descriptors_before), *_, (memory, descriptors) = outcome.checkpoints
    yield Figure(f"Soak: events, with {outcome.anrs} ANRs, as many replugs and restarts of apps",
                 outcome.events, at_least=10_000_000)
    yield Figure(f"Soak: unpaired, of {outcome.presses:,} presses", outcome.unpaired, at_most=0)
    yield Figure("Soak: private memory at the end", memory, "KiB", "after a tenth", memory_before,
                 at_most=1.1)
    yield Figure("Soak: descriptors at the end", descriptors, "", "after a tenth",
                 descriptors_before, at_most=1)
