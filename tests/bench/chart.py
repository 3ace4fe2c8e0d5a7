# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""An SVG chart: a panel of bars for each work."""

import itertools
from html import escape

from figures import SPEEDS, by_work, number

COLUMNS, PANEL, LABEL, BAR, LINE, MARGIN = 2, 470, 205, 190, 19, 14
OURS, PEER, INK = "#1769aa", "#a8adb3", "#1f2328"
LEGEND = ("Medians, with a line between the quartiles. Each panel has its own "
          "scale. The veth sinks favour XDP.")


def text(x, y, words, attributes=""):
    return f'<text x="{x:.0f}" y="{y}" {attributes}>{escape(words)}</text>'


def panel(figures, left, top):
    work, unit = figures[0].work, figures[0].unit
    better = "more" if unit in SPEEDS else "less"
    yield text(left, top, f"{work} ({unit}, {better} is better)",
               'font-weight="bold"')
    scale = BAR / (max(figure.quartiles[1] for figure in figures) or 1)
    axis = left + LABEL
    has_peers = any(figure.is_seam6 for figure in figures)
    for y, figure in zip(itertools.count(top + LINE, LINE), figures):
        median, low, high = (max(0, value) * scale
                             for value in (figure.median, *figure.quartiles))
        fill = PEER if has_peers and not figure.is_seam6 else OURS
        yield text(axis - 6, y, figure.name, 'text-anchor="end"')
        yield (f'<rect x="{axis}" y="{y - 11}" width="{median:.1f}" '
               f'height="14" fill="{fill}"/>')
        yield (f'<path d="M{axis + low:.1f} {y - 4}H{axis + high:.1f}" '
               f'stroke="{INK}"/>')
        yield text(axis + high + 5, y, number(figure.median))


def chart(figures):
    panels = list(by_work(figures).values())
    top, parts = MARGIN + LINE, []
    for first in range(0, len(panels), COLUMNS):
        row = panels[first:first + COLUMNS]
        for column, work in enumerate(row):
            parts += panel(work, MARGIN + column * PANEL, top)
        top += (max(map(len, row)) + 2) * LINE
    return "\n".join([
        "<!-- SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause -->",
        f'<svg xmlns="http://www.w3.org/2000/svg" '
        f'width="{COLUMNS * PANEL + 2 * MARGIN}" height="{top + MARGIN}" '
        f'font-family="sans-serif" font-size="11" fill="{INK}">',
        '<rect width="100%" height="100%" fill="white"/>',
        *parts, text(MARGIN, top, LEGEND), "</svg>\n"])
