# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The boxes that people have: modems, Docker, firewalls, VPNs, providers."""

import os

import pytest
from scapy.layers.inet6 import (ICMPv6EchoRequest, ICMPv6ND_NA, ICMPv6ND_NS,
                                ICMPv6NDOptUnknown, IPv6, IPv6ExtHdrFragment,
                                fragment6)
from scapy.layers.l2 import Ether

from daemons import Seam6
from home import (FAR, PREFIX, ROUTER, Home, by_hand, containers, failed_dad,
                  no_neighbor_discovery, silent_address)
from lab import IFF_TAP, wait_for
from wire import Receiver, Tap, assert_tcp_intact, send_udp


def modem(box, name, router, mute):
    """Like cdc_mbim: it makes up the Ethernet headers, and has ARP off."""
    ends = [box.lab.tun(box, name, IFF_TAP), box.lab.tun(router, "eth")]
    os.set_blocking(ends[0].fileno(), False)  # or XDP would not run natively
    box.ip(f"link set {name} arp off")
    header = bytes.fromhex(box.mac(name).replace(":", "") + "0" * 12 + "86dd")

    def convert(data, origin):
        packet = data if origin else data[14:]
        if not mute or no_neighbor_discovery(packet):
            return header + packet if origin else packet

    box.lab.pump(ends, convert)


@pytest.mark.parametrize("mute", [False, True])
def test_a_modem_with_arp_off(lab, mute):
    home = Home(lab, lambda *ends: modem(*ends, mute)).ready()
    own = home.box.address(interface="up0")
    assert home.a.pings(FAR) and home.far.pings(home.b.global_)
    assert home.far.pings(silent_address(home.a, PREFIX + "5"))
    assert home.box.pings(FAR) and home.far.pings(own)
    assert home.box.pings(home.a.global_) and home.b.pings(own)
    assert home.a.pings(f"{home.router.link_local()}%eth")
    assert failed_dad(home.a, own)
    assert_tcp_intact(home.b, home.far, FAR, 1 << 20)


def docker_host(lab):
    home = Home(lab)
    home.box.ip("link set eth0 down", "link set eth0 name member",
                "link set member up",
                "link add eth0 up type bridge mcast_snooping 0",
                "link set member master eth0")
    home.box.run("nft -f -", input="table ip6 t { chain c { type filter "
                 "hook input priority 0; ct state new accept; }; }\n")
    home.box.run("sh -c 'modprobe br_netfilter'", check=False)  # or built in
    home.box.run("sysctl net.bridge.bridge-nf-call-ip6tables=1")
    return home.ready()


def test_fragments_that_a_bridge_has_reassembled(auto_lab):
    home = docker_host(auto_lab)
    tap = Tap(home.b)
    for size in 3000, 40000:
        assert home.a.pings(home.b.global_, f"-s {size}")
        assert home.far.pings(home.a.global_, f"-s {size}")
    assert home.a.pings(home.box.address(interface="up0"), "-s 3000")
    receiver, payload = Receiver(home.b).join("ff02::fb"), os.urandom(4000)
    send_udp(home.a, "ff02::fb", payload)
    assert receiver.until(payload) == []
    assert not tap.complaints()

    # What came whole stays whole, and what did not is not too big later.
    tap = Tap(home.b)
    assert home.a.pings(home.b.global_, "-s 1400")
    assert IPv6ExtHdrFragment not in tap.wait(ICMPv6EchoRequest)
    home.router.ip("link set wan mtu 1280")
    home.far.ip("link set eth mtu 1280")
    home.a.ip(f"route add {FAR} via {home.router.link_local()} dev eth "
              "mtu 1280")
    assert home.a.pings(FAR, "-s 1400")


def test_nd_that_a_bridge_has_reassembled_is_refused(auto_lab):
    """Behind a switch, the hosts would have seen the fragments (RFC 6980)."""
    home = docker_host(auto_lab)
    wire, tap = Tap(home.a), Tap(home.b)
    ether = Ether(src=home.a.mac("eth"), dst="33:33:00:00:00:01")
    ip = IPv6(src=home.a.link_local(), dst="ff02::1", hlim=255)
    padding = ICMPv6NDOptUnknown(type=200, len=8, data=bytes(62))
    for part in fragment6(ip / IPv6ExtHdrFragment() /
                          ICMPv6ND_NA(tgt=PREFIX + "bad") / padding, 96):
        wire.send(ether / part)
    wire.send(ether / ip / ICMPv6ND_NA(tgt=PREFIX + "900d") / padding)
    tap.wait(ICMPv6ND_NA, lambda frame: frame.tgt == PREFIX + "900d")
    assert not tap.frames(ICMPv6ND_NA, lambda f: f.tgt == PREFIX + "bad")
    assert not tap.frames(IPv6ExtHdrFragment)
    assert home.seam6.count("drop-nd-fragment") == 1


@pytest.mark.parametrize("route", ["", "via fe80::99"])
def test_a_silent_vpn_client_inside_a_route(auto_home, route):
    home, client = auto_home, auto_home.lab.node("client")
    home.lab.tunnel(home.box, "tun0", client, passes=no_neighbor_discovery)
    client.sysctl("conf/eth/accept_ra", 0)
    client.ip(f"address add {PREFIX}c:0:0:2/128 dev eth nodad",
              "route add ::/0 dev eth")
    home.box.ip(f"route add {PREFIX}c:0:0:0/80 {route} dev tun0")
    home.ready("downstream = tun0")
    assert home.far.pings(f"{PREFIX}c:0:0:2")
    assert home.a.pings(f"{PREFIX}c:0:0:2")
    assert not home.router.pings(f"{PREFIX}d:0:0:2", wait=0.3)
    assert "lladdr" not in home.router.query(
        f"neighbor show {PREFIX}d:0:0:2")[0]


def drop_link_local_nd(home):
    home.router.run("nft -f -", input="""table ip6 provider { chain in {
        type filter hook input priority 0;
        ip6 saddr fe80::/10 icmpv6 type 135-136 drop
    }; }\n""")


def test_answer_with_a_provider_that_drops_link_local_nd(home):
    by_hand(home, f"via {ROUTER}")
    drop_link_local_nd(home)
    container, _ = containers(home.lab, home.box)
    own, tap = home.box.link_local("up0"), Tap(home.router)
    seam6 = Seam6(home.box, f"[interface up0]\nanswer = {PREFIX}c:0:0:0/80")
    seam6.wait_forwarding().freeze()
    assert container.pings(FAR)
    assert {f["IPv6"].src for f in tap.frames(
        ICMPv6ND_NS, lambda f: f.tgt == ROUTER)} == {own, PREFIX + "2"}
    assert not tap.complaints()


def test_a_proxy_with_a_provider_that_drops_link_local_nd(auto_home):
    home = auto_home
    by_hand(home, f"via {ROUTER}")
    home.a.ip(f"route replace default via {PREFIX}2")
    drop_link_local_nd(home)
    assert home.start().a.pings(FAR)


STRICT = "table inet t { chain c { type filter hook prerouting priority 0; " \
    "fib saddr . iif oif missing drop; }; }\n"


@pytest.mark.parametrize("cause", ["no IPv6", "nft", "nft later", "legacy"])
def test_hosts_reach_a_box_that_refuses_them_downstream(home, cause):
    if cause == "no IPv6":
        home.box.sysctl("conf/eth0/disable_ipv6", 1)
    elif cause == "nft":
        home.box.run("nft -f -", input=STRICT)
    elif cause == "legacy":
        home.box.run("ip6tables-legacy -t raw -A PREROUTING "
                     "-m rpfilter --invert -j DROP")
    home.ready()
    own = home.box.address(interface="up0")
    home.box.ip("address add 2001:db8:b::1 dev lo")
    if cause == "nft later":
        home.box.run("nft -f -", input=STRICT)
    wait_for(lambda: home.a.pings(own, wait=0.3))
    wait_for(lambda: home.a.pings("2001:db8:b::1", wait=0.3))
    assert home.box.pings(home.a.global_)
    assert_tcp_intact(home.a, home.box, own, 1 << 20)


def test_otherwise_the_box_sees_the_true_interface(home):
    home.box.run("nft -f -", input="table inet t { chain c { type filter hook "
                 "input priority 0; iifname up0 icmpv6 type 128 drop; }; }\n")
    assert home.ready().a.pings(home.box.address(interface="up0"))


def test_the_box_and_the_router_both_have_fe80_1(home):
    home.router.ip("address flush dev eth scope link",
                   "address add fe80::1/64 dev eth")
    home.box.ip("address flush dev eth0 scope link",
                "address add fe80::1/64 dev eth0 nodad")
    home.ready()
    home.a.ip("neighbor flush all")
    tap = Tap(home.router)
    assert home.a.pings(FAR) and home.b.pings(FAR) and home.box.pings(FAR)
    assert home.a.pings("fe80::1%eth")
    tap.wait(ICMPv6EchoRequest, lambda f: f["IPv6"].dst == "fe80::1")
    assert home.a.query("-6 route show default")
    assert "eth0 has the address fe80::1" in home.seam6.log()


def xfrm_tunnel(box, name, router, outer):
    """`outer` makes the link that carries ESP, and so decides the framing."""
    outer(box, "outer", router, "outer")
    for node, own, peer, device in (box, 1, 2, name), (router, 2, 1, "eth"):
        node.ip(f"address add 192.0.2.{own}/24 dev outer",
                f"link add {device} up mtu 1400 type xfrm dev outer if_id 1",
                f"address add fe80::{own}0/64 dev {device}")
        for way, src, dst in ("out", own, peer), ("in", peer, own):
            sa = f"src 192.0.2.{src} dst 192.0.2.{dst} proto esp"
            node.ip(f"xfrm state add {sa} spi {src} mode tunnel if_id 1 "
                    f"flag af-unspec enc cbc(aes) 0x{'11' * 16}",
                    *(f"xfrm policy add src ::/0 dst ::/0 dir {each} if_id 1 "
                      f"tmpl {sa} mode tunnel"
                      for each in ([way] if way == "out" else [way, "fwd"])))


@pytest.mark.vm
@pytest.mark.parametrize("outer", ["cable", "tunnel"])
def test_an_xfrm_interface(auto_lab, outer):
    home = Home(auto_lab, lambda *ends: xfrm_tunnel(
        *ends, getattr(auto_lab, outer)))
    address = by_hand(home, f"via {ROUTER}")
    home.start()
    assert home.a.pings(FAR) and home.far.pings(address)
    assert home.box.pings(FAR) and home.far.pings(PREFIX + "2")
    assert_tcp_intact(home.a, home.far, FAR, 1 << 18)
    assert not home.seam6.count("drop-malformed")


@pytest.mark.vm
@pytest.mark.parametrize("port", ["up0", "eth0"])
def test_an_ipvlan_child_of_a_port(auto_lab, port):
    home, child = Home(auto_lab), auto_lab.node("child")
    home.box.ip(f"link add eth link {port} netns {child.path} "
                "type ipvlan mode l2")
    early = silent_address(child, PREFIX + "c")
    child.sysctl("conf/eth/accept_ra", 0)
    child.ip("link set eth up")
    child.link_local()
    home.ready()
    assert home.far.pings(home.a.global_)
    for node in home.b, home.router, home.a:
        assert node.pings(early) and child.pings(node.address())
    assert failed_dad(home.b, early) and failed_dad(child, home.b.global_)

    child.sysctl("conf/eth/accept_ra", 1)
    child.ip("link set eth down", "link set eth up")
    assert home.far.pings(child.address()) and child.pings(FAR)
    receiver = Receiver(child).join("ff02::fb")
    send_udp(home.b, "ff02::fb", b"once", b"end")
    assert receiver.until(b"end") == [b"once"]

    receiver = Receiver(child).join("ff1e::1")
    wait_for(lambda: send_udp(home.b, "ff1e::1", b"-") or receiver.payloads())
    send_udp(home.b, "ff1e::1", *[b"cached"] * 5, b"end")
    assert receiver.until(b"end").count(b"cached") == 5


@pytest.mark.vm
def test_an_ipvlan_child_that_is_routed_to(auto_lab):
    home, child = Home(auto_lab), auto_lab.node("child")
    home.box.ip(f"link add eth link up0 netns {child.path} "
                "type ipvlan mode l3")
    child.ip("link set eth up", "address add 2001:db8:c::1/64 dev eth",
             "route add ::/0 dev eth")
    home.ready().router.ip("route add 2001:db8:c::/64 dev eth "
                           f"via {home.box.link_local('up0')}")
    assert home.far.pings("2001:db8:c::1") and child.pings(FAR)
