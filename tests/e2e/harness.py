"""Starts and drives the real programs of $ANR_BUILD_DIR, for the tests and the benchmarks.

  Client   talks to a running anrd over its status socket, and starts apps for it
  Daemon   a Client that also runs its own anrd, in a temporary folder
  Puppet   the app of puppet.c, which runs the commands that a test sends to its stdin
"""
import json
import os
import signal
import socket
import subprocess
import threading
import time
from pathlib import Path
from typing import NamedTuple

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("ANR_BUILD_DIR", SOURCE / "build")).resolve()
ANRD = BUILD / "daemon/server/anrd"
ANRCTL = BUILD / "tools/anrctl/anrctl"
PUPPET = BUILD / "tests/e2e/puppet"

# In seconds. It is long enough for a loaded machine, so only a failing test waits this long.
MAX_WAIT = 40


def wait_for(condition, what="the condition", timeout=MAX_WAIT):
    """Calls condition() every 20 ms, and returns its first true result.

    Fails after timeout seconds, with `what` in the message.
    """
    limit = time.monotonic() + timeout
    while True:
        result = condition()
        if result:
            return result
        if time.monotonic() > limit:
            raise AssertionError(f"waited {timeout} s for {what}")
        time.sleep(0.02)


def has_sanitizer_report(text):
    return "Sanitizer" in text or "runtime error:" in text


def matches(item, fields):
    return all(item.get(key) == value for key, value in fields.items())


class Process(NamedTuple):
    """The first fields of /proc/PID/stat."""
    pid: int
    name: str
    is_zombie: bool
    parent: int
    session: int


def list_processes():
    """Yields every process of the machine, except those that end while /proc is read."""
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            # The name is in parentheses, and may itself contain them.
            head, _, tail = stat.read_text(errors="replace").rpartition(") ")
            state, parent, _, session = tail.split()[:4]
        except (OSError, ValueError):
            continue
        yield Process(int(stat.parent.name), head.partition("(")[2], state == "Z", int(parent),
                      int(session))


def children_of(pid):
    """The PIDs of all children. A zombie counts until its parent has waited for it."""
    return [process.pid for process in list_processes() if process.parent == pid]


def live_children_named(pid, name):
    """The PIDs of the children that have this name (comm) and are not zombies."""
    return [process.pid for process in list_processes()
            if process.parent == pid and process.name == name and not process.is_zombie]


def proc_status(pid):
    """/proc/PID/status as {field: text}. pid may be a thread's id."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}


class JsonProcess:
    """A program that prints one JSON object a line; they are kept in `lines`."""

    def __init__(self, command, env=None, **options):
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        env=env, **options)
        self.pid = self.process.pid
        self.lines = []
        self.matched = set()
        self.changed = threading.Condition()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        with self.process.stdout as stream:
            for line in stream:
                with self.changed:
                    self.lines.append(json.loads(line))
                    self.changed.notify_all()

    def expect(self, key=None, **fields):
        """Waits for a line that has the key and these field values, and returns it.

        Each line is returned only once. Lines may be expected in any order.
        """
        def find():
            for index, line in enumerate(self.lines):
                if index not in self.matched and (not key or key in line) and matches(line, fields):
                    self.matched.add(index)
                    return line
            return None

        with self.changed:
            line = self.changed.wait_for(find, MAX_WAIT)
        assert line, f"no line with {key or ''} {fields} among {self.lines[-30:]}"
        return line

    def events(self, *types):
        """All events so far, or those of the types."""
        return [line for line in list(self.lines)
                if "type" in line and (not types or line["type"] in types)]

    def signal(self, number):
        self.process.send_signal(number)

    def close(self):
        self.process.kill()
        self.process.wait()
        try:
            self.process.stdin.close()
        except BrokenPipeError:
            pass


class Puppet(JsonProcess):
    """The app of puppet.c. puppet-commands.c has its commands."""

    def send(self, command):
        """Sends a command without waiting for its result, as for one that hangs."""
        self.process.stdin.write(os.fsencode(command) + b"\n")
        self.process.stdin.flush()

    def do(self, *commands):
        """Runs the commands in turn, and returns the last result.

        Fails if any result is negative.
        """
        result = None
        for command in commands:
            self.send(command)
            result = self.expect("done")["done"]
            assert result >= 0, f"{command}: {os.strerror(-result)}"
        return result

    def sync(self):
        """Waits until the daemon has handled all that the puppet has sent.

        The daemon handles an app's messages in order, so the reply to any request shows that.
        """
        self.expect(type="reply", id=self.do("stop 0 none"))

    def await_hang(self):
        self.expect("hanging")

    def resume(self):
        """Ends a hang."""
        self.signal(signal.SIGUSR1)


class Client:
    """Talks to the daemon in a runtime directory, and ends the processes that it has started."""

    def __init__(self, runtime_dir="/run/anrd", state_dir="/var/lib/anrd"):
        self.runtime_dir = Path(runtime_dir)
        self.state_dir = Path(state_dir)
        self.env = {**os.environ, "ANR_RUNTIME_DIR": str(runtime_dir)}
        self.children = []

    def connect(self):
        connection = socket.socket(socket.AF_UNIX)
        connection.settimeout(MAX_WAIT)
        try:
            connection.connect(str(self.runtime_dir / "status"))
        except OSError:
            connection.close()
            raise
        return connection

    def request(self, cmd, **members):
        with self.connect() as connection, connection.makefile("rb") as replies:
            connection.sendall(json.dumps({"cmd": cmd, **members}).encode() + b"\n")
            return json.loads(replies.readline())

    def ask(self, cmd, **members):
        """Like request(), but fails unless the reply is ok."""
        reply = self.request(cmd, **members)
        assert reply["ok"], reply
        return reply

    def status(self):
        return self.ask("status")

    def app(self, name):
        """The app's status, or {}. name may be a PID."""
        apps = self.status()["apps"]
        return next((app for app in apps if name in (app["name"], app["pid"])), {})

    def has_focus(self, name):
        return any(window["focused"] for window in self.app(name).get("windows", []))

    def await_app(self, name, **fields):
        def find():
            app = self.app(name)
            return app if app and matches(app, fields) else None
        return wait_for(find, f"{name} to have {fields}")

    def await_behind(self, name, seconds):
        """Waits until the app's oldest unfinished event is that many seconds old."""
        wait_for(lambda: any(window["head_age_ms"] >= seconds * 1000
                             for window in self.app(name).get("windows", [])),
                 f"{name} to be {seconds} s behind")

    def await_idle(self, name):
        """Waits until the app has finished every event, and none is queued for it."""
        wait_for(lambda: all(window["waiting"] + window["outbound"] == 0
                             for window in self.app(name)["windows"]), f"{name} to be idle")

    def await_device(self, name):
        """Waits until the daemon reads the device. name is its name or its path."""
        wait_for(lambda: any(str(name) in (device["name"], device["path"]) and device.get("decoder")
                             for device in self.ask("devices")["devices"]), f"the device {name}")

    def tap(self, x=10, y=10, **members):
        self.ask("inject", type="tap", x=x, y=y, **members)

    def key(self, key="KEY_A", **members):
        self.ask("inject", type="key", key=key, **members)

    def reports(self):
        """The stored reports, oldest first."""
        reports = [json.loads(path.read_bytes()) for path in self.state_dir.glob("*.json")]
        return sorted(reports, key=lambda report: int(report["id"].split("-")[0]))

    def ctl(self, *arguments, **options):
        """Runs anrctl to its end."""
        result = subprocess.run([ANRCTL, *map(str, arguments)], env=self.env, capture_output=True,
                                text=True, timeout=2 * MAX_WAIT, check=False, **options)
        assert not has_sanitizer_report(result.stderr), result.stderr
        return result

    def spawn(self, *command, kind=JsonProcess, **options):
        """Starts a process that close() will kill, and returns it as an instance of `kind`.

        The options go to Popen, such as user and extra_groups.
        """
        child = kind(list(map(str, command)), self.env, **options)
        self.children.append(child)
        return child

    def puppet(self, name, *commands, window="main", **options):
        """Starts a puppet, waits until it is connected, and runs the commands.

        It then gets a window with focus, unless window is None.
        """
        puppet = self.spawn(PUPPET, name, kind=Puppet, **options)
        puppet.expect(connected=True)
        puppet.do(*commands)
        if window:
            puppet.do(f"window {window}")
            puppet.expect(type="focus", value=1)
            self.await_idle(puppet.pid)
        else:
            puppet.sync()
        return puppet

    def close(self):
        for child in self.children:
            child.close()


class Daemon(Client):
    """An anrd of the test's own, with no devices and an 800x480 display."""

    def __init__(self, folder, config="", arguments=(), **options):
        self.folder = Path(folder)
        super().__init__(self.folder / "run", self.folder / "state")
        self.config_path = self.folder / "anrd.conf"
        self.log_path = self.folder / "log"
        self.command = [ANRD, "--config", self.config_path, "--runtime-dir", self.runtime_dir,
                        "--state-dir", self.state_dir, "--no-devices", *map(str, arguments)]
        self.options = options
        self.process = None
        self.display = "800x480"
        self.write_config(config)

    def write_config(self, text):
        self.config = text
        self.config_path.write_text(f"[display]\nsize = {self.display}\n[defaults]\n{text}\n")

    def set_display(self, size):
        self.display = size
        if self.process:
            self.reload(self.config)
        else:
            self.write_config(self.config)

    def start(self):
        # No test may reach the machine's own service manager.
        env = {**os.environ, "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={self.folder}/no-bus",
               "DBUS_SESSION_BUS_ADDRESS": f"unix:path={self.folder}/no-bus"}
        options = dict(self.options)
        env.update(options.pop("env", {}))
        with open(self.log_path, "ab") as log:
            self.process = subprocess.Popen(self.command, stderr=log, env=env, **options)
        self.pid = self.process.pid
        wait_for(self._is_up, "anrd to answer")
        return self

    def _is_up(self):
        assert self.process.poll() is None, self.log()
        try:
            return self.status()
        except (FileNotFoundError, ConnectionError):
            return None

    def log(self):
        return self.log_path.read_text()

    def await_log(self, text, count=1):
        wait_for(lambda: self.log().count(text) >= count, f"'{text}' in the log")

    def reload(self, config):
        count = self.log().count("is reloaded")
        self.write_config(config)
        self.process.send_signal(signal.SIGHUP)
        self.await_log("is reloaded", count + 1)

    def await_report(self, count=1):
        """Waits until the daemon has logged `count` reports, and returns the newest."""
        self.await_log("has the report", count)
        return self.reports()[-1]

    def stop(self, number=signal.SIGTERM):
        process, self.process = self.process, None
        process.send_signal(signal.SIGCONT)
        process.send_signal(number)
        try:
            return process.wait(MAX_WAIT)
        finally:
            process.kill()

    def close(self):
        """Stops the apps and the daemon, and prints the daemon's log.

        Fails if the daemon does not exit with status 0, or if a sanitizer has reported an error.
        """
        super().close()
        code = self.stop() if self.process else 0
        log = self.log() if self.log_path.exists() else ""
        print(log)
        assert code == 0 and not has_sanitizer_report(log), log
