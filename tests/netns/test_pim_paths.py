# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""How PIM reads the kernel's unicast routing."""

import pytest

from home import silent_address
from lab import wait_for
from multicast import SSM
from routers import (CHAIN, EMBEDDED, Network, assert_300_of_300,
                     assert_flows, stream, watch)
from wire import JOIN_SOURCE, Receiver, send_udp

SENDERS = "2001:db8:1::/64"
DIAMOND = [("sender", "rp"), ("rp", "r1"), ("rp", "r2"), ("r1", "r3"),
           ("r2", "r3"), ("r3", "viewer")]


@pytest.mark.parametrize("group, root", [(EMBEDDED, "rp"), (SSM, "r1")])
def test_routes_that_name_a_tunnel_and_no_gateway(auto_lab, group, root):
    net = Network(auto_lab, *CHAIN, tunnels=[2, 3])
    for name, tunnel in ("r1", "eth2"), ("r2", "eth3"):
        net[name].run("ip -6 route flush proto boot")
        net[name].run(f"ip -6 route add default dev {tunnel}")
    net["rp"].ip(f"route replace {SENDERS} dev eth2")
    assert_300_of_300(net, watch(net.start(), group, root=root), group)
    assert not net.daemons["r2"].count("pim-sent-register")


def test_of_equal_paths_one_with_a_pim_neighbor_is_taken(auto_lab):
    net = Network(auto_lab, *DIAMOND)
    sources = [f"2001:db8:1::{n}" for n in range(101, 117)]
    net["r3"].ip("route replace " + SENDERS + "".join(
        f" nexthop via {net.address(name, link)}"
        for name, link in (("r1", 4), ("r2", 5))))
    net.start()
    receiver, last_hop = Receiver(net["viewer"]), net.daemons["r3"]

    def ways():
        return {source: route["iif"]
                for source, route in net.routes("r3", SSM).items()}

    def assert_all_arrive(text):
        def tried():
            for source in sources:
                send_udp(net["sender"], SSM, f"{text} {source}".encode(),
                         source=source, interface="eth1")
            return {f"{text} {source}".encode()
                    for source in sources} <= set(receiver.payloads())
        wait_for(tried)

    for source in sources:
        silent_address(net["sender"], source, "eth1")
        receiver.filter(JOIN_SOURCE, SSM, source, "eth6")
    assert_all_arrive("both")
    assert set(ways().values()) == {"eth4", "eth5"}
    net.daemons["r1"].stop()
    assert_all_arrive("one")
    assert ways() == dict.fromkeys(sources, "eth5")
    net.start_router("r1")
    wait_for(lambda: net.has_neighbors("r3"))
    last_hop.cli("reload")
    assert_all_arrive("both again")
    assert ways() == dict.fromkeys(sources, "eth5")


def test_rules_other_tables_and_next_hop_objects_are_followed(auto_lab):
    net = Network(auto_lab, *DIAMOND).start()
    receiver = watch(net)
    flow = stream(net)
    by_r1, by_r2 = net.address("r1", 4), net.address("r2", 5)
    net["r3"].ip(f"nexthop add id 1 via {by_r1} dev eth4")
    net["r3"].run("sysctl -w net.ipv4.nexthop_compat_mode=0")
    net["r3"].run(f"ip -6 route add default via {by_r2} table 7")
    for change, way in (("-6 rule add to 2001:db8::/32 table 7", "eth5"),
                        ("-6 route replace default nhid 1 table 7", "eth4"),
                        (f"nexthop replace id 1 via {by_r2} dev eth5", "eth5"),
                        ("-6 rule del table 7", "eth4")):
        net["r3"].run(f"ip {change}")
        wait_for(lambda: {route["iif"] for route in net.routes("r3").values()}
                 == {way})
        assert_flows(receiver, flow)
