"""The benchmarks that run on this machine, without a guest.

Each function in MEASURES gets an empty folder, and yields Figures.
"""
import os
import resource
import signal
import subprocess
import time
from contextlib import closing
from pathlib import Path
from statistics import median, quantiles
from typing import Iterator

from allocations import Allocations
from figure import Figure
from harness import ANRCTL, BUILD, children_of, wait_for
from rig import Meter, PipedDaemon, Program, sum_fields
from wire import RawClient

# anrd and its reference are measured in turn this many times, so that changes in the load of the
# machine affect both alike.
ROUNDS = 20
IDLE_SECONDS = 20


def start_relay(folder: Path, gesture: str) -> Meter:
    return Meter("relay", gesture, {**os.environ, "ANR_PIPE_DIR": str(folder)})


def latency(folder: Path) -> Iterator[Figure]:
    with closing(PipedDaemon(folder).start()) as daemon, \
            closing(start_relay(folder, "key")) as relay:
        meter, ours, theirs = daemon.meter("key"), [], []
        for _ in range(ROUNDS):
            ours += meter.time_events(400)
            theirs += relay.time_events(400)
    yield Figure("Median latency of a key", median(ours) / 1e3, "µs", "the empty relay",
                 median(theirs) / 1e3, at_most=1.15)


def throughput(folder: Path) -> Iterator[Figure]:
    for gesture, words in {"stroke": "Touch moves", "tap": "Downs and ups", "key": "Keys"}.items():
        (folder / gesture).mkdir()
        with closing(PipedDaemon(folder / gesture).start()) as daemon, \
                closing(start_relay(folder, gesture)) as relay:
            meter = daemon.meter(gesture)
            ours, theirs = zip(*[(meter.flood(40_000), relay.flood(40_000))
                                 for _ in range(ROUNDS)])
        yield Figure(f"{words} a second, under flood", median(ours) / 1e3, "k", "the empty relay",
                     median(theirs) / 1e3, at_least=2)


def start_hanging_app(daemon: PipedDaemon, threads: int) -> Program:
    app = daemon.run("hanging-app", threads)
    wait_for(lambda: any(window["visible"]
                         for window in daemon.app(app.pid).get("windows", [])), "its window")
    return app


def isolation(folder: Path) -> Iterator[Figure]:
    """Compares an app's p99 latency with and without another app that hangs.

    It takes the median of the rounds' p99 values, because one stall of the machine could decide a
    p99 over all events.
    """
    def take_p99() -> float:
        return quantiles(meter.time_events(2000), n=100)[-1] / 1e3

    undisturbed, disturbed = [], []
    with closing(PipedDaemon(folder).start()) as daemon:
        probe = daemon.processes()[1]
        meter = daemon.meter("key")
        for _ in range(ROUNDS):
            app = start_hanging_app(daemon, 3)
            undisturbed.append(take_p99())
            daemon.tap()
            wait_for(lambda: children_of(probe), "the sampling")
            disturbed.append(take_p99())
            app.close()
            wait_for(lambda: not children_of(probe), "the sampling to end")
    yield Figure("p99 latency while another app hangs and is sampled", median(disturbed), "µs",
                 "without", median(undisturbed), at_most=1.5)


def count_allocations(folder: Path, gesture: str, events: int) -> int:
    """Counts the allocations of the daemon and the app in a flood of events.

    An earlier flood lets their queues grow to full size.
    """
    ours, apps = Allocations(folder / "daemon.count"), Allocations(folder / "app.count")
    with closing(PipedDaemon(folder, env=ours.env).start()) as daemon:
        meter = daemon.meter(gesture, apps.env)
        meter.flood(events)
        before = ours.count, apps.count
        assert min(before) > 0, "the counter is not loaded"
        meter.flood(events)
        return ours.count + apps.count - sum(before)


def allocations(folder: Path) -> Iterator[Figure]:
    total = 0
    for gesture in "key", "tap", "stroke":
        (folder / gesture).mkdir()
        total += count_allocations(folder / gesture, gesture, 100_000)
    yield Figure("Allocations in 300,000 events, daemon and libanr", total, at_most=0)


def idle_cost(folder: Path) -> Iterator[Figure]:
    def count_switches() -> int:
        return sum(sum_fields(status, "ctxt_switches:") for pid in daemon.processes()
                   for status in Path(f"/proc/{pid}/task").glob("*/status"))

    with closing(PipedDaemon(folder).start()) as daemon:
        with closing(daemon.meter("key")) as keys:
            keys.flood(10_000)
        daemon.children.remove(keys)
        for index in range(9):
            daemon.puppet(f"app{index}")
        daemon.meter("tap").flood(10_000)
        # The last event set the daemon's timer to the timeout of 5 s. Let it expire first.
        time.sleep(6)
        before = count_switches()
        time.sleep(IDLE_SECONDS)
        yield Figure(f"Wake-ups in {IDLE_SECONDS} s of idling, 10 clients",
                     count_switches() - before, at_most=0)
        yield Figure("Private memory of daemon and probe, 10 clients", daemon.sum_memory(), "KiB",
                     at_most=2048)
        yield Figure("Their share of the pages of files, such as libraries",
                     daemon.sum_memory("Pss_File"), "KiB")


def serve_clients(daemon: PipedDaemon, clients: int) -> int:
    """The dispatcher's CPU time, in ns, while clients connect, open 8 windows each, and leave."""
    def read_cpu() -> int:
        return int(Path(f"/proc/{daemon.pid}/schedstat").read_text().split()[0])

    before = read_cpu()
    for index in range(clients):
        client = RawClient(daemon).greet(f"app{index}".encode())
        for ident in range(1, 9):
            client.create_window(ident, rect=(index, ident, 50, 50)).finish()
    daemon.tap()
    assert len(daemon.status()["apps"]) == clients
    while daemon.children:
        daemon.children.pop().close()
    time.sleep(0.5)
    assert not daemon.status()["apps"]
    return read_cpu() - before


def many_clients(folder: Path) -> Iterator[Figure]:
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    with closing(PipedDaemon(folder, "timeout = 1h").start()) as daemon:
        many, few = zip(*[(serve_clients(daemon, 250), serve_clients(daemon, 25))
                          for _ in range(7)])
    yield Figure("CPU for 250 clients of 8 windows that come and go", median(many) / 1e6, "ms",
                 "for 25", median(few) / 1e6, at_most=10)


def library_size(folder: Path) -> Iterator[Figure]:
    subprocess.run(["strip", "-o", folder / "stripped", BUILD / "client-lib/libanr.so"], check=True)
    yield Figure("libanr, stripped", (folder / "stripped").stat().st_size / 1024, "KiB", at_most=64)


def time_dump(folder: Path) -> tuple[float, float, float, float]:
    """Causes one ANR in an app of 32 threads, and returns four times in ms.

    They are: the longest delay of any thread while the report is made, the time until the report is
    stored, the time that eu-stack takes for the same app, and the longest delay in an equally long
    period without a report.
    """
    with closing(PipedDaemon(folder, "timeout = 2s").start()) as daemon:
        app = start_hanging_app(daemon, 32)
        daemon.tap()
        daemon.await_app("hanging-app", state="stalled")
        monitor = daemon.spawn(ANRCTL, "monitor", "--json", kind=Program)
        time.sleep(0.2)

        app.ask()
        start = time.perf_counter()
        daemon.tap()
        while monitor.read().get("event") != "report":
            continue
        stored = time.perf_counter() - start
        pause = app.ask()["delay"]
        time.sleep(stored)
        noise = app.ask()["delay"]
        assert sum(not thread["partial"] for thread in daemon.reports()[-1]["threads"]) == 32

        app.process.send_signal(signal.SIGUSR1)
        daemon.await_app("hanging-app", state="responsive")
        start = time.perf_counter()
        subprocess.run(["eu-stack", "-p", str(app.pid)], stdout=subprocess.DEVNULL, check=True)
        return pause / 1e6, stored * 1e3, (time.perf_counter() - start) * 1e3, noise / 1e6


def dump(folder: Path) -> Iterator[Figure]:
    runs = []
    for index in range(ROUNDS // 2 + 1):
        (folder / str(index)).mkdir()
        runs.append(time_dump(folder / str(index)))
    pause, stored, reference, noise = map(median, zip(*runs))
    yield Figure("Longest pause of any of 32 threads, for a full dump", pause, "ms",
                 "`eu-stack -p`", reference, at_most=0.2)
    yield Figure("The same in as long a time without a dump", noise, "ms")
    yield Figure("From the ANR until its report is stored", stored, "ms", "`eu-stack -p`",
                 reference, at_most=1.5)


MEASURES = [latency, throughput, isolation, allocations, idle_cost, many_clients, library_size,
            dump]
