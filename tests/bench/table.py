# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The figures as a Markdown table that is aligned for a terminal too."""

from figures import number

HEADINGS = ("work", "contender", "median", "±", "unit", "comparison",
            "target", "goal")
NUMERIC = ("median", "±")


def cells(figures):
    work = None
    for figure in figures:
        low, high = figure.quartiles
        left = [figure.work if figure.work != work else "", figure.name,
                number(figure.median),
                number((high - low) / 2) if len(figure.samples) > 1 else "",
                figure.unit]
        work = figure.work
        if not figure.ratios:
            yield left + ["", "", ""]
        for ratio in figure.ratios:
            yield left + [ratio.form.format(ratio.value), *ratio.bounds()]
            left = [""] * len(left)


def table(figures):
    rows = [HEADINGS, *cells(figures)]
    widths = [max(3, *map(len, column)) for column in zip(*rows)]
    rows.insert(1, ["-" * (width - 1) + (":" if heading in NUMERIC else "-")
                    for heading, width in zip(HEADINGS, widths)])
    return "".join("| " + " | ".join(
        cell.rjust(width) if heading in NUMERIC else cell.ljust(width)
        for cell, heading, width in zip(row, HEADINGS, widths)) + " |\n"
        for row in rows)
