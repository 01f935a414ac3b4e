"""Configures, starts and stops the installed anrd.service, and reads its journal."""
import json
import re
import shutil
import subprocess
import time
from pathlib import Path

from harness import Client, matches, wait_for

UNIT = "anrd.service"
SOCKET = "anrd.socket"
CONFIG = Path("/etc/anrd/anrd.conf")
STATE_DIR = Path("/var/lib/anrd")
FALLBACK = Path("/run/anrd/reports")
CATALOG = Path("/usr/lib/systemd/catalog/anrd.catalog")
DROP_IN = Path(f"/run/systemd/system/{UNIT}.d/test.conf")


def run(*command, check=True, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0 or not check, f"{command}: {result.stdout}{result.stderr}"
    return result


def systemctl(*arguments, check=True):
    return run("systemctl", *arguments, check=check)


def message_id(subject):
    """The MESSAGE_ID whose subject in the installed catalog has these words."""
    found, = re.findall(f"-- (.*)\nSubject: .*{subject}", CATALOG.read_text())
    return found


class Service(Client):
    def __init__(self):
        super().__init__(state_dir=STATE_DIR)
        self.forget_journal()

    def configure(self, text):
        CONFIG.parent.mkdir(exist_ok=True)
        CONFIG.write_text(text)

    def override(self, text):
        """Adds these lines to the unit's [Service] section."""
        DROP_IN.parent.mkdir(exist_ok=True)
        DROP_IN.write_text(f"[Service]\n{text}\n")
        systemctl("daemon-reload")

    def start(self, config=""):
        """Returns when the daemon has said that it is ready."""
        self.configure(config)
        systemctl("start", UNIT)
        return self

    def show(self, name):
        return systemctl("show", "--value", "--property", name, UNIT).stdout.strip()

    @property
    def pid(self):
        return int(self.show("MainPID"))

    def forget_journal(self):
        """Makes journalctl() and journal() leave out all entries so far."""
        self.since = time.time()

    def journalctl(self, *arguments):
        run("journalctl", "--sync")
        return run("journalctl", "--unit", UNIT, f"--since=@{self.since:.6f}", "--all",
                   *arguments).stdout

    def journal(self, **fields):
        """The entries of this test, from the unit or about it, that have these fields."""
        entries = map(json.loads, self.journalctl("--output=json").splitlines())
        return [entry for entry in entries if matches(entry, fields)]

    def await_entry(self, **fields):
        return wait_for(lambda: self.journal(**fields), f"a journal entry with {fields}")[0]

    def clean(self):
        self.close()
        systemctl("stop", SOCKET, UNIT)
        for folder in CONFIG.parent, STATE_DIR, FALLBACK:
            shutil.rmtree(folder, ignore_errors=True)
        if DROP_IN.exists():
            DROP_IN.unlink()
            systemctl("daemon-reload")
