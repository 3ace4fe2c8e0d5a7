# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Querier election, against the Linux bridge and a second seam6."""

import pytest
from scapy.layers.inet6 import ICMPv6MLQuery2, IPv6

from daemons import Seam6
from home import silent_address, switch
from lab import wait_for
from multicast import BRISK, GROUP, QUICK, SOURCE, payloads
from wire import Receiver, Tap, send_udp

BRIDGE = ("mcast_querier 1 mcast_mld_version 2 mcast_query_interval 100 "
          "mcast_startup_query_interval 100 mcast_querier_interval 250 "
          "mcast_query_response_interval 30")
LOW, HIGH = "fe80::1", "fe80::2"
LOYAL = "other-querier-present-interval = 10m\n"


def without_addresses(lab, name):
    node = lab.node(name)
    node.sysctl("conf/default/addr_gen_mode", 1)
    return node


def querying_bridge(lab, address, *plugs):
    bridge = switch(lab, "bridge", *plugs, options=BRIDGE)
    bridge.sysctl("conf/br0/addr_gen_mode", 1)
    bridge.sysctl("conf/br0/disable_ipv6", 0)
    silent_address(bridge, address, "br0")
    return bridge


def assert_only_querier(tap, address):
    def latest():
        return [f[IPv6].src for f in tap.frames(ICMPv6MLQuery2)][-3:]
    wait_for(lambda: latest() == [address] * 3)


@pytest.mark.parametrize("own, other", [(LOW, HIGH), (HIGH, LOW)])
def test_against_the_linux_bridge(auto_lab, own, other):
    box, host = without_addresses(auto_lab, "box"), auto_lab.node("host")
    bridge = querying_bridge(auto_lab, other, (box, "eth0"), (host, "eth"))
    silent_address(box, own, "eth0")
    seam6, tap = Seam6(box, BRISK + "[interface eth0]\nmld = yes"), Tap(host)
    assert_only_querier(tap, LOW)
    wait_for(lambda: [(q["querier"], q["self"]) for q in seam6.show(
        "queriers")] == [(LOW, own == LOW)])
    if own == LOW:
        seam6.stop()
    else:
        bridge.ip("link set br0 type bridge mcast_querier 0")
    assert_only_querier(tap, HIGH)


def test_of_two_proxies_only_the_querier_forwards(lab):
    """source --- above === two boxes === below --- host"""
    source, host = lab.node("source"), lab.node("host")
    boxes = [without_addresses(lab, name) for name in ("low", "high")]
    switch(lab, "above", (source, "eth"), *((box, "up0") for box in boxes))
    switch(lab, "below", (host, "eth"), *((box, "eth0") for box in boxes))
    silent_address(source, SOURCE)
    for box, address in zip(boxes, (LOW, HIGH)):
        silent_address(box, address, "eth0")
    proxy = "[mld-proxy]\nupstream = up0\ndownstream = eth0"
    high, low = (Seam6(box, BRISK + LOYAL + proxy) for box in reversed(boxes))
    events, receiver = high.monitor(), Receiver(host).join(GROUP)
    back = Tap(source)
    wait_for(lambda: not high.queriers()["eth0"]["self"])
    wait_for(lambda: low.groups() and high.groups())
    send_udp(source, GROUP, b"by low", b"end")
    assert receiver.until(b"end") == [b"by low"]
    wait_for(lambda: high.count("drop-wrong-interface") == 2)

    high.reload(BRISK + proxy)
    wait_for(lambda: (high.queriers()["eth0"]["expires"] or 0) < 5)
    low.stop()
    wait_for(lambda: [e for e in events() if e.get("self")])
    send_udp(source, GROUP, b"by high", b"last")
    assert receiver.until(b"last") == [b"by low", b"end", b"by high"]
    assert not payloads(back)


def test_a_snooping_bridge_upstream_learns_the_hosts_groups(lab):
    source, box, host = map(lab.node, ("source", "box", "host"))
    bridge = querying_bridge(lab, LOW, (source, "eth"), (box, "up0"))
    bridge.ip("link set p2 type bridge_slave mcast_router 0")
    lab.cable(box, "eth0", host)
    silent_address(source, SOURCE)
    host.link_local()
    receiver = Receiver(host).join(GROUP)
    seam6 = Seam6(box, QUICK + LOYAL +
                  "[proxy]\nupstream = up0\ndownstream = eth0")
    wait_for(lambda: f"port p2 grp {GROUP}" in bridge.run("bridge mdb").stdout)
    wait_for(seam6.groups)
    send_udp(source, GROUP, b"through both")
    assert receiver.until(b"through both") == []

    upstream = Tap(source)
    assert_only_querier(Tap(host), LOW)
    assert {f[IPv6].src for f in upstream.frames(ICMPv6MLQuery2)} == {LOW}
    assert not seam6.queriers()["eth0"]["self"]
