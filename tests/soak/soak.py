# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Joins, moves, flaps, reloads and kills at random, watching for leaks.

After each round all traffic must flow again, and each controller must hold
what it held after the first.
"""

import argparse
import collections
import contextlib
import os
import pathlib
import random
import time

import holdings
from lab import Lab, leave_machine_network, wait_for
from world import VETERAN, World

WEIGHTS = {World.join: 10, World.move: 2, World.flap: 2, World.plug: 2,
           World.trace: 1, World.reload: 4, World.restart: 2}
ROUND = 20
MAX_GROWTH = 8 << 20
MAX_SPARE_MAPS = 16  # a devmap for each set of ports in use


class Audit:
    def __init__(self, world):
        self.daemons, self.seen = world.daemons, set()
        self.descriptors = self.each(holdings.other_descriptors)
        self.descriptors["box"] += 1  # PIM's socket, once a reload opens it
        self.objects = self.each(holdings.objects)
        self.policy = self.each(holdings.policy)
        self.memory = holdings.resident(self.daemons[VETERAN])
        assert all(holdings.alive(own) for own in self.objects.values())

    def each(self, measure):
        return {name: measure(seam6) for name, seam6 in self.daemons.items()}

    def note(self):
        held = set().union(*self.each(holdings.objects).values())
        self.seen |= held
        return held

    def orphans(self):
        held = self.note()
        return holdings.alive(self.seen - held)

    def growth(self):
        return holdings.resident(self.daemons[VETERAN]) - self.memory

    def check(self):
        wait_for(lambda: not self.orphans())
        for name, seam6 in self.daemons.items():
            wait_for(lambda: holdings.other_descriptors(seam6) <=
                     self.descriptors[name])
            wait_for(lambda: holdings.policy(seam6) == self.policy[name])
            assert (len(holdings.objects(seam6)) <=
                    len(self.objects[name]) + MAX_SPARE_MAPS)
            assert "another program" not in seam6.log(), seam6.log()
        assert self.growth() < MAX_GROWTH


def soak(lab, rng, seconds, diary):
    world, done = World(lab, rng), collections.Counter()
    world.calm()
    audit, end = Audit(world), time.monotonic() + seconds
    while time.monotonic() < end:
        for action in rng.choices(list(WEIGHTS), WEIGHTS.values(), k=ROUND):
            print(time.strftime("%T"), action(world), file=diary, flush=True)
            done[action.__name__] += 1
            audit.note()
        world.calm()
        audit.check()
    world.drain()
    audit.check()
    growth = audit.growth()
    for seam6 in world.daemons.values():
        seam6.stop()
    wait_for(lambda: not holdings.alive(audit.seen))
    return (f"{dict(done)}; all {len(audit.seen)} maps and programs are gone; "
            f"{VETERAN} grew by {growth >> 10} KiB")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=random.getrandbits(32))
    parser.add_argument("folder", type=pathlib.Path, help="for the logs")
    arguments = parser.parse_args()

    # What ASan keeps back after free() would pass for growth.
    os.environ["ASAN_OPTIONS"] = "quarantine_size_mb=1"
    leave_machine_network()
    rng = random.Random(arguments.seed)
    lab = Lab(arguments.folder, rng.choice(["tc", "xdp"]))
    lab.directory.mkdir(parents=True)
    print(f"seed {arguments.seed}, datapath {lab.datapath}, "
          f"logs in {lab.directory}", flush=True)
    with open(lab.directory / "diary", "w") as diary:
        with contextlib.redirect_stdout(diary), lab.stack:
            result = soak(lab, rng, arguments.seconds, diary)
    print(result)


if __name__ == "__main__":
    main()
