# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Measures seam6 beside its peers. The method is in docs/performance.md."""

import argparse
import contextlib
import io
import os
import pathlib
import sys
import tempfile
import time

import controller
import discovery
import forwarding
import page
import stream
from lab import Lab, leave_machine_network
from table import full_table

ROWS = {row.__name__.replace("_", "-"): row for row in (
    forwarding.unicast, forwarding.firewall, forwarding.multicast,
    forwarding.neighbors, forwarding.groups, forwarding.cores,
    forwarding.ipv4, forwarding.not_ours, discovery.nd, stream.tcp,
    controller.joins, controller.memory, controller.idle,
    forwarding.smcroute)}
USUAL = [name for name in ROWS if name != "smcroute"]


def parse_arguments():
    parser = argparse.ArgumentParser(
        prog="bench", description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="rows:\n" + "\n".join(f"  {name:11}{row.__doc__}"
                                     for name, row in ROWS.items()))
    parser.add_argument("rows", nargs="*", metavar="ROW", help="default: all")
    parser.add_argument("--rounds", type=int, default=81, metavar="N",
                        help="samples of each contender (%(default)s)")
    parser.add_argument("--write", action="store_true",
                        help="rewrite the table and the chart in docs/")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(ROWS):
        parser.error(f"no row is named {min(unknown)}; see --help")
    if arguments.rounds < 1:
        parser.error("--rounds must be 1 or more")
    if arguments.write and arguments.rows:
        parser.error("--write replaces the whole table, so it takes no rows")
    return arguments


def run(row, rounds):
    """The daemons' logs are shown only if the row fails."""
    logs = io.StringIO()
    try:
        with (contextlib.redirect_stdout(logs),
              tempfile.TemporaryDirectory() as directory):
            lab = Lab(pathlib.Path(directory))
            with lab.stack:
                return list(row(lab, rounds))
    except Exception:
        print(logs.getvalue(), file=sys.stderr)
        raise


def main():
    arguments = parse_arguments()
    if os.geteuid():
        sys.exit("the benchmark needs root: run it with sudo")
    leave_machine_network()
    figures = []
    try:
        for name in arguments.rows or USUAL:
            start = time.monotonic()
            figures += run(ROWS[name], arguments.rounds)
            print(f"{name}: {time.monotonic() - start:.0f} s", file=sys.stderr)
    finally:
        if figures:
            print(page.results(full_table(figures), arguments.rounds), end="")
    if arguments.write:
        page.write(figures, arguments.rounds)


if __name__ == "__main__":
    main()
