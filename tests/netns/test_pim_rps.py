# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""RPs that are redundant, restart, or are named by a Bootstrap Router."""

import pytest
from scapy.layers.inet6 import ICMPv6PacketTooBig, IPv6

import flood
from lab import wait_for
from multicast import GROUP
from routers import (CHAIN, EMBEDDED, PIM, RP, SERVE, Network,
                     assert_300_of_300, assert_flows, stream, watch)
from wire import Tap, send_udp

# So that no probe of the DR comes to the rescue.
SUPPRESSED = "register-suppression-time = 1h\n"


def two_rps(lab, switches):
    """r1 is nearest to the RP ra, and r2 to rb. Both reach the other too."""
    net = Network(lab, ("sender", "r1"), ("r1", "ra"), ("ra", "rb"),
                  ("rb", "r2"), ("r2", "viewer"), ("r1", "rb"), ("ra", "r2"),
                  rp="ra", serve="")
    net["rb"].ip(f"address add {RP} dev lo", f"route del {RP} table main")
    net["r2"].ip(f"route replace {RP} via {net.address('rb', 4)}")
    for name in "ra", "rb":
        net.more[name] = (f"{SERVE}anycast-rp = {RP} {net.address('ra', 3)} "
                          f"{net.address('rb', 3)}\n")
    net.pim += f"{SUPPRESSED}spt-switch = {switches}\n"
    return net.start()


def test_source_and_listener_meet_at_different_rps(lab):
    net = two_rps(lab, "no")
    wire = Tap(net["rb"], "eth3")
    assert_300_of_300(net, watch(net, root="rb"))
    wait_for(lambda: net.daemons["r1"].count("pim-received-register-stop"))
    assert net.daemons["ra"].count("pim-sent-anycast-register")
    assert not net.daemons["rb"].count("pim-sent-anycast-register")
    assert not wire.tshark(
        "-Y", "pim && (_ws.malformed || pim.cksum.status != 1)")


@pytest.mark.parametrize("switches", ["yes", "no"])
@pytest.mark.parametrize("dead", ["ra", "rb"])
def test_the_stream_is_back_when_the_route_leaves_a_dead_rp(auto_lab, dead,
                                                            switches):
    """No periodic message is due, and the dead one says no goodbye."""
    net = two_rps(auto_lab, switches)
    receiver, flow = watch(net, root="rb"), stream(net)
    assert_flows(receiver, flow)
    net.daemons[dead].kill()
    net[dead].ip(*(f"link set eth{n} down" for n in net.on(dead)))
    net.rp = "rb" if dead == "ra" else "ra"
    del net.nodes[dead]
    net.route(without=net.on(dead))
    assert_flows(receiver, flow)


def test_a_distant_rp_that_restarts_is_reminded_of_the_source(auto_lab):
    net = Network(auto_lab, ("sender", "r1"), ("r1", "r2"), ("r2", "rp"),
                  ("rp", "viewer"))
    net.pim += SUPPRESSED + "null-register-interval = 500ms\n"
    net.start()
    flow = stream(net)
    wait_for(lambda: net.daemons["r1"].count("pim-received-register-stop"))
    net.daemons["rp"].stop()
    net.start_router("rp")
    assert_flows(watch(net), flow)


def test_the_register_tunnel_says_packet_too_big(auto_lab):
    """The narrow link is not the DR's own, so it has to learn of it."""
    net = Network(auto_lab, ("sender", "r1"), ("r1", "r2"), ("r2", "rp"))
    for name in "r2", "rp":
        net[name].ip("link set eth3 mtu 1400")
    net["rp"].run("nft -f -", input="table ip6 t { chain c { type filter hook "
                  f"output priority 0; ip6 saddr {RP} drop; }}; }}\n")
    net.start()
    back = Tap(net["sender"], "eth1")

    def mtus():
        send_udp(net["sender"], EMBEDDED, bytes(1380), interface="eth1")
        return {error.mtu for error in back.frames(ICMPv6PacketTooBig)}

    assert wait_for(mtus) == {1400 - 48}


def test_rps_are_learnt_and_bootstrap_messages_passed_on(auto_lab):
    net = Network(auto_lab, *CHAIN, ("r1", "bsr"), ("r2", "beyond"),
                  serve="serve-rp = ff0e::/16 ff7e::/16\n")
    net.pim += "bsr = yes\n"
    net.start()
    bsr, beyond = Tap(net["bsr"], "eth5"), Tap(net["beyond"], "eth6")
    for tap in bsr, beyond:
        tap.send(flood.frame(flood.hello(options=flood.address_list(
            flood.address(net.address("bsr"))) if tap is bsr else b"")))
    wait_for(lambda: net.daemons["r2"].show("pim")[-1]["neighbors"])
    message = flood.bootstrap(
        flood.address(net.address("bsr")),
        (flood.address("ff0e::"), 16, [flood.address(RP)]),
        (flood.address("ff7e::"), 16, [flood.address("2001:db8:bad::1")]))
    bsr.send(flood.frame(message))
    passed = beyond.wait(IPv6, lambda f: f[IPv6].nh == PIM and
                         bytes(f[IPv6].payload)[0] == 0x24)
    assert bytes(passed[IPv6].payload)[4:] == message[44:]
    assert not beyond.tshark(
        "-Y", "pim && (_ws.malformed || pim.cksum.status != 1)")
    learnt = net.daemons["r2"].show("rps")[0]
    assert (learnt["groups"], learnt["rp"], learnt["bsr"]) == (
        "ff0e::/16", RP, net.address("bsr"))
    for group in GROUP, EMBEDDED:
        receiver = watch(net, group)
        assert_300_of_300(net, receiver, group)
        receiver.sock.close()
