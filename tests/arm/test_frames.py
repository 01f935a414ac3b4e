"""The frames that daemon/code/ finds in machine code are those that the compiler has described."""
import json
import subprocess

import pytest

from harness import ANRD, BUILD
from image import build_folder, sysroot_of

FILES = {
    "x86-64": (ANRD, ["entry", "return"]),
    "arm64": (sysroot_of("arm64") / "lib/aarch64-linux-gnu/libc.so.6", ["entry", "return"]),
    "thumb": (build_folder("armhf") / "tests/zoo/zoo", ["entry", "return", "prologue", "exidx"]),
}


@pytest.mark.xdist_group("host")
@pytest.mark.parametrize("name", FILES)
def test_no_layout_differs_from_dwarf(name):
    path, methods = FILES[name]
    counts = json.loads(subprocess.check_output([BUILD / "tests/arm/frame-check", path],
                                                env={"FRAME_CHECK_VERBOSE": "1"}))
    for method in methods:
        assert counts[method]["wrong"] == 0 and counts[method]["right"] >= 50, (method, counts)
    assert counts["entry"]["none"] * 100 < counts["entry"]["right"]
