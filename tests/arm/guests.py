"""Runs a test's steps in the guest of its row, and splits the reply into its parts."""
import json
import re
import shlex

from machine import Machine
from rows import ROWS, daemon_command, zoo_path


class Guests:
    """Boots each guest when it is first needed, and keeps it and its daemon for the next test."""

    def __init__(self, make_folder):
        self.make_folder = make_folder
        self.machines = {}
        self.daemons = {}  # for each machine, the command of the daemon that runs there
        self.parts = {}  # of the replies to the running test

    def machine_for(self, row):
        board = ROWS[row].board
        if board not in self.machines or not self.machines[board].is_running():
            self.machines[board] = Machine(board, self.make_folder(row))
        return self.machines[board]

    def run(self, row, variant, *steps):
        """Runs steps of guest/steps.sh, and returns what they show as {name: text}.

        Fails if a step fails. The app's "output" and the daemon's "log" are always there.
        """
        machine, daemon = self.machine_for(row), daemon_command(row, variant)
        # After a failed step, the next test gets a new daemon.
        if self.daemons.pop(machine, None) != daemon:
            steps = (f"start_daemon {shlex.join(daemon)}", *steps)
        status, reply = machine.run(f"trap finish EXIT; {' && '.join(steps)}")
        words = re.split(r"\n@(\w+)\n", reply)
        self.parts.update(zip(["steps", *words[1::2]], words[::2]))
        assert status == 0, "\n".join(text for name, text in self.parts.items() if name != "report")
        self.daemons[machine] = daemon
        return self.parts

    def hang(self, row, variant, name, before=(), after=()):
        """Makes a case of the zoo hang, and returns the report.

        The further steps run before and after the wait for the report.
        """
        app = shlex.join([str(zoo_path(row, variant)), name])
        parts = self.run(row, variant, f"start_app {app}", "await_output ready",
                         "anrctl inject tap 10 10", *before, "show_report", *after)
        return json.loads(parts["report"])

    def close(self):
        for machine in self.machines.values():
            machine.close()
