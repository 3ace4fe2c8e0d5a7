# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""What routers say: prefixes, routes and Redirects."""

import signal

import pytest
from scapy.layers.inet import UDP
from scapy.layers.inet6 import (ICMPv6ND_RA, ICMPv6ND_Redirect,
                                ICMPv6NDOptDstLLAddr,
                                ICMPv6NDOptRedirectedHdr, IPv6)
from scapy.layers.l2 import Ether

from daemons import radvd
from home import ADVERT, FAR, PREFIX, Home, plug, silent_address, switch
from lab import wait_for
from wire import Tap, send_udp


def test_the_prefix_changes(home):
    home.ready()
    home.radvd.send_signal(signal.SIGKILL)
    home.router.ip("address add 2001:db8:2::1/64 dev eth")
    home.advertise(f"prefix {PREFIX}/64 {{ AdvValidLifetime 0; "
                   "AdvPreferredLifetime 0; }; prefix 2001:db8:2::/64 {};")
    assert home.far.pings(home.a.address("2001:db8:2:"))
    assert home.a.pings(home.b.address("2001:db8:2:"))


def test_a_router_that_answers_by_unicast_only(home):
    """The hosts have given up soliciting long before the proxy starts."""
    for host in home.a, home.b:
        host.sysctl("conf/eth/router_solicitations", 0)
    tap = Tap(home.a)
    home.advertise("UnicastOnly on; " + ADVERT).start()
    addresses = home.a.address(), home.b.address()
    home.seam6.catch_up()
    assert all(map(home.far.pings, addresses))
    advert = tap.wait(ICMPv6ND_RA, lambda f: f.routerlifetime)
    assert (advert.dst, advert[IPv6].dst, advert.P) == (
        "33:33:00:00:00:01", "ff02::1", 1)


def two_routers(lab, second_body):
    """The second has the address FAR too, so it shows who got a packet."""
    second = lab.node("second")
    second.sysctl("conf/default/accept_dad", 0)

    def uplink(box, name, router):
        plug(switch(lab, "above", (box, name), (router, "eth")), second, "eth")

    home = Home(lab, uplink)
    home.second = second
    silent_address(second, PREFIX + "2")
    second.ip(f"address add {FAR} dev lo", "address add 2001:db8:7::1 dev lo")
    home.second_radvd = radvd(second, second_body)
    home.ready()
    wait_for(lambda: len(home.a.query("-6 route show proto ra")) >= 2)
    home.seam6.catch_up()
    return home


def goes_to_second(home, address):
    taps = Tap(home.far), Tap(home.second)
    send_udp(home.a, address, b"which way?")
    return wait_for(lambda: [tap is taps[1] for tap in taps
                             if tap.frames(UDP)]) == [True]


def test_the_preferred_router_gets_the_traffic_until_it_leaves(lab):
    home = two_routers(lab, "AdvDefaultPreference high;")
    assert goes_to_second(home, FAR)
    home.second_radvd.terminate()
    wait_for(lambda: not goes_to_second(home, FAR))


def test_a_router_that_dies_is_replaced(auto_lab):
    home = two_routers(auto_lab, "AdvDefaultPreference high;")
    home.second.ip("link set eth down")
    wait_for(lambda: home.a.pings(FAR, wait=0.5))


def test_route_information(lab):
    home = two_routers(lab, "AdvDefaultPreference low; "
                       "route 2001:db8:7::/48 {};")
    assert goes_to_second(home, "2001:db8:7::1")
    assert not goes_to_second(home, FAR)


@pytest.mark.parametrize("had_option", [True, False])
def test_the_three_cases_of_a_redirect(home, had_option):
    home.ready()
    beside, beside_mac = PREFIX + "5", "02:00:00:00:00:05"
    router, host = Tap(home.router), Tap(home.a)
    host.send(Ether(src=beside_mac, dst=home.box.mac("eth0")) /
              IPv6(src=beside, dst=FAR) / UDP())
    assert home.a.pings(home.b.global_)
    header = IPv6(src=home.router.link_local(), dst=home.a.global_)
    quote = ICMPv6NDOptRedirectedHdr(pkt=IPv6(src=home.a.global_, dst=FAR))

    for target, lladdr in [(beside, beside_mac),
                           (home.b.global_, home.box.mac("eth0")),
                           (PREFIX + "6", None)]:
        sent = expected = ICMPv6ND_Redirect(tgt=target, dst=target) / quote
        if had_option:
            sent = sent / ICMPv6NDOptDstLLAddr(lladdr="02:00:00:00:00:66")
        if lladdr:
            expected = expected / ICMPv6NDOptDstLLAddr(lladdr=lladdr)
        router.send(Ether(src=home.router.mac(), dst=home.box.mac("up0")) /
                    header / sent)
        assert bytes(host.wait(ICMPv6ND_Redirect, lambda f: f.tgt == target)
                     ) == bytes(Ether(src=home.box.mac("eth0"),
                                      dst=home.a.mac()) / header / expected)
