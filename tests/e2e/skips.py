"""The conditions under which tests in several files are skipped."""
import os
import subprocess

import pytest

from rig import PROGRAMS

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can become another user")
needs_piped_daemon = pytest.mark.skipif(not (PROGRAMS / "anrd-piped").exists(),
                                        reason="anrd-piped is built only for 64 bits")


def skip_without_mount_namespace():
    if subprocess.run(["unshare", "-m", "true"], check=False).returncode != 0:
        pytest.skip("there is no right to make a mount namespace")
