# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""What a row yields: figures, and how they compare."""

import dataclasses
import itertools
import math
import statistics

SPEEDS = "thousand/s", "Gbit/s"  # in every other unit, less is better


@dataclasses.dataclass
class Figure:
    work: str
    name: str
    samples: list
    unit: str
    comparisons: list = dataclasses.field(default_factory=list)

    @property
    def is_seam6(self):
        return self.name.startswith("seam6")

    @property
    def median(self):
        return statistics.median(self.samples)

    @property
    def quartiles(self):
        if len(self.samples) < 2:
            return self.median, self.median
        return statistics.quantiles(self.samples, method="inclusive")[::2]

    def over(self, other):
        """Round by round, since a shared machine's speed moves in steps.

        Noise can take a net cost below zero, and then there is no ratio.
        """
        if min(self.median, other.median) <= 0:
            return math.nan
        return statistics.median(
            own / theirs if theirs > 0 else math.inf
            for own, theirs in zip(self.samples, other.samples))

    def speed(self, peer):
        """How many times as fast as the peer."""
        return self.over(peer) if self.unit in SPEEDS else peer.over(self)

    def faster(self, peer):
        self.comparisons.append(
            f"{self.speed(peer):.2f} × as fast as {peer.name}")

    def dearer(self, other, name):
        self.comparisons.append(f"{self.over(other):.2f} × the cost of {name}")


def figures(work, unit, samples):
    return {name: Figure(work, name, values, unit)
            for name, values in samples.items()}


def by_work(figures):
    return {work: list(group) for work, group in
            itertools.groupby(figures, lambda figure: figure.work)}


def number(value, digits=3):
    """So many digits or more, and no exponent."""
    if not value or math.isnan(value):
        return f"{value:.0f}"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{value:,.{min(max(decimals, 0), 3)}f}"
