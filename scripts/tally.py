"""Counts the results that ./run test left in a folder, and fails if any test or stage failed.

The file "stages" has one line for each stage: kind, name, exit status and seconds. The kind says
how to count it:

  build            counts only if it failed
  check            counts as one test
  meson            has its results in NAME.json
  pytest           has its results in NAME.xml
  pytest-optional  the same, but finding no tests is not a failure
"""
import json
import re
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

PYTEST_FOUND_NOTHING = 5
CHECK_TOTALS = re.compile(r"^\d+%: Checks: (\d+), Failures: (\d+), Errors: (\d+)$", re.M)
CHECK_SKIP = re.compile(r"^SKIP: (.*)$", re.M)


def pytest_results(path):
    for case in ElementTree.parse(path).iter("testcase"):
        name = f"{case.get('classname')}::{case.get('name')}"
        skip = case.find("skipped")
        if case.find("failure") is not None or case.find("error") is not None:
            yield "failed", name
        elif skip is not None:
            yield "skipped", f"{name}: {skip.get('message')}"
        else:
            yield "passed", name


def program_results(program):
    """Yields (outcome, name) for each case of a suite that uses the check library.

    Any other program counts as one test.
    """
    name, output = program["name"], program.get("stdout", "")
    totals = CHECK_TOTALS.search(output)
    if not totals:
        outcome = {"OK": "passed", "SKIP": "skipped"}.get(program["result"], "failed")
        yield outcome, f"{name}: {output.strip()}" if outcome == "skipped" else name
        return

    cases, failures, errors = map(int, totals.groups())
    skips = CHECK_SKIP.findall(output)
    yield from [("passed", name)] * (cases - failures - errors - len(skips))
    yield from [("failed", name)] * (failures + errors)
    yield from (("skipped", f"{name}: {reason}") for reason in skips)
    if cases == 0 or (program["result"] != "OK" and failures + errors == 0):
        yield "failed", f"{name}: {program['result']} after {cases} cases"


def meson_results(path):
    for line in path.read_text().splitlines():
        yield from program_results(json.loads(line))


def stage_results(folder, kind, name, status):
    if kind == "build":
        return [("failed", f"status {status}")] if status else []
    if kind == "check":
        return [("failed" if status else "passed", f"status {status}")]
    if kind == "pytest-optional" and status == PYTEST_FOUND_NOTHING:
        return []

    try:
        results = list(meson_results(folder / f"{name}.json") if kind == "meson" else
                       pytest_results(folder / f"{name}.xml"))
    except (OSError, ValueError, ElementTree.ParseError):
        return [("failed", f"status {status}, and no results")]
    if not results:
        return [("failed", "found no tests")]
    if status and all(outcome != "failed" for outcome, _ in results):
        results.append(("failed", f"status {status}"))
    return results


def describe(counts):
    return ", ".join(f"{counts[outcome]} {outcome}" for outcome in ("passed", "failed", "skipped"))


def main(folder):
    total = Counter()
    notes = []
    print("==> Summary")
    for line in (folder / "stages").read_text().splitlines():
        kind, name, status, seconds = line.split("\t")
        results = stage_results(folder, kind, name, int(status))
        counts = Counter(outcome for outcome, _ in results)
        total += counts
        notes += [f"{outcome.upper()} {name}: {what}" for outcome, what in results
                  if outcome != "passed"]
        print(f"{name:16}{seconds:>5} s   {describe(counts) if results else ''}".rstrip())

    print(*dict.fromkeys(notes), describe(total), sep="\n")
    return 1 if total["failed"] or not total else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
