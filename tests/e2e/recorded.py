"""Loads device recordings, and checks events against the expected.tsv in their folder.

test_replay.py and tests/vm/test_devices.py use it.
"""
import csv
import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pytest

SAMPLES = Path(__file__).resolve().parent.parent / "data"
# BTN_TOUCH and BTN_TOOL_*. They describe a contact, and anrd delivers no key event for them.
CONTACT_CODES = {*range(0x140, 0x149), 0x14a, 0x14d, 0x14e, 0x14f}


@dataclass
class Recording:
    path: Path
    presses: dict  # {key code: how often it is pressed}
    contacts: int  # how many touches begin
    most_contacts: int  # how many are down at once, at most
    first: tuple  # the position of the first touch, from 0 to 1 on each axis

    def text(self):
        description = self.path.with_suffix(".desc")
        return (description.read_text() if description.exists() else "") + self.path.read_text()

    def check(self, events, size):
        """Asserts that the events match the recording.

        They are the output of `anrctl events --json` on a display of this size.
        """
        assert presses(events) == self.presses
        downs = [event for event in events if event["type"] == "touch-down"]
        assert (len(downs), most_contacts(events)) == (self.contacts, self.most_contacts)
        if downs:
            position = downs[0]["x"] / size[0], downs[0]["y"] / size[1]
            assert position == pytest.approx(self.first, abs=0.0002)


def read_folder(folder):
    with open(folder / "expected.tsv") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            pairs = (map(int, pair.split(":")) for pair in row["presses_by_code"].split(",")
                     if pair != "-")
            yield Recording(
                folder / row["file"],
                {code: count for code, count in pairs if code not in CONTACT_CODES},
                int(row["contacts_begun"]), int(row["max_contacts"]),
                tuple(float(row[key]) for key in ("first_x", "first_y") if row[key] != "-"))


def parameters(suffixes=(".evemu", ".yml")):
    """The pytest parameters for the recordings in tests/data and in $ANR_RECORDINGS.

    Without that folder, one skipped parameter stands for its recordings.
    """
    public = Path(os.environ.get("ANR_RECORDINGS") or "/nonexistent")
    found = [*read_folder(SAMPLES), *(read_folder(public) if public.is_dir() else [])]
    result = [pytest.param(one, id=one.path.stem) for one in found if one.path.suffix in suffixes]
    if not public.is_dir():
        skip = pytest.mark.skip(reason="$ANR_RECORDINGS names no folder of public recordings")
        result.append(pytest.param(None, id="public", marks=skip))
    return result


def changes(events):
    """Yields each press and release as ((kind, code or id), is down). Repeats are left out."""
    for event in events:
        if event["type"] in ("key", "button") and not event.get("repeat"):
            yield ("key", event["code"]), event["pressed"]
        elif event["type"] in ("touch-down", "touch-up", "touch-cancel"):
            yield ("touch", event["id"]), event["type"] == "touch-down"


def presses(events):
    return Counter(code for (kind, code), down in changes(events) if kind == "key" and down)


def most_contacts(events):
    """Returns the most touches that were down at once.

    Also asserts that every press has one release, and that no release comes without a press.
    """
    held, most = set(), 0
    for control, down in changes(events):
        assert (control in held) != down, f"{control} is out of step"
        held ^= {control}
        most = max(most, sum(kind == "touch" for kind, _ in held))
    assert not held
    return most
