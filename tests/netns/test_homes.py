# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Hosts that roam, hubs, and routers that change: as behind a bridge."""

import signal

import pytest
from scapy.layers import dhcp6
from scapy.layers.inet import UDP
from scapy.layers.inet6 import (ICMPv6ND_NA, ICMPv6ND_NS, ICMPv6ND_RA,
                                ICMPv6NDOptPrefixInfo, IPv6, in6_getnsma,
                                in6_getnsmac)
from scapy.layers.l2 import Ether
from scapy.pton_ntop import inet_ntop, inet_pton

from daemons import Seam6, radvd
from home import (ADVERT, FAR, PREFIX, PROXY, Home, plug, silent_address,
                  switch)
from lab import wait_for
from wire import Receiver, Tap, send_udp

AF_INET6 = 10
THREAD, MESH = "fd00:1::", "fd00:2::1"
STUB = f"AdvDefaultLifetime 0; prefix {THREAD}/64 {{}}; " \
    "route fd00:2::/64 {};"


def wired(lab):
    """A home whose uplink a bridge can use too."""
    return Home(lab, lab.cable)


def with_switches(lab):
    """`a` and `c` are on a switch at eth0, and `b` on one at eth1."""
    home = wired(lab)
    home.c = lab.node("c")
    home.box.ip("link del eth0", "link del eth1")
    home.left = switch(lab, "left", (home.box, "eth0"), (home.a, "eth"),
                       (home.c, "eth"))
    home.right = switch(lab, "right", (home.box, "eth1"), (home.b, "eth"))
    return home


def test_two_hosts_on_one_switch_with_an_off_link_prefix(any_lab):
    home = with_switches(any_lab)
    home.advertise(f"prefix {PREFIX}/64 {{ AdvOnLink off; }};").start()
    a, c = home.a.address(), home.c.address()
    assert home.a.pings(c) and home.c.pings(a) and home.a.pings(c)


def pin_neighbors(host):
    """So that no timer of the host's can come to the rescue."""
    host.ip(*(f"neighbor replace {n['dst']} lladdr {n['lladdr']} dev eth"
              for n in host.query("-6 neighbor") if "lladdr" in n))


def test_a_host_roams_with_its_neighbor_cache(any_lab):
    home = with_switches(any_lab).ready()
    peers = FAR, home.b.global_, home.c.address(), home.router.address()
    assert all(map(home.a.pings, peers))
    for host in home.a, home.b, home.c:
        pin_neighbors(host)
    # A switch between them keeps the host's carrier, and so its cache.
    hub = home.left
    for port in "p1", "p3":
        hub.ip(f"link set {port} nomaster")
    hub.ip("link add br1 up type bridge mcast_snooping 0",
           "link set p1 master br1", "link set p3 master br1")
    plug(home.right, hub, "roamer")
    hub.ip("link set roamer master br0")
    wait_for(lambda: home.right.query("link show p3")[0]["operstate"] == "UP"
             and hub.query("link show roamer")[0]["operstate"] == "UP")
    assert all(map(home.a.pings, peers))
    assert home.far.pings(home.a.global_) and home.c.pings(home.a.global_)


def test_downstream_ports_hear_all_frames_while_it_runs(auto_home):
    def promiscuity():
        return [auto_home.box.query(f"-d link show {port}")[0]["promiscuity"]
                for port in ("up0", "eth0", "eth1")]

    auto_home.start()
    assert promiscuity() == [0, 1, 1]
    auto_home.seam6.reload(PROXY.replace(" eth1", ""))
    assert promiscuity() == [0, 1, 0]
    auto_home.seam6.stop()
    assert promiscuity() == [0, 0, 0]


def probe(target, mac):
    group = in6_getnsma(inet_pton(AF_INET6, target))
    return (Ether(src=mac, dst=in6_getnsmac(group)) /
            IPv6(src="::", dst=inet_ntop(AF_INET6, group)) /
            ICMPv6ND_NS(tgt=target))


def test_a_probe_crosses_a_port_that_has_not_started(home):
    """With the controller stopped, the port never gets further."""
    home.ready()
    taken = home.b.global_, home.box.address(interface="up0")
    home.a.ip("link set eth down")
    home.seam6.wait_state("eth0", "down")
    home.seam6.freeze()
    home.a.ip("link set eth up")
    home.box.link_local("eth0")
    home.a.link_local()
    tap = Tap(home.a)
    for address in taken:
        tap.send(probe(address, home.a.mac()))
        tap.wait(ICMPv6ND_NA, lambda f: f.tgt == address)
    assert not home.a.pings(f"{home.b.link_local()}%eth", wait=0.3)


def route_to(home, host, prefix, *addresses):
    home.router.ip(f"route add {prefix} via {host.link_local()} dev eth")
    host.ip(*(f"address add {address} dev lo" for address in addresses))


def test_a_prefix_that_is_routed_to_a_host(any_lab):
    home = wired(any_lab).ready()
    first, silent = "2001:db8:5::1", "2001:db8:5::2"
    route_to(home, home.a, "2001:db8:5::/56", first, silent)
    assert home.a.pings(FAR, f"-I {first}")
    assert home.far.pings(first) and home.b.pings(first)
    assert home.far.pings(silent)


def test_a_host_cannot_draw_off_traffic_by_its_source(home):
    home.ready()
    thief = Tap(home.b)
    thief.send(Ether(src=home.b.mac(), dst=home.box.mac("eth1")) /
               IPv6(src=FAR, dst=home.a.global_) / UDP())
    wait_for(lambda: home.seam6.show("summary")["tables"]["return-routes"][
        "entries"])
    assert home.a.pings(FAR) and home.box.pings(FAR)
    assert not thief.frames(IPv6, lambda f: f[IPv6].dst == FAR)


def test_a_delegation_is_learnt_and_outlasts_a_restart(home):
    home.ready()
    behind, client = "2001:db8:5:7::1", home.a.link_local()
    route_to(home, home.a, "2001:db8:5::/56", behind)
    assert home.router.pings(f"{client}%eth")
    Tap(home.router).send(
        Ether(src=home.router.mac(), dst=home.box.mac("up0")) /
        IPv6(src=home.router.link_local(), dst=client) /
        UDP(sport=547, dport=546) / dhcp6.DHCP6_Reply() /
        dhcp6.DHCP6OptIA_PD(iapdopt=[dhcp6.DHCP6OptIAPrefix(
            prefix="2001:db8:5::", plen=56, validlft=3600)]))
    Tap(home.b).send(Ether(src=home.b.mac(), dst=home.box.mac("eth1")) /
                     IPv6(src=behind, dst=FAR) / UDP())
    assert home.far.pings(behind)
    home.seam6.kill()
    Seam6(home.box, PROXY).freeze()
    assert home.far.pings(behind)


def border_router(home):
    home.a.ip(f"address add {MESH} dev lo")
    home.a.sysctl("conf/eth/accept_ra", 2)
    for node in home.router, home.b:
        node.sysctl("conf/eth/accept_ra_rt_info_max_plen", 64)
    home.router.sysctl("conf/eth/accept_ra", 2)
    silent_address(home.a, THREAD + "1")
    radvd(home.a, STUB)


@pytest.mark.parametrize("when", ["before", "after"])
def test_a_thread_border_router_downstream(any_lab, when):
    home = wired(any_lab)
    if when == "before" and any_lab.datapath != "bridge":
        border_router(home)
    upstream = Tap(home.router)
    home.ready()
    if when == "after" or any_lab.datapath == "bridge":
        border_router(home)
    for node in home.router, home.b:
        node.address(THREAD[:-1])
        assert node.pings(MESH) and node.pings(THREAD + "1")
    assert home.a.pings(FAR)
    assert not upstream.frames(ICMPv6ND_RA, lambda f: f.P)


@pytest.mark.parametrize("key, state", [("stub-routers = no", "held-down"),
                                        ("ra-guard = yes", "forwarding")])
def test_stub_routers_can_be_refused(auto_home, key, state):
    home = auto_home.ready(key)
    upstream = Tap(home.router)
    border_router(home)
    wait_for(lambda: "Router Advertisement" in home.seam6.log())
    assert home.seam6.states()["eth0"] == state
    assert home.b.pings(FAR) and not upstream.frames(ICMPv6ND_RA)


def test_a_host_that_knows_only_the_new_router(auto_lab):
    new = auto_lab.node("new")
    new.sysctl("conf/default/accept_dad", 0)
    home = Home(auto_lab, lambda box, name, router: switch(
        auto_lab, "above", (box, name), (router, "eth"), (new, "eth")))
    home.ready()
    assert home.a.pings(FAR)
    old, upstream = home.router.link_local(), Tap(home.router)
    home.radvd.send_signal(signal.SIGSTOP)
    for hook in "prerouting", "output":  # a word from it would revive it
        home.router.run("nft -f -", input=f"table ip6 t {{ chain {hook}_ {{ "
                        f"type filter hook {hook} priority 0; policy drop; "
                        "}; }\n")
    silent_address(new, PREFIX + "2")
    new.ip(f"address add {FAR} dev lo")
    events = home.seam6.monitor()
    radvd(new, ADVERT)
    # No traffic causes this probe.
    upstream.wait(ICMPv6ND_NS, lambda f: f.tgt == old)
    wait_for(lambda: [e for e in events() if e.get("address") == old and
                      e["event"] == "neighbor-unreachable"])
    home.seam6.catch_up()
    assert home.a.pings(FAR)


def preferred(node, interface="eth"):
    return {a["local"][:11] for a in node.addresses(interface)
            if a["scope"] == "global" and not a.get("deprecated")}


@pytest.mark.parametrize("flap", [True, False])
def test_a_redial_withdraws_the_old_prefix_and_router(auto_home, flap):
    home = auto_home.ready()
    home.radvd.kill()
    if flap:
        home.router.ip("link set eth down")
        home.seam6.wait_state("up0", "down")
        home.router.ip("link set eth up")
        home.router.link_local()  # lest it come back after the flush
    home.router.ip("address flush dev eth", "address add fe80::2/64 dev eth",
                   "address add 2001:db8:2::1/64 dev eth")
    tap = Tap(home.a)
    home.advertise("prefix 2001:db8:2::/64 {};")
    wait_for(lambda: preferred(home.a) == preferred(home.box, "up0") ==
             {"2001:db8:2:"})
    wait_for(lambda: [r["gateway"] for r in home.a.query(
        "-6 route show default")] == ["fe80::2"])
    home.seam6.catch_up()
    assert home.a.pings(FAR)
    assert not tap.tshark("-Y", "icmpv6 && (_ws.malformed || _ws.expert)")


def test_a_short_loss_of_carrier_withdraws_nothing(auto_home):
    home = auto_home.ready()
    tap = Tap(home.a)
    home.box.ip("link set up0 down")
    home.seam6.wait_state("up0", "down")
    since_then = Tap(home.a)
    home.box.ip("link set up0 up")
    since_then.wait(ICMPv6NDOptPrefixInfo)
    home.seam6.catch_up()
    assert home.a.pings(FAR)
    assert not tap.frames(ICMPv6NDOptPrefixInfo, lambda f: not f.validlifetime)


def test_one_forged_frame_turns_no_port_off(home):
    home.ready()
    receiver, tap = Receiver(home.a), Tap(home.router)
    tap.send(Ether(src=home.box.mac("eth0"), dst="33:33:00:00:00:01") /
             IPv6(src="fe80::bad", dst="ff02::1") / UDP())
    wait_for(lambda: home.seam6.count("sent-loop-probe"))
    send_udp(home.router, "ff02::1", b"still there")
    assert receiver.until(b"still there") == []
    assert "held-down" not in home.seam6.log()
