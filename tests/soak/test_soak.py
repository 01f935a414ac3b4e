"""The full soak test of bench/soak.py, with ten million events."""
import soak
from skips import needs_piped_daemon


@needs_piped_daemon
def test_ten_million_events_are_paired_and_leak_no_descriptor(folder):
    soak.check(folder, soak.EVENTS)
