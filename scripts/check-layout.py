#!/usr/bin/python3
"""check-layout.py [TREE]: checks the rules for the source tree that CONTRIBUTING.md lists.

It prints one line for each file or folder that breaks a rule, and then exits with status 1.
"""
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

MAX_SOURCES = 16
PRODUCT = ["client-lib", "common", "daemon", "protocol", "tools"]
SUPPORT = ["bench", "examples", "scripts", "tests"]
# The folders that are linked into each program. anrctl takes only parts of daemon/.
PROGRAMS = {
    "anrd": ["common", "protocol", "daemon"],
    "anrctl": ["common", "protocol", "daemon/config", "daemon/input", "daemon/probe",
               "daemon/report", "daemon/symbols", "daemon/watch", "tools/anrctl"],
    "anr-dialog": ["common", "tools/anr-dialog"],
    "libanr": ["common", "protocol", "client-lib"],
}
# The server is one library, so the compiler allows any of these includes.
FORBIDDEN_INCLUDES = {
    "daemon/server": r"apps/(?!apps\.h)|status/(?!status\.h)",
    "daemon/server/status": r"apps/(?!apps\.h)|server\.h|settings\.h",
    "daemon/server/apps": r"status/|server\.h|settings\.h",
}
# After any #! line and shellcheck directive.
OPENING_COMMENT = re.compile(r'(#!.*\n)?+(# shellcheck .*\n)?+(/\*|r?"""|# )')


def find(tree: Path, folders: list[str], *suffixes: str) -> list[Path]:
    return sorted(path for folder in folders for path in (tree / folder).rglob("*")
                  if path.suffix in suffixes)


def check_folder_sizes(tree: Path) -> Iterator[str]:
    for folder, count in Counter(path.parent for path in find(tree, PRODUCT, ".c", ".cpp")).items():
        if count > MAX_SOURCES:
            yield f"{folder}: has {count} sources, and the limit is {MAX_SOURCES}"


def check_opening_comments(tree: Path) -> Iterator[str]:
    for path in find(tree, PRODUCT + SUPPORT, ".c", ".h", ".cpp", ".py", ".sh"):
        if not OPENING_COMMENT.match(path.read_text()):
            yield f"{path}: does not open with a comment that says its job"


def check_type_names(tree: Path) -> Iterator[str]:
    for program, folders in PROGRAMS.items():
        places = defaultdict(list)
        for path in find(tree, folders, ".c", ".h"):
            if "adapters" not in path.relative_to(tree).parts:
                for tag in re.findall(r"\b(?:struct|enum|union) (\w+) \{", path.read_text()):
                    places[tag].append(str(path))
        for tag, paths in places.items():
            if len(paths) > 1:
                yield f"{' and '.join(paths)}: two types in {program} are called {tag}"


def check_includes(tree: Path) -> Iterator[str]:
    for folder, forbidden in FORBIDDEN_INCLUDES.items():
        for path in sorted((tree / folder).glob("*.[ch]")):
            for header in re.findall(r'#include "(?:\.\./)*(.*)"', path.read_text()):
                if re.match(forbidden, header):
                    yield f"{path}: may not include {header}"


def main() -> int:
    tree = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
    checks = check_folder_sizes, check_opening_comments, check_type_names, check_includes
    faults = [fault for check in checks for fault in check(tree)]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
