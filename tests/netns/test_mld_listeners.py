# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Listeners that are no ordinary hosts: the box, `join`, and routers."""

import json

import pytest
from scapy.layers.inet6 import (ICMPv6MLQuery2, ICMPv6MLReport2,
                                ICMPv6MRD_Advertisement,
                                ICMPv6MRD_Solicitation, ICMPv6MRD_Termination,
                                IPv6)

from daemons import Seam6
from flood import address
from home import silent_address, switch
from lab import wait_for
from multicast import (GROUP, OTHER, QUICK, SOURCE, SSM, Television, mld,
                       payloads)
from routers import CHAIN, EMBEDDED, Network, assert_flows, stream
from wire import JOIN_SOURCE, Receiver, Stream, Tap

SECOND_GROUP = "ff0e::5678"
SNOOPING = "mcast_snooping 1 mcast_mld_version 2"
# A bridge filters once its own Query has had time to be answered.
QUERYING = (SNOOPING + " mcast_querier 1 mcast_query_response_interval 10 "
            "mcast_startup_query_count 1")


def bridge_table(bridge):
    return json.loads(bridge.run("bridge -d -json mdb show").stdout)[0]


def bridge_groups(bridge):
    return {entry["grp"] for entry in bridge_table(bridge)["mdb"]}


def listen(node, group, source, interface):
    if group == SSM:
        return Receiver(node).filter(JOIN_SOURCE, SSM, source, interface)
    return Receiver(node).join(group, interface)


@pytest.mark.parametrize("group, interface", [
    (EMBEDDED, "eth3"), (SSM, "eth3"), (EMBEDDED, "eth4"), (SSM, "eth4")])
def test_a_program_on_a_router_without_mld(auto_lab, group, interface):
    """Towards the source, where another router is DR, and away from it."""
    net = Network(auto_lab, *CHAIN)
    net.ports["r2"] = "pim = yes\ndr-priority = 0\n"
    net.start()
    flow = stream(net, group)
    receiver = listen(net["r2"], group, net.address("sender"), interface)
    assert_flows(receiver, flow)
    assert not net.daemons["r2"].show("queriers")
    assert not net.daemons["r2"].count("mld-sent-query")
    receiver.sock.close()
    wait_for(lambda: not net.forwards("rp", group))


@pytest.mark.parametrize("port", ["", "mld = yes\n"])
def test_join_draws_a_stream_through_pim(auto_lab, port):
    net = Network(auto_lab, *CHAIN)
    net.tail["r2"] = (f"[interface eth4]\n{port}"
                      f"join = {EMBEDDED} {SSM}@{net.address('sender')}\n")
    for name in "r1", "rp", "r2":
        net.start_router(name, without=[4])
    wire = Tap(net["viewer"], "eth4")
    for group in EMBEDDED, SSM:
        stream(net, group)
        wire.wait(IPv6, lambda frame: frame[IPv6].dst == group)


@pytest.mark.parametrize("kind", ["proxy", "mld-proxy"])
def test_join_is_as_a_host_that_always_listens(lab, kind):
    tv = Television(lab, kind)
    upstream = Tap(tv.source)
    tv.start(f"[interface eth0]\njoin = {GROUP} {SSM}@{SOURCE}\n")
    wanted, unwanted = Tap(tv.a), Tap(tv.b)
    assert tv.wait_member("eth0")["expires"] is None
    for record in address(GROUP), address(SSM) + address(SOURCE):
        upstream.wait(ICMPv6MLReport2, lambda frame: record in frame.original)
    tv.send(b"other source", group=SSM, source=OTHER)
    tv.send(b"specific", group=SSM)
    tv.send(b"any")
    wait_for(lambda: payloads(wanted) == [b"specific", b"any"])
    assert not payloads(unwanted)
    tv.seam6.config.write_text(
        tv.seam6.config.read_text().replace("join", "# join"))
    tv.seam6.cli("reload")
    wait_for(lambda: not tv.seam6.groups() and not tv.seam6.show("routes"))


def test_always_forward_serves_a_port_with_another_querier(auto_lab):
    tv = Television(auto_lab, "mld-proxy").start()
    receiver = Receiver(tv.a).join(GROUP)
    tv.wait_member("eth0")
    Tap(tv.a).send(mld(ICMPv6MLQuery2(mrd=100), "ff02::1", src="fe80::1"))
    wait_for(lambda: tv.seam6.queriers()["eth0"]["gets"] == "nothing")
    tv.send(b"not ours to send")
    tv.seam6.config.write_text(
        tv.seam6.config.read_text() + "always-forward = yes\n")
    tv.seam6.cli("reload")
    tv.send(b"sent")
    assert receiver.until(b"sent") == []
    assert not tv.seam6.queriers()["eth0"]["self"]


@pytest.mark.parametrize("version, group", [(1, GROUP), (2, GROUP), (2, SSM)])
@pytest.mark.parametrize("leaver", ["box", "host"])
def test_box_and_host_do_not_leave_for_each_other(auto_lab, leaver, version,
                                                  group):
    source, box, host = map(auto_lab.node, ("source", "box", "host"))
    for node in source, box, host:
        node.sysctl("conf/default/accept_dad", 0)
    bridge = switch(auto_lab, "switch", (source, "eth"), (box, "up0"),
                    options=SNOOPING)
    bridge.run("bridge link set dev p2 fastleave on mcast_flood off")
    bridge.sysctl("conf/br0/accept_dad", 0)
    bridge.sysctl("conf/br0/disable_ipv6", 0)
    bridge.link_local("br0")
    bridge.ip(f"link set br0 type bridge {QUERYING} "
              f"mcast_mld_version {version}")
    box.sysctl("conf/up0/force_mld_version", version)
    auto_lab.cable(box, "eth0", host)
    silent_address(source, SOURCE)
    seam6 = Seam6(box, QUICK + "[mld-proxy]\nupstream = up0\n"
                  f"downstream = eth0\n[interface up0]\nversion = {version}\n")
    seam6.wait_forwarding()
    receivers = {"box": listen(box, group, SOURCE, "up0"),
                 "host": listen(host, group, SOURCE, "eth")}
    flow = Stream(source, group, source=SOURCE, rate=500)
    for receiver in receivers.values():
        assert_flows(receiver, flow)

    first = flow.sent
    receivers.pop(leaver).sock.close()
    wait_for(lambda: seam6.count("drop-box-leave") if leaver == "box"
             else not seam6.groups())
    [stayer] = receivers.values()
    assert_flows(stayer, flow)
    arrived = sorted(n for n in map(int, stayer.payloads()) if n >= first)
    assert arrived == list(range(first, first + len(arrived)))
    stayer.sock.close()
    wait_for(lambda: group not in bridge_groups(bridge))


def test_a_linux_bridge_finds_a_router_that_is_not_querier(auto_lab):
    box, querier = auto_lab.node("box"), auto_lab.node("querier")
    bridge = switch(auto_lab, "switch", (box, "eth0"), (querier, "eth"),
                    options=SNOOPING)
    bridge.run("nft -f -", input="table netdev t { chain c { type filter hook "
               "ingress device p1 priority 0; icmpv6 type 130 drop; }; }\n")
    wire = Tap(querier)
    seam6 = Seam6(box, "[interface eth0]\nmld = yes\n")
    wait_for(lambda: [port["port"] for port in
                      bridge_table(bridge)["router"].get("br0", [])] == ["p1"])
    wait_for(lambda: "ff02::16" in bridge_groups(bridge))
    frame = wire.wait(ICMPv6MRD_Advertisement)
    assert (frame[IPv6].dst, frame.hlim, frame.advinter, frame.queryint,
            frame.robustness) == ("ff02::6a", 1, 20, 125, 2)

    wait_for(lambda: len(wire.frames(ICMPv6MRD_Advertisement)) == 3)
    Tap(bridge, "p1").send(mld(ICMPv6MRD_Solicitation(), "ff02::2"))
    wait_for(lambda: seam6.count("mld-received-router-discovery") == 1)
    wait_for(lambda: len(wire.frames(ICMPv6MRD_Advertisement)) == 4)
    seam6.stop()
    wire.wait(ICMPv6MRD_Termination)
    assert not wire.complaints()


def test_an_advertisement_makes_a_router_port(lab):
    tv = Television(lab, "proxy")
    router, other, upstream = Tap(tv.a), Tap(tv.b), Tap(tv.source)
    tv.start()
    router.wait(ICMPv6MRD_Solicitation)
    router.send(mld(ICMPv6MRD_Advertisement(advinter=180), "ff02::6a"))
    wait_for(lambda: tv.seam6.queriers()["eth0"]["gets"] == "all")
    upstream.wait(ICMPv6MRD_Advertisement)
    tv.send(b"for routers")
    Receiver(tv.b).join(SECOND_GROUP)
    router.wait(ICMPv6MLReport2, lambda f: f.records[0].dst == SECOND_GROUP)
    assert payloads(router) == [b"for routers"] and not payloads(other)
