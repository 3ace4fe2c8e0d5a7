# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The rows that give the cost of a packet."""

import functools
import itertools
import statistics

import boxes
import plan
import xdp
from figures import figures
from measure import blaming, interleave, less
from rig import Rig, Traffic, annex

XDP, TC = "seam6 XDP", "seam6 TC"
ROUTING, BRIDGE, BARE = "kernel routing", "bridge", "bare redirect"
BARE_TC, BOTH, LOOK_UP = "bare TC", "bare TC, both hooks", "bare look-up"
POLICY, BARE_FIREWALL = "policy routing", "policy routing, both hooks"
DROP, NOTHING = "drop", "no program"
SEAM6 = {XDP: boxes.seam6("xdp"), TC: boxes.seam6("tc")}
TC_LIMITS = {BARE_TC: boxes.bare_tc, BOTH: boxes.two_hooks}
UNIT = "ns/packet"
FEW, MANY = 16, 16000


def build(lab, traffic, contenders, finish=lambda rig: None):
    rigs = {name: Rig(lab, traffic) for name in contenders}
    for name, set_up in contenders.items():
        set_up(rigs[name])
        finish(rigs[name])
    for name, rig in rigs.items():
        with blaming(name):
            if rig.seam6:
                boxes.teach(rig)
            rig.settle()
    return rigs


def race(rigs, rounds, **sample):
    return interleave({key: functools.partial(rig.cost, **sample)
                       for key, rig in rigs.items()}, rounds)


def net_figures(work, samples, rigs):
    baseline = samples.pop(DROP)
    result = figures(work, UNIT, {name: less(values, baseline)
                                  for name, values in samples.items()})
    for name, figure in result.items():
        rig = rigs[name]
        if rig.seam6 and rig.seam6.count("pass-to-tc") > rig.sent / 2:
            figure.name += " (passed to TC)"
    return result


def compare_costs(got, *names):
    """Each contender beside all that come after it."""
    for name, peer in itertools.combinations(names, 2):
        got[name].dearer(got[peer], peer)


def unicast(lab, rounds):
    """64 octets to a neighbour, and through a router"""
    for kind, destination in ("on-link", plan.host(0)), ("off-link", plan.FAR):
        with (inner := annex(lab)).stack:
            rigs = build(inner, Traffic(destination), {
                **SEAM6, ROUTING: boxes.routing, BRIDGE: boxes.bridge,
                BARE: boxes.bare_redirect, **TC_LIMITS, DROP: boxes.drop})
            got = net_figures(f"unicast, {kind}, 64 octets",
                              race(rigs, rounds), rigs)
        got[XDP].faster(got[ROUTING])
        got[XDP].dearer(got[BARE], BARE)
        got[TC].faster(got[ROUTING])
        compare_costs(got, TC, BOTH, BARE_TC)
        yield from got.values()


def filtered(lab, rounds, work, destination, seam6):
    contenders = {TC: seam6, ROUTING: boxes.routing,
                  POLICY: boxes.policy_routing,
                  BARE_FIREWALL: boxes.bare_firewall}
    rigs = build(lab, Traffic(destination), {
        **{name: boxes.filtering(box) for name, box in contenders.items()},
        DROP: boxes.drop})
    got = net_figures(f"{work}, firewall, 64 octets", race(rigs, rounds), rigs)
    compare_costs(got, TC, BARE_FIREWALL, POLICY, ROUTING)
    return got.values()


def firewall(lab, rounds):
    """unicast through conntrack and a forward chain"""
    return filtered(lab, rounds, "unicast", plan.host(0),
                    boxes.seam6("tc", keys="firewall = yes"))


def ipv4(lab, rounds):
    """64 octets of IPv4 to a neighbour, and through a forward chain"""
    with (inner := annex(lab)).stack:
        rigs = build(inner, Traffic(plan.HOST_4), {
            XDP: boxes.seam6_4("xdp"), TC: boxes.seam6_4("tc"),
            ROUTING: boxes.routing, **TC_LIMITS, DROP: boxes.drop})
        got = net_figures("IPv4, 64 octets", race(rigs, rounds), rigs)
    for name in SEAM6:
        got[name].faster(got[ROUTING])
    compare_costs(got, TC, BOTH, BARE_TC)
    yield from got.values()
    yield from filtered(lab, rounds, "IPv4", plan.HOST_4,
                        boxes.seam6_4("tc", "firewall = yes"))


def cores(lab, rounds):
    """two cores at once, on one neighbour and on one group"""
    for kind, first in ("neighbour", plan.host(0)), ("group", plan.group(0)):
        with (inner := annex(lab)).stack:
            rigs = build(inner, Traffic(first, cores=2), {
                **SEAM6, BARE_TC: boxes.bare_tc, DROP: boxes.drop})
            samples = interleave({
                (count, name): functools.partial(
                    rig.cost, milliseconds=50, cores=count)
                for count in (1, 2) for name, rig in rigs.items()},
                max(1, rounds // 3))
            one, two = (
                net_figures(f"one {kind}, {work}",
                            {name: samples[count, name] for name in rigs},
                            rigs)
                for count, work in ((1, "one core"), (2, "each of two cores")))
        for name, figure in two.items():
            figure.comparisons.append(
                f"{2 * one[name].over(figure):.2f} × the rate of one core")
        yield from [*one.values(), *two.values()]


def multicast(lab, rounds):
    """64 and 1378 octets to 4 and 16 ports, snooped and routed"""
    ours = {f"{name}, {kind}": boxes.seam6(datapath, section)
            for kind, section in (("snooped", "proxy"),
                                  ("routed", "mld-proxy"))
            for name, datapath in ((XDP, "xdp"), (TC, "tc"))}
    for ports in 4, 16:
        with (inner := annex(lab)).stack:
            rigs = build(inner, Traffic(plan.group(0), ports=ports), {
                **ours, BRIDGE: boxes.bridge, **TC_LIMITS, DROP: boxes.drop})
            for size in 64, 1378:
                got = net_figures(f"multicast, {ports} ports, {size} octets",
                                  race(rigs, rounds, size=size), rigs)
                for name in *ours, *TC_LIMITS:
                    got[name].faster(got[BRIDGE])
                    if name.startswith(TC):
                        for limit in TC_LIMITS:
                            got[name].dearer(got[limit], limit)
                compare_costs(got, BOTH, BARE_TC)
                yield from got.values()


def smcroute(lab, rounds):
    """routed multicast beside the kernel's; run only if named"""
    rigs = build(lab, Traffic(plan.group(0), ports=4), {
        XDP: boxes.seam6("xdp", "mld-proxy"),
        TC: boxes.seam6("tc", "mld-proxy"),
        "smcroute": boxes.smcroute, DROP: boxes.drop})
    got = net_figures("routed, 4 ports, 64 octets",
                      race(rigs, rounds, milliseconds=100), rigs)
    for name in SEAM6:
        got[name].faster(got["smcroute"])
    return got.values()


def time_in_program(rig):
    rig.cost(milliseconds=100)
    return xdp.run_time(rig.box, "in", rig.cost)


def waits(rigs, rounds, work):
    """The kernel times the program alone, so the rig's noise is left out."""
    names = XDP, LOOK_UP
    samples = interleave({
        (count, name): functools.partial(time_in_program, rigs[count][name])
        for count in rigs for name in names}, rounds)
    return figures(work, UNIT, {
        name: less(samples[MANY, name], samples[FEW, name])
        for name in names}).values()


def spread(lab, rounds, things, first, peer, ports):
    rigs = {count: build(lab, Traffic(first, count, ports),
                         {**SEAM6, **peer, LOOK_UP: boxes.bare_look_up,
                          DROP: boxes.drop})
            for count in (FEW, MANY)}
    # Long samples, so that warming up reaches nearly every destination.
    samples = race({(count, name): rig for count in rigs
                    for name, rig in rigs[count].items()},
                   max(1, rounds // 4), milliseconds=100)
    few, many = (
        net_figures(f"{count:,} {things}, 64 octets",
                    {name: samples[count, name] for name in rigs[count]},
                    rigs[count])
        for count in rigs)
    for name, figure in many.items():
        figure.dearer(few[name], FEW)
    return [*few.values(), *many.values(), *waits(
        rigs, max(1, rounds // 4), f"{MANY:,} {things}, added in the program")]


def neighbors(lab, rounds):
    """unicast spread over 16 and 16,000 neighbours"""
    return spread(lab, rounds, "neighbours", plan.host(0),
                  {ROUTING: boxes.routing}, ports=1)


def groups(lab, rounds):
    """multicast spread over 16 and 16,000 groups"""
    return spread(lab, rounds, "groups, 1 port", plan.group(0),
                  {BRIDGE: boxes.bridge}, ports=1)


def not_ours(lab, rounds):
    """what seam6 adds to traffic for the box itself"""
    for kind, destination in ("IPv4", plan.BOX_4), ("IPv6", plan.BOX):
        with (inner := annex(lab)).stack:
            samples = race(build(
                inner, Traffic(destination),
                {**SEAM6, NOTHING: lambda rig: None, BARE_TC: boxes.idle_tc},
                boxes.local_socket), rounds)
        got = figures(f"{kind} to the box, rig included", UNIT, samples)
        for name in *SEAM6, BARE_TC:
            added = statistics.median(less(samples[name], samples[NOTHING]))
            got[name].comparisons.append(f"{added:.1f} ns added")
        yield from got.values()
