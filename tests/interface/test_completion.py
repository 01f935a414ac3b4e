"""The bash completion offers the right words, when it is called the way bash calls it."""
import subprocess

import pytest

from harness import ANRCTL, ANRD, SOURCE
from programs import COMMON_FLAGS, getopt_flags, verbs

SCRIPT = """
    source "$0"
    compopt() { echo "<$2>"; }
    COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
    read -ra rule < <(complete -p "${1##*/}")
    "${rule[2]}" "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
    printf '%s\\n' "${COMPREPLY[@]}"
"""


def complete(*words):
    """Returns the completions of the last word.

    "<default>" stands for any file name, and "<dirnames>" for any folder name.
    """
    result = subprocess.run(["bash", "-c", SCRIPT, SOURCE / "tools/completion/anrd.sh", *words],
                            capture_output=True, text=True, check=True)
    assert result.stderr == ""
    return set(result.stdout.split())


def test_anrd_offers_its_flags():
    assert complete(ANRD, "") == getopt_flags("daemon/server")


def test_anrctl_offers_its_verbs_and_the_flags_of_each():
    assert complete(ANRCTL, "") == set(verbs())
    for verb, flags in verbs().items():
        assert complete(ANRCTL, verb, "--") == flags | COMMON_FLAGS, verb


@pytest.mark.parametrize("words, offered", [
    ([ANRD, "--config", ""], {"<default>"}),
    ([ANRD, "--state-dir", "=", "/v"], {"<dirnames>"}),
    ([ANRD, "--user", "roo"], {"root"}),
    ([ANRD, "--replay-speed", ""], set()),
    ([ANRCTL, "--json", "--runtime-dir", "show", "sto"], {"stop-service"}),
    ([ANRCTL, "--runtime-dir", "=", "/x", "inject", "s"], {"swipe", "scroll"}),
    ([ANRCTL, "export", "--format", "f"], {"folded"}),
    ([ANRCTL, "inject", "tap", ""], set()),
    ([ANRCTL, "nonsense", ""], set()),
], ids=lambda value: " ".join(value[1:]) if isinstance(value, list) else "")
def test_flag_values_and_arguments_are_completed(words, offered):
    assert complete(*words) == offered


def test_apps_and_reports_are_offered_but_no_name_with_shell_syntax(anrd):
    daemon = anrd()
    for name in f"$(touch {daemon.folder}/ran)", "a;b", "kiosk":
        app = daemon.spawn(ANRCTL, "events", "--json", "--name", name)
        app.expect(type="focus")
    daemon.await_idle("kiosk")
    where = ["--runtime-dir", daemon.runtime_dir]
    assert complete(ANRCTL, *where, "close", "") == {"kiosk"}
    assert not (daemon.folder / "ran").exists()

    daemon.state_dir.joinpath("000007-0123456789abcdef.json").write_text("""{
        "format": 1, "time": "", "app": "", "pid": 1, "kind": "", "reason": "", "cause": "",
        "summary": "", "culprit": "", "signature": "", "threads": [], "wait_chain": []}""")
    assert complete(ANRCTL, "show", "--state-dir", daemon.state_dir, "") == {"7", "<default>"}
