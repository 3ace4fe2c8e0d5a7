# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Writing a run's results into docs/."""

import os
import pathlib
import re

from chart import chart
from daemons import ROOT
from table import short_table

PAGE = ROOT / "docs/performance.md"
BEGIN, END = "<!-- begin results -->", "<!-- end results -->"


def machine():
    model = re.search(r"^model name\s*: (.*)",
                      pathlib.Path("/proc/cpuinfo").read_text(), re.M)
    system = os.uname()
    return (f"{model[1] if model else system.machine}, {os.cpu_count()} "
            f"cores, Linux {system.release.split('-')[0]}")


def results(table, rounds):
    return f"{machine()}; {rounds} rounds.\n\n{table}"


def write(figures, rounds):
    head, rest = PAGE.read_text().split(BEGIN)
    _, tail = rest.split(END)
    body = results(short_table(figures), rounds)
    PAGE.write_text(f"{head}{BEGIN}\n\n{body}\n{END}{tail}")
    PAGE.with_suffix(".svg").write_text(chart(figures))
