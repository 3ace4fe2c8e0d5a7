# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""From solicitation to advertisement.

    sender --- relay --- in  box  out --- sinks
"""

import functools
import itertools
import socket
import time

import plan
import xdp
from daemons import Seam6
from figures import figures
from forwarding import TC, XDP
from lab import wait_for
from measure import interleave, pinned
from rig import PORT, annex, host_node, mute_node, neighbor, raw_cable

NDPPD = "ndppd"
UDP_SEGMENT = 103
IFINDEX, ANSWERED, WAITED, ASKED = range(4)  # in asker.bpf.c
BURST = 32
TARGETS = 1 << 16

RELAY = "[proxy bench]\nupstream = in\ndownstream = out\n"
ANSWER = f"[interface in]\nanswer = {plan.HOSTS}\n"


def seam6(datapath, config, box):
    box.lab.datapath = datapath
    Seam6(box, config, settings=f"max-neighbors = {2 * TARGETS}"
          ).wait_forwarding()


def ndppd(options, rule, box):
    box.sysctl("conf/all/forwarding", 1)
    box.ip(neighbor(plan.SENDER, plan.SENDER_MAC, "in"))
    box.link_local("out")
    config = box.lab.file(
        "ndppd.conf",
        f"proxy in {{\n{options}\nrule {plan.HOSTS} {{\n{rule}\n}}\n}}\n")
    # On the sender's core and ahead of it, so that it runs the moment it can.
    with pinned(priority=2):
        box.spawn(["ndppd", "-c", config], box.lab.file("ndppd.log"))


class Asker:
    def __init__(self, lab, set_up, targets):
        lab = annex(lab)
        sender, box = host_node(lab, "sender"), host_node(lab, "box")
        relay, sinks = mute_node(lab, "relay"), mute_node(lab, "sinks")
        raw_cable(sender, "eth", relay, "eth")
        raw_cable(relay, "in", box, "in")
        raw_cable(box, "out", sinks, "out")
        xdp.sink(sinks, ["out"])
        asker = xdp.Programs(lab, "asker")
        self.state = asker.words
        self.state[IFINDEX] = asker.attach("hear", relay, "in")
        asker.attach("ask", relay, "eth")
        sender.ip(f"address add {plan.SENDER}/64 dev eth",
                  neighbor(plan.BOX, plan.BOX_MAC, "eth"))
        box.ip(f"address add {plan.BOX}/64 dev in")
        set_up(box)

        self.frames = (plan.solicitation(plan.host(n % targets))
                       for n in itertools.count())
        self.sock = sender.socket()
        self.sock.setsockopt(socket.SOL_UDP, UDP_SEGMENT, len(self.take(1)))
        self.sock.connect((plan.BOX, PORT))
        wait_for(self.is_listening)

    def take(self, count):
        return b"".join(itertools.islice(self.frames, count))

    def is_listening(self):
        self.state[ASKED] = self.state[ANSWERED] = 0
        with pinned():
            return self.exchange(1, self.take(1), 0.3)

    def exchange(self, burst, frames, patience=2):
        expected = self.state[ASKED] + burst
        self.sock.send(frames)
        deadline = time.monotonic() + patience
        while self.state[ANSWERED] != expected:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.001)
        return True

    def nanoseconds(self, burst, bursts):
        """For each solicitation. The first burst only warms the caches."""
        prepared = [self.take(burst) for _ in range(1 + bursts)]
        with pinned():
            for n, frames in enumerate(prepared):
                assert self.exchange(burst, frames), \
                    "not one answer for each solicitation"
                if not n:
                    self.state[WAITED] = 0
        return self.state[WAITED] / (burst * bursts)

    def microseconds(self, count):
        return self.nanoseconds(1, count) / 1e3

    def thousands_a_second(self, count):
        return 1e6 / self.nanoseconds(BURST, count // BURST)


def compare(lab, rounds, work, config, peer, targets, count):
    if targets > 1:  # none may come round again
        rounds = min(rounds, targets // (3 * count))
    askers = {name: Asker(lab, set_up, targets) for name, set_up in {
        XDP: functools.partial(seam6, "xdp", config),
        TC: functools.partial(seam6, "tc", config),
        NDPPD: peer}.items()}
    for title, unit, sample in (
            ("delay", "µs", Asker.microseconds),
            ("rate", "thousand/s", Asker.thousands_a_second)):
        got = figures(f"{work}: {title}", unit, interleave(
            {name: functools.partial(sample, asker, count)
             for name, asker in askers.items()}, rounds))
        for name in XDP, TC:
            got[name].faster(got[NDPPD])
        yield from got.values()


def nd(lab, rounds):
    """delay and rate of answers to solicitations, beside ndppd"""
    # ndppd searches its cache from end to end, so new targets leave it soon.
    forgetful = "ttl 1\nkeepalive no"
    for work, config, options, rule, targets, count in (
            ("ND relayed, new target", RELAY, forgetful, "iface out",
             TARGETS, 2 * BURST),
            ("ND relayed, known target", RELAY, "ttl 3600000", "iface out",
             1, 8 * BURST),
            ("ND with answer", ANSWER, "", "static", 1, 8 * BURST)):
        with (inner := annex(lab)).stack:
            yield from compare(inner, rounds, work, config,
                               functools.partial(ndppd, options, rule),
                               targets, count)
