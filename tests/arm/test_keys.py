"""A key of a uinput keyboard reaches an app, with its code and its text."""
import json

import pytest

from image import build_folder
from rows import ROWS, parameters

# The end of the app's line for the release of KEY_I.
RELEASE = '"code":23,"value":0,"x":0,"y":0,"text":""'


@pytest.mark.parametrize("row", [parameters(row) for row in ("arm64", "armhf", "mixed", "compat")])
def test_a_key_arrives(guests, row):
    client = build_folder(ROWS[row].app) / "tests/cross/client"
    parts = guests.run(row, "plain", f"start_app '{client}'", "await_output focus",
                       "press_key KEY_I", f"await_output '{RELEASE}'")
    first, *events = map(json.loads, parts["output"].splitlines())
    assert first == {"bits": 32 if ROWS[row].app == "armhf" else 64}
    assert [(event["code"], event["text"]) for event in events
            if event["type"] == "key"] == [(23, "i"), (23, "")]
