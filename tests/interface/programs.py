"""Reads the programs' flags and verbs from their C sources, since --help might omit some."""
import re

from harness import SOURCE

COMMON_FLAGS = {"--json", "--runtime-dir", "--help", "--version"}


def text_of(pattern):
    return "".join(path.read_text() for path in sorted(SOURCE.glob(pattern)))


def getopt_flags(folder):
    flags = re.findall(r'\{ "([a-z-]+)", (?:no|required)_argument', text_of(f"{folder}/**/*.c"))
    assert "help" in flags
    return {f"--{flag}" for flag in flags}


def verbs():
    """Returns {verb: its own flags} for all of anrctl's verbs."""
    text = text_of("tools/anrctl/**/*.[ch]")
    text = text.replace("REPORT_FLAGS", re.search(r"#define REPORT_FLAGS (.*)", text)[1])
    found = {}
    for body in re.findall(r"^const struct verb verb_\w+ = \{(.*?)^\};", text, re.M | re.S):
        flags = "".join(re.findall(r"\.flags = \{(.*?)\}", body, re.S))
        found[re.search(r'\.name = "(.*?)"', body)[1]] = {
            f"--{flag}" for flag in re.findall(r'"([a-z-]+)=?"', flags)}
    assert len(found) == text.count("\t&verb_") and "--sysroot" in found["show"]
    return found
