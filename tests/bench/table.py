# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The figures as Markdown tables that are aligned for a terminal too."""

from figures import by_work, number

NUMERIC = ("median", "±", "XDP", "TC")
HEADLINES = {
    "unicast, on-link, 64 octets": "Unicast, 64 octets",
    "16,000 neighbours, 64 octets": "Unicast to 16,000 neighbours",
    "IPv4, 64 octets": "IPv4 unicast, 64 octets",
    "one TCP stream": "One TCP stream",
    "multicast, 4 ports, 64 octets": "Multicast to 4 ports, 64 octets",
    "multicast, 16 ports, 1378 octets": "Multicast to 16 ports, 1378 octets",
    "ND relayed, new target: rate": "Solicitations for new hosts",
    "ND relayed, known target: rate": "Solicitations for a known host",
    "ND with answer: rate": "Solicitations for an `answer` prefix"}
# On veth, auto chooses TC.
DATAPATHS = ("seam6 XDP",), ("seam6 TC", "seam6 auto")


def aligned(headings, rows):
    rows = [headings, *rows]
    widths = [max(3, *map(len, column)) for column in zip(*rows)]
    rows.insert(1, ["-" * (width - 1) + (":" if heading in NUMERIC else "-")
                    for heading, width in zip(headings, widths)])
    return "".join("| " + " | ".join(
        cell.rjust(width) if heading in NUMERIC else cell.ljust(width)
        for cell, heading, width in zip(row, headings, widths)) + " |\n"
        for row in rows)


def details(figures):
    for work, group in by_work(figures).items():
        for figure in group:
            low, high = figure.quartiles
            spread = number((high - low) / 2) if figure.samples[1:] else ""
            yield [work if figure is group[0] else "", figure.name,
                   number(figure.median), spread, figure.unit,
                   "; ".join(figure.comparisons)]


def full_table(figures):
    return aligned(("work", "contender", "median", "±", "unit", "comparison"),
                   details(figures))


def headline(group):
    """The first figure of each datapath, beside the first peer's."""
    peer = next(figure for figure in group if not figure.is_seam6)
    for names in DATAPATHS:
        yield next((f"{number(figure.speed(peer), 2)} ×" for figure in group
                    if figure.name.startswith(names)), "")
    yield peer.name


def short_table(figures):
    works = by_work(figures)
    return aligned(("Work", "XDP", "TC", "As fast as"),
                   ([title, *headline(works[work])]
                    for work, title in HEADLINES.items()))
