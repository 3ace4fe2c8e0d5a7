# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Adds up JUnit reports, and fails on a skip that has no known cause."""

import argparse
import collections
import os
import pathlib
import sys
from typing import NamedTuple
from xml.etree import ElementTree

CAPTURES = "SEAM6_CAPTURES"
RELEASED = pathlib.Path("build/released")  # made if the git history has it


class Case(NamedTuple):
    suite: str
    name: str
    outcome: str


def outcome(case: ElementTree.Element) -> str:
    if case.find("failure") is not None or case.find("error") is not None:
        return "failed"
    return "passed" if case.find("skipped") is None else "skipped"


def read(report: pathlib.Path) -> list[Case]:
    try:
        cases = [Case(suite.get("name", ""), case.get("name", ""),
                      outcome(case))
                 for suite in ElementTree.parse(report).iter("testsuite")
                 for case in suite.iter("testcase")]
    except (OSError, ElementTree.ParseError):
        cases = []
    if not cases:
        print(f"no results in {report}")
    return cases or [Case("", str(report), "failed")]


def judge(case: Case, cases: list[Case]) -> str:
    name = f"{case.suite}/{case.name}"
    if case.outcome != "skipped":
        return case.outcome
    if "captured" in name and not os.environ.get(CAPTURES):
        print(f"skipped for want of {CAPTURES}: {name}")
    elif "released" in name and not RELEASED.exists():
        print(f"skipped for want of the git history: {name}")
    elif "released" in name and case._replace(outcome="passed") in cases:
        print(f"skipped on this kernel, and passed under Linux 6.1: {name}")
    else:
        print(f"unexpected skip: {name}")
        return "failed"
    return "skipped"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--broken", action="append", default=[],
                        help="a step that ended with an error")
    parser.add_argument("reports", nargs="+", type=pathlib.Path)
    arguments = parser.parse_args()

    cases = [case for report in arguments.reports for case in read(report)]
    total = collections.Counter(judge(case, cases) for case in cases)
    for step in arguments.broken:
        print(f"failed step: {step}")
    failed = total["failed"] or len(arguments.broken)
    print(f"{total['passed']} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
