# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Uplinks without link-layer headers or RAs, and `answer`."""

import pytest
from scapy.layers.inet6 import (ICMPv6ND_NA, ICMPv6ND_NS, ICMPv6ND_RA,
                                ICMPv6ND_RS, ICMPv6NDOptDstLLAddr,
                                ICMPv6NDOptSrcLLAddr, IPv6)
from scapy.layers.l2 import Ether

from daemons import Seam6
from home import (FAR, PREFIX, ROUTER, Home, by_hand, containers, failed_dad,
                  no_neighbor_discovery, silent_address)
from lab import wait_for
from wire import Receiver, Tap, assert_tcp_intact, send_udp


def cellular(lab, mute=True):
    """The gateway sends the whole prefix down a tunnel."""
    return Home(lab, lambda box, name, router: lab.tunnel(
        box, name, router, passes=no_neighbor_discovery if mute else None))


@pytest.mark.parametrize("mute", [False, True])
@pytest.mark.parametrize("on_link", ["on", "off"])
def test_a_headerless_uplink(auto_lab, mute, on_link):
    home = cellular(auto_lab, mute)
    gateway, host = Tap(home.router), Tap(home.a)
    home.advertise(f"prefix {PREFIX}/64 {{ AdvOnLink {on_link}; }};").start()
    a, b = home.a.address(), home.b.address()
    home.seam6.catch_up()
    assert home.a.pings(FAR) and home.far.pings(b) and home.a.pings(b)
    assert home.box.pings(a) and home.box.pings(FAR)
    assert home.a.pings(home.box.address(interface="up0"))
    assert home.a.pings(f"{home.router.link_local()}%eth")
    assert failed_dad(home.a, home.box.address(interface="up0"))
    assert_tcp_intact(home.far, home.a, a, 1 << 20)
    assert_tcp_intact(home.a, home.far, FAR, 1 << 20)

    advert = host.wait(ICMPv6ND_RA, lambda f: f.routerlifetime)
    assert advert[ICMPv6NDOptSrcLLAddr].lladdr == home.box.mac("eth0")
    assert gateway.frames(ICMPv6ND_RS)
    assert not gateway.frames(ICMPv6NDOptSrcLLAddr)
    assert not gateway.frames(ICMPv6NDOptDstLLAddr)
    assert not gateway.tshark("-Y", "icmpv6 && (_ws.malformed || _ws.expert)")
    assert not host.tshark("-Y", "icmpv6 && (_ws.malformed || _ws.expert)")


def test_the_first_packet_from_a_mute_gateway_arrives(auto_lab):
    home = cellular(auto_lab).ready()
    assert home.far.pings(silent_address(home.a, PREFIX + "5"))
    home.seam6.stop()
    home.start()
    receiver = Receiver(home.b)
    send_udp(home.far, home.b.global_, b"first", b"second")
    assert wait_for(lambda: len(receiver.payloads()) == 2)
    assert home.b.pings(FAR)


@pytest.mark.parametrize("mute", [False, True])
def test_a_headerless_host_downstream(auto_home, mute):
    home, lab = auto_home, auto_home.lab
    peer = lab.node("peer")
    lab.tunnel(home.box, "tun0", peer,
               passes=no_neighbor_discovery if mute else None)
    home.ready("downstream = tun0")
    address = peer.address()
    if not mute:
        assert home.far.pings(silent_address(peer, PREFIX + "5"))
    assert peer.pings(FAR, f"-I {address}")
    assert home.a.pings(address) and home.box.pings(address)
    assert peer.pings(home.b.global_)
    receiver = Receiver(peer).join("ff02::fb")
    send_udp(home.a, "ff02::fb", b"once", b"end")
    assert receiver.until(b"end") == [b"once"]


def test_an_uplink_without_ras(home):
    address = by_hand(home, f"via {ROUTER}")
    home.start()
    assert home.far.pings(address) and home.a.pings(FAR)


@pytest.mark.parametrize("gateway", [f"via {ROUTER}", ""])
def test_a_headerless_uplink_without_ras(auto_lab, gateway):
    home = cellular(auto_lab)
    address = by_hand(home, gateway)
    if not gateway:  # then the box's address stands for the gateway's
        home.a.ip(f"route replace default via {PREFIX}2")
    home.start()
    assert home.far.pings(address) and home.a.pings(FAR)


def test_kernel_routes_are_followed(home):
    by_hand(home, f"via {PREFIX}dead")
    home.start()
    assert not home.a.pings(FAR, wait=0.3)
    home.box.ip(f"route replace default via {ROUTER}")
    wait_for(lambda: home.a.pings(FAR, wait=0.3))
    home.box.ip(f"route add blackhole {FAR}")
    wait_for(lambda: not home.a.pings(FAR, wait=0.3))
    home.box.ip(f"route del blackhole {FAR}", "route del ::/0",
                f"route add ::/0 nexthop via {ROUTER} "
                f"nexthop via {home.router.link_local()} dev up0")
    wait_for(lambda: home.a.pings(FAR, wait=0.3))


def test_a_table_of_100000_routes(auto_home):
    """Half are there at the start. The rest overrun the netlink socket."""
    home = auto_home
    by_hand(home, f"via {PREFIX}dead")
    routes = [f"route add 2001:db8:{0x100 + n // 1000:x}:{n % 1000:x}::/64 "
              f"via {ROUTER}" for n in range(100000)]
    home.box.ip(*routes[:50000])
    home.start().seam6.freeze()
    home.box.ip(*routes[50000:], f"route add {FAR} via {ROUTER}",
                routes[0].replace("add", "del"))
    home.seam6.thaw()
    wait_for(lambda: home.a.pings(FAR, wait=0.3))
    for address, routed in [("100:0::1", False), ("100:1::1", True),
                            ("163:3e7::1", True)]:
        home.router.ip(f"address add 2001:db8:{address} dev lo")
        wait_for(lambda: home.a.pings(f"2001:db8:{address}", wait=1) == routed)


def test_what_the_kernel_routes_elsewhere_stays_the_kernels(home):
    by_hand(home, f"via {ROUTER}")
    _, address = containers(home.lab, home.box)
    home.a.ip(f"route add {address} via {PREFIX}2")
    home.start().box.link_local("up0")
    assert home.a.pings(address)
    assert home.seam6.count("pass-kernel-route") >= 1


def test_answer(home):
    by_hand(home, f"via {ROUTER}")
    container, address = containers(home.lab, home.box)
    home.box.link_local("up0")
    seam6 = Seam6(home.box, f"[interface up0]\nanswer = {PREFIX}c:0:0:0/80")
    seam6.wait_forwarding().freeze()
    assert home.far.pings(address) and container.pings(FAR)
    home.box.run("nft -f -", input="table ip6 t { chain c { "
                 "type filter hook forward priority 0; policy drop; }; }\n")
    assert not home.far.pings(address, wait=0.3)

    tap, router, box = Tap(home.router), home.router.mac(), home.box.mac("up0")
    probe, outside, unused = (f"{PREFIX}{n}:0:0:9" for n in "cdc")
    group = Ether(src=router, dst="33:33:ff:00:00:09")
    tap.send(group / IPv6(src="::", dst="ff02::1:ff00:9") /
             ICMPv6ND_NS(tgt=probe))
    tap.send(group / IPv6(src=ROUTER, dst="ff02::1:ff00:9") /
             ICMPv6ND_NS(tgt=outside))
    tap.send(Ether(src=router, dst=box) / IPv6(src=ROUTER, dst=unused) /
             ICMPv6ND_NS(tgt=unused))
    answers = wait_for(lambda: tap.frames(
        ICMPv6ND_NA, lambda f: f.tgt.endswith("::9")))
    assert [bytes(answer) for answer in answers] == [bytes(
        Ether(src=box, dst=router) / IPv6(src=unused, dst=ROUTER) /
        ICMPv6ND_NA(tgt=unused, R=0, S=1, O=0) /
        ICMPv6NDOptDstLLAddr(lladdr=box))]


def test_the_box_uses_a_policy_route_on_a_headerless_port(auto_lab):
    box, peer = auto_lab.node("box"), auto_lab.node("peer")
    auto_lab.tunnel(box, "up0", peer, passes=no_neighbor_discovery)
    silent_address(box, PREFIX + "2", "up0")
    silent_address(peer, FAR)
    box.run("ip -6 rule add table 7")
    box.ip("route add ::/0 dev up0 table 7")
    seam6 = Seam6(box, "[proxy]\nupstream = up0\ndownstream = eth0")
    receiver = Receiver(peer)
    send_udp(box, FAR, *[b"data"] * 50, b"end", interface="up0")
    assert len(receiver.until(b"end")) == 50 and not seam6.count("queue-miss")
