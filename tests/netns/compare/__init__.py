# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The same random days in two homes: one has seam6, one a Linux bridge.

After each event, whatever works through the bridge must come to work through
seam6. A slow machine can only make the bridge look worse, and so asks less.

    setting.py  what is drawn once: flags, sysctls, the kind of uplink
    boxes.py    seam6 and the bridge
    world.py    the home, and the events
    probe.py    how to find out whether something works
    ipv6.py     who is to reach whom, as ipv4.py has it for the other family
"""

import collections
import random

from compare import ipv4, ipv6
from compare.boxes import Bridge, Proxy
from compare.setting import draw_setting
from compare.world import World
from lab import stopwatch, wait_for

FAMILIES = [ipv6, ipv4]

# Seconds after an event in which the bridge's hosts may find their way.
GRACE = 4


class Comparison:
    def __init__(self, lab, setting, seed=0):
        self.rng, self.compared = random.Random(seed), collections.Counter()
        self.story = [f"both = Comparison(lab, {setting}, seed={seed})"]
        lab.datapath = setting.datapath
        self.oracle = World(lab, setting, Bridge)
        self.subject = World(lab, setting, Proxy)

    def play(self, *event):
        """An event is the name of a method of World, and its arguments."""
        self.story.append(f"both.play{event}")
        for world in self.oracle, self.subject:
            getattr(world, event[0])(*event[1:])
        for family in FAMILIES:
            for probe in family.preconditions(self.oracle):
                self.require(probe, self.oracle.works, "on the bridge")
                self.require(probe, self.subject.works)
        self.compare()

    def compare(self):
        """In any order, so that a host is sought before it has spoken."""
        probes = [probe for family in FAMILIES
                  for probe in family.probes(self.oracle)]
        self.rng.shuffle(probes)
        elapsed = stopwatch()
        for probe in probes:
            wait_for(lambda: elapsed() > GRACE or self.oracle.works(probe))
            if self.oracle.works(probe):
                self.require(probe, self.agree)
                self.compared[probe.kind] += 1

    def agree(self, probe):
        return self.subject.works(probe) or not self.oracle.works(probe)

    def require(self, probe, holds, where="through seam6"):
        __tracebackhide__ = True
        elapsed = stopwatch()
        try:
            wait_for(lambda: holds(probe))
        except AssertionError as error:
            raise AssertionError("\n".join(
                [f"not {where}: {probe.text}", *self.story])) from error
        if elapsed() > GRACE:
            print(f"slow: {elapsed():.0f} s {where}: {probe.text}, "
                  f"after {self.story[-1]}")


def play_seed(lab, seed, events):
    """Returns how many probes of each kind were compared."""
    rng = random.Random(seed)
    both = Comparison(lab, draw_setting(rng), seed)
    for _ in range(2):
        both.play(*rng.choice(both.oracle.possible()["join"]))
    for _ in range(events):
        kinds = [kind for kind in both.oracle.possible().values() if kind]
        both.play(*rng.choice(rng.choice(kinds)))
    return both.compared
