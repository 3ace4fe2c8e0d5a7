# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The rows that give the cost of a packet."""

import functools
import statistics

import boxes
import plan
from figures import figures
from measure import blaming, interleave, less
from rig import Rig, Traffic, annex

XDP, TC = "seam6 XDP", "seam6 TC"
ROUTING, BRIDGE, BARE = "kernel routing", "bridge", "bare redirect"
BARE_TC, POLICY = "bare TC", "policy routing"
DROP, NOTHING = "drop", "no program"
SEAM6 = {XDP: boxes.seam6("xdp"), TC: boxes.seam6("tc")}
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


def unicast(lab, rounds):
    """64 octets to a neighbour, and through a router"""
    for kind, destination in ("on-link", plan.host(0)), ("off-link", plan.FAR):
        with (inner := annex(lab)).stack:
            rigs = build(inner, Traffic(destination), {
                **SEAM6, ROUTING: boxes.routing, BRIDGE: boxes.bridge,
                BARE: boxes.bare_redirect, BARE_TC: boxes.bare_tc,
                DROP: boxes.drop})
            got = net_figures(f"unicast, {kind}, 64 octets",
                              race(rigs, rounds), rigs)
        got[XDP].faster(got[ROUTING])
        got[XDP].dearer(got[BARE], BARE)
        got[TC].faster(got[ROUTING])
        got[TC].dearer(got[BARE_TC], BARE_TC)
        yield from got.values()


def firewall(lab, rounds):
    """unicast through conntrack and a forward chain"""
    rigs = build(lab, Traffic(plan.host(0)), {
        TC: boxes.filtering(boxes.seam6("tc", keys="firewall = yes")),
        ROUTING: boxes.filtering(boxes.routing),
        POLICY: boxes.filtering(boxes.policy_routing), DROP: boxes.drop})
    got = net_figures("unicast, firewall, 64 octets", race(rigs, rounds), rigs)
    for peer in ROUTING, POLICY:
        got[TC].dearer(got[peer], peer)
    return got.values()


def ipv4(lab, rounds):
    """64 octets of IPv4 to a neighbour, and through a forward chain"""
    with (inner := annex(lab)).stack:
        rigs = build(inner, Traffic(plan.HOST_4), {
            XDP: boxes.seam6_4("xdp"), TC: boxes.seam6_4("tc"),
            ROUTING: boxes.routing_4, BARE_TC: boxes.bare_tc,
            DROP: boxes.drop})
        got = net_figures("IPv4, 64 octets", race(rigs, rounds), rigs)
    for name in SEAM6:
        got[name].faster(got[ROUTING])
    got[TC].dearer(got[BARE_TC], BARE_TC)
    yield from got.values()

    rigs = build(lab, Traffic(plan.HOST_4), {
        TC: boxes.filtering(boxes.seam6_4("tc", "firewall = yes")),
        ROUTING: boxes.filtering(boxes.routing_4), DROP: boxes.drop})
    got = net_figures("IPv4, firewall, 64 octets", race(rigs, rounds), rigs)
    got[TC].dearer(got[ROUTING], ROUTING)
    yield from got.values()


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
                **ours, BRIDGE: boxes.bridge, BARE_TC: boxes.bare_tc,
                DROP: boxes.drop})
            for size in 64, 1378:
                got = net_figures(f"multicast, {ports} ports, {size} octets",
                                  race(rigs, rounds, size=size), rigs)
                for name in ours:
                    got[name].faster(got[BRIDGE])
                    if name.startswith(TC):
                        got[name].dearer(got[BARE_TC], BARE_TC)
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


def spread(lab, rounds, things, first, peer, ports):
    rigs = {count: build(lab, Traffic(first, count, ports),
                         {**SEAM6, **peer, DROP: boxes.drop})
            for count in (FEW, MANY)}
    # Long samples, so that warming up reaches nearly every destination.
    samples = race({(count, name): rig for count in rigs
                    for name, rig in rigs[count].items()},
                   max(1, rounds // 9), milliseconds=100)
    few, many = (
        net_figures(f"{count:,} {things}, 64 octets",
                    {name: samples[count, name] for name in rigs[count]},
                    rigs[count])
        for count in rigs)
    for name, figure in many.items():
        figure.dearer(few[name], FEW)
    return [*few.values(), *many.values()]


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
