# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The rows about the controller: memory, idleness and joins."""

import re
import time

import boxes
import plan
from figures import Figure, figures
from forwarding import SEAM6, XDP, build
from measure import interleave
from rig import Rig, Traffic, annex, inject
from usage import Usage

MIB = 1 << 20
WATCH_SECONDS = 1
JOINS = 1000, 10000


def few(rounds):
    """For samples that take a second each."""
    return max(1, rounds // 20)


def memory(lab, rounds):
    """the controller and its maps, at the default limits and ten times them"""
    settings = ""
    for work in "memory, default limits", "memory, ten times the limits":
        rig = Rig(lab, Traffic(plan.group(0)))
        boxes.start_seam6(rig, "xdp", settings=settings)
        usage = Usage(rig.seam6.wait_forwarding())
        usage.wait_until_idle()
        yield Figure(work, "controller", [usage.resident() / MIB], "MiB")
        yield Figure(work, "maps", [usage.maps() / MIB], "MiB")
        config = rig.seam6.cli("check", "--print", "-c", rig.seam6.config)
        settings = "".join(
            f"{key} = {10 * int(value)}\n" for key, value in re.findall(
                r"^(max-neighbors|max-groups) = (\d+)", config.stdout, re.M))


def watch(usage, activity):
    """Wake-ups and microseconds of CPU, both by the second."""
    start, wake_ups, cpu = (time.monotonic(), usage.wake_ups(),
                            usage.cpu_seconds())
    while (elapsed := time.monotonic() - start) < WATCH_SECONDS:
        activity()
    return ((usage.wake_ups() - wake_ups) / elapsed,
            1e6 * (usage.cpu_seconds() - cpu) / elapsed)


def idle(lab, rounds):
    """the controller's wake-ups and CPU, idle and while forwarding"""
    rig = build(lab, Traffic(plan.host(0)), {XDP: SEAM6[XDP]})[XDP]
    usage = Usage(rig.seam6)
    usage.wait_until_idle()
    samples = interleave({
        "idle": lambda: watch(usage, lambda: time.sleep(WATCH_SECONDS)),
        "forwarding": lambda: watch(usage, rig.cost)}, few(rounds))
    for column, (work, unit) in enumerate((("controller, wake-ups", "1/s"),
                                           ("controller, CPU", "µs/s"))):
        for name, pairs in samples.items():
            # A median would hide a timer that fires in few of the samples.
            mean = sum(pair[column] for pair in pairs) / len(pairs)
            yield Figure(work, name, [mean], unit)


def join(rig, count):
    """Thousands a CPU second; octets a group in the controller and in maps."""
    usage = Usage(rig.seam6.wait_forwarding())
    reports = list(plan.reports(count))
    usage.wait_until_idle()
    meters = usage.cpu_seconds, usage.resident, usage.maps
    before = [meter() for meter in meters]
    inject(rig.sinks, "out0", reports)
    usage.wait_until_idle()
    cpu, resident, maps = ((meter() - start) / count
                           for meter, start in zip(meters, before))
    learnt = rig.seam6.show("summary")["groups"]
    assert learnt >= count, f"{count - learnt} joins were lost"
    return 1e-3 / cpu, resident, maps


def joins(lab, rounds):
    """MLD joins a second and memory for each group, at 1,000 and 10,000"""
    samples = {count: [] for count in JOINS}
    for _ in range(few(rounds)):
        with (inner := annex(lab)).stack:
            rigs = {count: Rig(inner, Traffic(plan.group(0)))
                    for count in JOINS}
            for rig in rigs.values():
                boxes.start_seam6(rig, "xdp")
            for count, rig in rigs.items():
                samples[count].append(join(rig, count))
    for column, (work, unit) in enumerate((
            ("MLD joins", "thousand/s"),
            ("memory a group, controller", "octets"),
            ("memory a group, maps", "octets"))):
        small, large = figures(work, unit, {
            f"{count:,} groups": [sample[column] for sample in samples[count]]
            for count in JOINS}).values()
        if unit != "octets":
            large.faster(small)
        elif small.median > 0:
            large.dearer(small, small.name)
        yield from (small, large)
