"""The doctor's own two test hangs get the right stack and cause on ARM."""
import json

import pytest

from image import build_folder
from rows import ROWS, parameters


@pytest.mark.parametrize("row", [parameters(row) for row in ("arm64", "armhf", "compat")])
def test_the_check_of_stacks_passes(guests, row):
    anrctl = build_folder(ROWS[row].daemon) / "tools/anrctl/anrctl"
    # Other checks fail in this guest, which has no users and no devices for anrd.
    parts = guests.run(row, "plain", f"{{ '{anrctl}' doctor --json >/run/doctor; true; }}",
                       "show doctor /run/doctor")
    stacks, = (check for check in json.loads(parts["doctor"])["checks"]
               if check["name"] == "stacks")
    assert stacks["status"] == "ok" and "Two test hangs" in stacks["detail"], stacks
