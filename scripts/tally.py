# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Adds up JUnit reports, and fails on a skip that has no known cause."""

import argparse
import collections
import os
import pathlib
import sys
from collections.abc import Iterator
from xml.etree import ElementTree

CAPTURES = "SEAM6_CAPTURES"
RELEASED = pathlib.Path("build/released")  # made if the git history has it


def outcome(suite: ElementTree.Element, case: ElementTree.Element) -> str:
    if case.find("failure") is not None or case.find("error") is not None:
        return "failed"
    if case.find("skipped") is None:
        return "passed"
    name = f"{suite.get('name')}/{case.get('name')}"
    if "captured" in name and not os.environ.get(CAPTURES):
        return "skipped"
    if "released" in name and not RELEASED.exists():
        return "skipped"
    print(f"unexpected skip: {name}")
    return "failed"


def outcomes(report: pathlib.Path) -> Iterator[str]:
    try:
        cases = [(suite, case)
                 for suite in ElementTree.parse(report).iter("testsuite")
                 for case in suite.iter("testcase")]
    except (OSError, ElementTree.ParseError):
        cases = []
    if not cases:
        print(f"no results in {report}")
        yield "failed"
    yield from (outcome(*each) for each in cases)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--broken", action="append", default=[],
                        help="a step that ended with an error")
    parser.add_argument("reports", nargs="+", type=pathlib.Path)
    arguments = parser.parse_args()

    total = collections.Counter(
        each for report in arguments.reports for each in outcomes(report))
    for step in arguments.broken:
        print(f"failed step: {step}")
    failed = total["failed"] or len(arguments.broken)
    if total["skipped"]:
        print(f"{total['skipped']} skipped, for want of {CAPTURES} "
              "or of the git history")
    print(f"{total['passed']} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
