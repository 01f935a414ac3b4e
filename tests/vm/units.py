"""Apps that are systemd units, run by the user `app`."""
import itertools
import shlex
from pathlib import Path

from service import systemctl

FOLDER = Path("/run/systemd/system")
numbers = itertools.count()


class Unit:
    """A unit that is not started yet. `output` collects the JSON lines of all its runs."""

    def __init__(self, client, command, settings=""):
        # Use a new name each time. systemd loads a new unit without a daemon-reload, which is slow.
        self.name = f"test-app-{next(numbers)}.service"
        self.log = Path("/run") / f"{self.name}.log"
        self.log.touch()
        (FOLDER / self.name).write_text(
            "[Unit]\nDefaultDependencies=no\n[Service]\nUser=app\n"
            f"ExecStart={shlex.join(map(str, command))}\n"
            f"StandardOutput=append:{self.log}\nStandardError=journal\n{settings}\n")
        self.output = client.spawn("tail", "--lines=+1", "--follow", self.log)

    def show(self, name):
        return systemctl("show", "--value", "--property", name, self.name).stdout.strip()

    def remove(self):
        (FOLDER / self.name).unlink()
        self.log.unlink()
