"""The pytest fixtures for all tests: a temporary folder, and daemons that belong to one test."""
import shutil
import tempfile
from pathlib import Path

import pytest

from harness import Daemon


@pytest.fixture
def folder():
    """Like tmp_path, but readable by other users, and short enough for a socket's path."""
    path = Path(tempfile.mkdtemp(prefix="anrd-", dir="/tmp"))
    path.chmod(0o755)
    yield path
    shutil.rmtree(path)


@pytest.fixture
def anrd(folder):
    """anrd(config, arguments) starts a daemon, and stops it after the test.

    The lines of config follow a [defaults] heading. With started=False, the test calls start()
    itself.
    """
    daemons = []

    def start(config="", arguments=(), started=True, **options):
        own = folder / str(len(daemons))
        own.mkdir()
        daemons.append(Daemon(own, config, arguments, **options))
        return daemons[-1].start() if started else daemons[-1]

    yield start
    for daemon in daemons:
        daemon.close()
