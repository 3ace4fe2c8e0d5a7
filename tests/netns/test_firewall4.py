# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""`firewall = yes` together with `ipv4 = yes`."""

import socket

import pytest
from scapy.layers.inet import IP, UDP
from scapy.layers.l2 import Ether

from daemons import SEAM6
from home import PROXY
from home4 import (A4, ALL4, B4, BOX4, FAR4, IPV4, MAY_FRAGMENT, NET, ROUTER4,
                   Client, Dnsmasq, Home4, mapped, send_udp4, set_ipv4)
from lab import wait_for
from test_firewall import ON, OPEN, RULES, arrives, hook, nft
from wire import PORT, Receiver, Tap, assert_tcp_intact


def guarded(lab, keys=""):
    home = Home4(lab)
    nft(home.box, RULES)
    set_ipv4(home.box, "conf/all/rp_filter", 1)
    return home.numbered(ON + keys)


def assert_rules_hold(home, a=A4):
    assert home.a.pings(FAR4, f"-I {a}")
    for sender, receiver, address in (
            (home.far, home.a, a), (home.a, home.b, B4),
            (home.b, home.far, FAR4)):
        wait_for(lambda: arrives(sender, receiver, mapped(address), OPEN))
        assert not arrives(sender, receiver, mapped(address), PORT)
    assert not arrives(home.router, home.b, mapped(B4), OPEN)
    assert not arrives(home.b, home.a, mapped(a), OPEN)


def test_the_rules_hold_also_without_the_controller(lab):
    home = guarded(lab)
    assert_rules_hold(home)
    assert_tcp_intact(home.a, home.far, mapped(FAR4), 2 << 20)
    assert home.a.pings(FAR4, "-s 5000")
    hook(home.box, "input", "ip saddr 192.0.2.10 iifname != eth0 drop")
    assert home.a.pings(BOX4) and home.box.pings(A4) and home.box.pings(FAR4)
    home.seam6.kill()
    home.a.ip(f"address add {NET}12/24 dev eth", "neighbor flush dev eth")
    assert_rules_hold(home, NET + "12")


def test_whole_frames(auto_lab):
    home = guarded(auto_lab)
    assert home.a.pings(ROUTER4)
    out, host = Tap(home.router), Tap(home.a)
    packets = [IP(src=A4, dst=ROUTER4, ttl=ttl, tos=4, id=ttl) /
               UDP(sport=PORT, dport=PORT) / b"data"
               for ttl in (1, 255, 64, 254, 2, 255, 1)]
    for packet in packets:
        host.send(Ether(src=home.a.mac(), dst=home.box.mac("eth0")) / packet)
    wait_for(lambda: len(out.frames(UDP)) == len(packets))
    link = Ether(src=home.box.mac("up0"), dst=home.router.mac())
    assert list(map(bytes, out.frames(UDP))) == [
        bytes(link / packet) for packet in packets]


def test_no_side_way_leads_past_the_chain(auto_lab):
    """Not waiting, not being fragmented, and not a broadcast frame."""
    home = guarded(auto_lab)
    home.box.ip("link set eth0 mtu 1300")
    home.router.ip(f"neighbor add {A4} dev eth lladdr {home.box.mac('up0')}")
    home.seam6.catch_up()
    shut, let_in, big = Receiver(home.a), Receiver(home.a, OPEN), bytes(1400)
    with home.far.socket(family=socket.AF_INET) as sock:
        sock.setsockopt(*MAY_FRAGMENT)
        home.seam6.freeze()
        for count in 1, 2:
            for port in PORT, OPEN:
                sock.sendto(big, (A4, port))
            home.seam6.thaw()
            wait_for(lambda: let_in.payloads() == [big] * count)
    Tap(home.router).send(
        Ether(src=home.router.mac(), dst="ff:ff:ff:ff:ff:ff") /
        IP(src=FAR4, dst=A4) / UDP(dport=PORT) / b"disguised")
    send_udp4(home.router, ALL4, b"end")
    assert shut.until(b"end") == []


def test_leases_pass_the_link_guard_and_broadcast_does_not(auto_lab):
    home = Home4(auto_lab)
    nft(home.box, RULES)
    home.start(ON + "link-guard = yes")
    Dnsmasq(home.router)
    address, receiver = Client(home.a).address(), Receiver(home.a)
    home.seam6.catch_up()
    assert home.a.pings(FAR4)
    send_udp4(home.router, ALL4, b"unwanted")
    assert home.seam6.count("drop-link-guard")
    wait_for(lambda: arrives(home.far, home.a, mapped(address), OPEN))
    assert not receiver.payloads()


def kernel_state(box):
    return [box.run(command).stdout for command in (
        "ip -4 rule", "ip -4 route show table all", "sysctl net.ipv4.conf")]


@pytest.mark.parametrize("routes", [0, 1])
def test_the_kernel_is_left_as_it_was(auto_lab, routes):
    home, container = Home4(auto_lab), auto_lab.node("container")
    auto_lab.cable(home.box, "docker0", container)
    home.box.ip("address add 203.0.113.1/24 dev docker0")
    container.ip("address add 203.0.113.2/24 dev eth",
                 "route add default via 203.0.113.1")
    set_ipv4(home.box, "ip_forward", routes)
    home.numbered().a.ip(f"route add 203.0.113.0/24 via {BOX4}")
    before = kernel_state(home.box)

    home.seam6.reload(PROXY + IPV4 + ON)
    assert home.a.pings(FAR4)
    home.seam6.catch_up()
    assert home.a.pings("203.0.113.2", wait=60 if routes else 0.3) == routes
    home.seam6.reload(PROXY + ON)
    assert kernel_state(home.box) == before

    home.seam6.reload(PROXY + IPV4 + ON)
    home.seam6.kill()
    home.box.run([SEAM6, "detach"])
    assert kernel_state(home.box) == before


def test_an_ipv4_table_and_others_who_turn_forwarding_on_and_off(auto_lab):
    home = Home4(auto_lab)
    nft(home.box, RULES.replace("inet", "ip"))
    assert "firewall = yes" in home.numbered().seam6.log()
    home.seam6.reload(PROXY + IPV4 + ON)
    for value in 1, 0:
        set_ipv4(home.box, "ip_forward", value)
        wait_for(lambda: ("prohibit" in kernel_state(home.box)[0]) != value)
        wait_for(lambda: home.a.pings(FAR4, wait=1))
        assert_rules_hold(home)
