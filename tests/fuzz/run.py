# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Runs libFuzzer targets side by side, and reports on each.

Beside a target NAME are left NAME.log and any input that broke it, which the
target replays when given it as its argument.
"""

import argparse
import pathlib
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

BRIEF = ["-seed=1", "-runs=8000", "-reload=0"]
LIMITS = ["-max_len=4096", "-timeout=60", "-rss_limit_mb=1024"]
FIGURES = re.compile(r"#(\d+)\s+DONE\s+cov: (\d+)")


def start(target, seconds):
    """Only long runs build on what earlier ones have found."""
    corpus = target.with_suffix(".corpus" if seconds else ".brief")
    if not seconds:
        shutil.rmtree(corpus, ignore_errors=True)
    corpus.mkdir(exist_ok=True)
    with open(target.with_suffix(".log"), "w") as log:
        return subprocess.Popen(
            [target, *([f"-max_total_time={seconds}"] if seconds else BRIEF),
             *LIMITS, f"-artifact_prefix={target}-", corpus,
             target.parent / "seeds" / target.name], stdout=log, stderr=log)


def finish(target, process, suite):
    case = ElementTree.SubElement(suite, "testcase", classname="fuzz",
                                  name=target.name)
    failed = process.wait()
    log = target.with_suffix(".log").read_text(errors="replace")
    figures = FIGURES.search(log)
    if failed or not figures:
        ending = re.sub(r"(?m)^#\d+\t.*\n|[^ -~\n]", "", log)[-6000:]
        ElementTree.SubElement(case, "failure").text = ending
        print(f"{target.name}: FAILED\n{ending}")
        return False
    edges = re.search(r"\((\d+) PCs\)", log)[1]
    print(f"{target.name}: {figures[1]} inputs, {figures[2]} of {edges} edges")
    return True


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int,
                        help="instead of a fixed seed and number of inputs")
    parser.add_argument("--junitxml", type=pathlib.Path)
    parser.add_argument("targets", nargs="+", type=pathlib.Path)
    arguments = parser.parse_args()

    suite = ElementTree.Element("testsuite", name="fuzz")
    running = {target: start(target, arguments.seconds)
               for target in arguments.targets}
    passed = [finish(*each, suite) for each in running.items()]
    if arguments.junitxml:
        arguments.junitxml.parent.mkdir(parents=True, exist_ok=True)
        ElementTree.ElementTree(suite).write(arguments.junitxml)
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
