# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""What a row yields: figures, and how they compare."""

import dataclasses
import math
import statistics
from typing import Optional


@dataclasses.dataclass
class Ratio:
    value: float
    form: str  # of the value, with what it is compared to
    target: Optional[float] = None
    goal: Optional[float] = None
    more_is_better: bool = True

    def reaches(self, bound):
        return self.value >= bound if self.more_is_better \
            else self.value <= bound

    def bounds(self):
        sign = "≥" if self.more_is_better else "≤"
        return ["" if bound is None else
                f"{sign} {bound:g} " +
                ("met" if self.reaches(bound) else "MISSED")
                for bound in (self.target, self.goal)]


@dataclasses.dataclass
class Figure:
    work: str
    name: str
    samples: list
    unit: str
    ratios: list = dataclasses.field(default_factory=list)

    @property
    def median(self):
        return statistics.median(self.samples)

    @property
    def quartiles(self):
        if len(self.samples) < 2:
            return self.median, self.median
        return statistics.quantiles(self.samples, method="inclusive")[::2]

    def over(self, other):
        """Noise can take a net cost below zero, and then there is no ratio."""
        if min(self.median, other.median) <= 0:
            return math.nan
        return self.median / other.median

    def faster(self, peer, target=None, goal=None):
        is_rate = self.unit.endswith("/s")
        self.ratios.append(Ratio(
            self.over(peer) if is_rate else peer.over(self),
            f"{{:.2f}} × as fast as {peer.name}", target, goal))

    def dearer(self, other, name, target=None, goal=None):
        self.ratios.append(Ratio(
            self.over(other), f"{{:.2f}} × the cost of {name}", target, goal,
            more_is_better=False))


def figures(work, unit, samples):
    return {name: Figure(work, name, values, unit)
            for name, values in samples.items()}


def number(value):
    """Three digits or more, and no exponent."""
    if not value:
        return "0"
    decimals = 2 - math.floor(math.log10(abs(value)))
    return f"{value:,.{min(max(decimals, 0), 3)}f}"
