"""On ARM too, sampling has no effect that the app can notice."""
import re

import pytest

from image import build_folder
from rows import ROWS, combine, parameters
from test_sampling import SENSITIVE, check_sampled
from test_zoo import CASES
from zoo import missing_parts

UNHARMED = ["await_output 'timers run'", "send_line", "await_output unharmed"]
# What wchan tells about a wait, on a kernel that shows no system call numbers.
BY_WCHAN = {"pipe": "pipe", "full-pipe": "pipe", "socketpair": "unix-socket",
            "mutex": "mutex|futex", "sleep": "timer"}


def hang_and_count_wakeups(guests, row, variant, name):
    """Returns the report, and the number of context switches of the blocked UI thread."""
    report = guests.hang(row, variant, name, before=["await_block", "show_status before"],
                         after=["show_status after"])
    before, after = (int(re.search(r"^voluntary_ctxt_switches:\s*(\d+)", guests.parts[part],
                                   re.M)[1]) for part in ("before", "after"))
    # With its 1 MiB write cut short, the case "full-pipe" prints an error and exits.
    assert guests.parts["output"].splitlines() == ['{"says":"ready"}']
    return report, after - before


@pytest.mark.parametrize("row, variant, name",
                         combine("arm64 armhf mixed", "plain noperf", SENSITIVE))
def test_no_call_fails_and_nothing_is_lost(guests, row, variant, name):
    check_sampled(guests.hang(row, variant, name, after=UNHARMED), name)


@pytest.mark.parametrize("row, variant, name",
                         combine("arm64 armhf mixed compat", "plain", ["full-pipe", "sleep"]))
def test_a_blocked_app_is_stopped_once_at_most(guests, row, variant, name):
    """A stop makes 2 context switches. It would end the write, but a sleep goes on after it."""
    _, switches = hang_and_count_wakeups(guests, row, variant, name)
    assert switches in ((0, 2) if name == "sleep" else (0,))


@pytest.mark.parametrize("row", [parameters(row) for row in ("arm64", "armhf", "compat")])
def test_a_call_that_a_stop_interrupts_is_restarted(guests, row):
    suite = build_folder(ROWS[row].daemon) / "tests/unit/test-probe-stacks"
    status, output = guests.machine_for(row).run(f"'{suite}'")
    assert status == 0 and "Checks: 3, Failures: 0" in output, output


# Before Linux 5.15, 32-bit ARM shows the call number 0 for every blocked thread. With the
# personality UNAME26, anrd takes the guest's kernel for such a kernel.
@pytest.mark.parametrize("row, variant, name", combine("armhf", "uname26", BY_WCHAN))
def test_without_call_numbers_a_blocked_app_is_never_stopped(guests, row, variant, name):
    report, switches = hang_and_count_wakeups(guests, row, variant, name)
    assert switches == 0
    assert report["cause"] == CASES[name][0], report["summary"]
    assert re.fullmatch(BY_WCHAN[name], report["wait_chain"][0]["waits_for"]["type"])
    assert "syscalls" in missing_parts(report)


@pytest.mark.parametrize("row, variant, name", combine("armhf", "uname26", SENSITIVE))
def test_without_call_numbers_no_call_fails(guests, row, variant, name):
    assert "syscalls" in missing_parts(guests.hang(row, variant, name, after=UNHARMED))
