# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""seam6 among FRR routers, with the default timers. `make test-frr` runs it.

Each test prints what it has measured, for docs/interoperability.md.
"""

import pytest
from scapy.layers.inet import UDP
from scapy.layers.inet6 import IPv6

from frr import Mixed
from lab import stopwatch, wait_for
from multicast import GROUP, SSM
from routers import CHAIN, EMBEDDED, RP, assert_flows, numbers, stream, watch
from wire import Tap

pytestmark = pytest.mark.frr

ROUTERS = {"r1", "rp", "r2"}
ROLES = pytest.mark.parametrize("own", ["r1", "rp", "r2"],
                                ids=["first-hop", "rp", "last-hop"])
RATE, COUNT = 10, 200

# FRR may lose these while it moves from one tree to another.
FEW = 4


@pytest.fixture
def note(capsys):
    def write(text):
        with capsys.disabled():
            print(f"\n    {text}", end=" ")
    return write


def deliver(net, group, note):
    receiver = watch(net, group, root="r1" if group == SSM else "rp")
    stream(net, group, count=COUNT, rate=RATE)
    wait_for(lambda: COUNT - 1 in numbers(receiver))
    got = numbers(receiver)
    note(f"{group}: {len(set(got))} of {COUNT}, "
         f"{len(got) - len(set(got))} twice")
    assert COUNT - len(set(got)) <= FEW and len(got) - len(set(got)) <= FEW
    return receiver


def carries(net, flow, name, number):
    """Whether the next 20 packets bring any to that interface."""
    tap = Tap(net[name], f"eth{number}")
    flow.pass_by(20)
    return tap.frames(UDP, lambda frame: frame[IPv6].dst[:2] == "ff")


@ROLES
def test_each_role(auto_lab, own, note):
    net = Mixed(auto_lab, *CHAIN, peers=ROUTERS - {own}).start()
    for group in EMBEDDED, SSM:
        receiver = deliver(net, group, note)
        flow = stream(net, group, rate=RATE)
        receiver.sock.close()
        wait_for(lambda: not carries(net, flow, "r2", 3))
        flow.stop()
    if own != "r2":
        counters = net.daemons[own].show("counters")
        registers = (counters["pim-sent-register"] +
                     counters["pim-received-register"])
        note(f"{registers} Registers")
        assert 0 < registers < COUNT / 2


@ROLES
def test_a_shortcut(auto_lab, own, note):
    net = Mixed(auto_lab, *CHAIN, ("r1", "r2"), peers=ROUTERS - {own}).start()
    receiver = deliver(net, EMBEDDED, note)
    flow = stream(net, rate=RATE)
    wait_for(lambda: not carries(net, flow, "r2", 3))
    assert carries(net, flow, "r2", 5) and receiver.payloads()


@pytest.mark.parametrize("peers", [{"r3", "r4"}, {"r1", "r3"}, {"r2", "r4"}],
                         ids=["both-last-hops", "lower-forwarder",
                              "higher-forwarder"])
def test_asserts(auto_lab, peers, note):
    """r3 joins through r1 and r4 through r2, so both send onto link 4."""
    net = Mixed(auto_lab, ("sender", "rp"), ("rp", "r1"), ("rp", "r2"),
                ("r1", "r2", "r3", "r4", "bystander"), ("r3", "viewer"),
                ("r4", "other"), peers=peers)
    for number, name in enumerate(("r1", "r2"), 1):  # the higher wins a tie
        net[name].ip("address flush dev eth4 scope link",
                     f"address add fe80::{number}/64 dev eth4")
    net["r4"].ip(*(f"route replace {prefix} via {net.address('r2', 4)}"
                   for prefix in (RP, "2001:db8:1::/64")))
    net.start()
    for group in EMBEDDED, SSM:
        receivers = [watch(net, group, root="r1"),
                     watch(net, group, "other", root="r2")]
        flow = stream(net, group, rate=RATE)
        for receiver in receivers:
            auto_lab.stack.callback(print, group, receiver.seen)
            assert_flows(receiver, flow)
        got = numbers(receivers[0])
        note(f"{group}: {len(got) - len(set(got))} twice")
        assert len({frame.src
                    for frame in carries(net, flow, "bystander", 4)}) == 1
        flow.stop()
        for receiver in receivers:
            receiver.sock.close()
    assert any(net.daemons[name].count("pim-sent-assert")
               for name in {"r1", "r2"} - peers)


@ROLES
def test_each_router_is_killed_and_restarts(auto_lab, own, note):
    net = Mixed(auto_lab, *CHAIN, peers=ROUTERS - {own}).start()
    receiver, flow = watch(net), stream(net, rate=RATE)
    assert_flows(receiver, flow)
    for name in "r1", "rp", "r2":
        net.daemons[name].kill()
        if name == own:
            net.start_router(name)
        else:
            net.daemons[name].start()
        elapsed, first = stopwatch(), flow.sent
        wait_for(lambda: numbers(receiver)[-1] > first)
        note(f"{name} ({'seam6' if name == own else 'FRR'}): "
             f"{elapsed():.0f} s")
        assert_flows(receiver, flow)


def test_frr_as_bootstrap_router(auto_lab, note):
    """r3 can learn the RP only from what r2 passes on."""
    net = Mixed(auto_lab, *CHAIN[:3], ("r2", "r3"), ("r3", "viewer"),
                peers={"rp", "r3"})
    net.pim = "bsr = yes\n"
    net.more["rp"] = (f" bsr candidate-bsr source address {RP}\n"
                      f" bsr candidate-rp source address {RP} interval 5\n"
                      " bsr candidate-rp group ff0e::/16\n")
    net.start()
    for name in "r1", "r2":
        [learnt] = wait_for(lambda: net.daemons[name].show("rps"))
        assert (learnt["groups"], learnt["rp"], learnt["bsr"]) == (
            "ff0e::/16", RP, RP)
    wait_for(lambda: RP in net.daemons["r3"].show("pim rp-info"))
    deliver(net, GROUP, note)
