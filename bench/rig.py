"""Python wrappers for the benchmarks' C programs, such as meter and anrd-piped."""
import json
import os
import subprocess
from pathlib import Path

from harness import BUILD, Daemon, children_of

PROGRAMS = BUILD / "bench"


class Program:
    """A program that answers each line of input with a line of JSON.

    Unlike harness.JsonProcess, it has no reader thread, which could disturb a measurement.
    """

    def __init__(self, command: list[str], env: dict[str, str]) -> None:
        self.process = subprocess.Popen(command, env=env, text=True, stdin=subprocess.PIPE,
                                        stdout=subprocess.PIPE)
        self.pid = self.process.pid

    def read(self) -> dict:
        line = self.process.stdout.readline()
        if not line:
            raise RuntimeError(f"{self.process.args} has ended with status {self.process.wait()}")
        return json.loads(line)

    def ask(self, line: str = "") -> dict:
        print(line, file=self.process.stdin, flush=True)
        return self.read()

    def close(self) -> None:
        self.process.kill()
        self.process.communicate()


class Meter(Program):
    """See meter.c."""

    def __init__(self, route: str, gesture: str, env: dict[str, str], windows: int = 1) -> None:
        super().__init__([str(PROGRAMS / "meter"), route, gesture, str(windows)], env)
        self.path = self.read()["path"]

    def time_events(self, count: int) -> list[int]:
        return self.ask(f"latency {count}")["times"]

    def flood(self, count: int) -> float:
        """Returns how many events a second reached the app.

        Events that anrd merged do not count.
        """
        result = self.ask(f"flood {count}")
        return result["events"] * 1e9 / result["time"]


class PipedDaemon(Daemon):
    """anrd-piped (see piped.c). Its devices are the named pipes in the folder `pipes`."""

    def __init__(self, folder: Path, config: str = "", env: dict[str, str] | None = None) -> None:
        self.pipes = folder / "pipes"
        self.pipes.mkdir()
        super().__init__(folder, config, env={"ANR_PIPE_DIR": str(self.pipes), **(env or {})})
        self.env["ANR_PIPE_DIR"] = str(self.pipes)
        self.command[0] = PROGRAMS / "anrd-piped"
        self.command.remove("--no-devices")

    def run(self, name: str, *arguments: object) -> Program:
        return self.spawn(PROGRAMS / name, *arguments, kind=Program)

    def meter(self, gesture: str, env: dict[str, str] | None = None) -> Meter:
        meter = Meter("anr", gesture, {**self.env, **(env or {})})
        self.children.append(meter)
        self.await_device(meter.path)
        return meter

    def processes(self) -> list[int]:
        """The PIDs of the daemon and the probe."""
        return [self.pid, *children_of(self.pid)]

    def count_descriptors(self) -> int:
        return sum(len(os.listdir(f"/proc/{pid}/fd")) for pid in self.processes())

    def sum_memory(self, field: str = "Pss_Anon") -> int:
        """Sums a field of smaps_rollup over the daemon and the probe, in KiB.

        A page that they share counts once.
        """
        return sum(sum_fields(Path(f"/proc/{pid}/smaps_rollup"), f"{field}:")
                   for pid in self.processes())


def sum_fields(path: Path, name_ending: str) -> int:
    rows = map(str.split, path.read_text().splitlines())
    return sum(int(row[1]) for row in rows if row[0].endswith(name_ending))
