# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""dnsmasq upstream, and udhcpc and dhclient behind an access point."""

import signal

from scapy.layers.dhcp import BOOTP, DHCP
from scapy.layers.inet import IP, UDP
from scapy.layers.l2 import Ether

from daemons import Seam6
from home import PROXY
from home4 import (A4, FAR4, IPV4, NET, ROUTER4, Client, Dnsmasq, Home4,
                   number)
from lab import wait_for
from wire import Tap

RESERVED = NET + "42"


def test_each_gets_renews_and_releases_its_own_lease(lab):
    home = Home4(lab).start()
    server = Dnsmasq(home.router, f"--dhcp-host={home.b.mac()},{RESERVED}")
    taps = [Tap(node) for node in (home.a, home.b, home.router)]
    a, b = Client(home.a), Client(home.b, "dhclient")
    box = Client(home.box, interface="up0")
    wanted = {home.a.mac(): a.address(), home.b.mac(): b.address(),
              home.box.mac("up0"): box.address()}
    wait_for(lambda: server.leases() == wanted)
    assert b.address() == RESERVED and len(set(wanted.values())) == 3
    home.seam6.catch_up()
    for node in home.a, home.b, home.box:
        assert node.pings(FAR4)
    assert home.a.pings(box.address()) and home.box.pings(RESERVED)

    for client in a, box:
        client.process.send_signal(signal.SIGUSR1)
        client.wait("renew")
    a.process.send_signal(signal.SIGUSR2)
    wait_for(lambda: home.a.mac() not in server.leases())

    # A host sees only its own replies, and as it asked for them.
    for node, tap in zip((home.a, home.b), taps):
        assert {(frame.dst, int(frame[BOOTP].flags)) for frame in tap.frames(
            BOOTP, lambda frame: frame[BOOTP].op == 2)} == {(node.mac(), 0)}
    if lab.datapath == "xdp":  # or veth leaves checksums unfinished
        for tap in taps:
            assert not tap.tshark("-o", "udp.check_checksum:TRUE", "-Y",
                                  "dhcp && udp.checksum.status == 0")


def test_the_box_needs_no_address_and_remembers_the_router(auto_lab):
    home = Home4(auto_lab).start()
    Dnsmasq(home.router)
    address = Client(home.a).address()
    home.seam6.catch_up()
    assert home.a.pings(FAR4)

    home.seam6.kill()
    Client(home.b).address()
    assert home.b.pings(FAR4)
    home.seam6 = Seam6(home.box, PROXY + IPV4)
    assert home.a.pings(FAR4)
    home.box.ip("link set up0 down")
    home.seam6.wait_state("up0", "down")
    home.box.ip("link set up0 up")
    home.seam6.wait_forwarding()
    assert home.a.pings(FAR4) and home.far.pings(address)

    # A network manager asks for a lease on every interface that it finds.
    own = [Client(home.box, interface=name).address()
           for name in ("up0", "eth0")]
    home.seam6.catch_up()
    for node in home.a, home.b, home.far:
        assert node.pings(own[0]) and node.pings(own[1])
    assert home.box.pings(FAR4) and home.b.pings(FAR4)


def message(node, op, to="ff:ff:ff:ff:ff:ff", address="255.255.255.255",
            **fields):
    return (Ether(src=node.mac(), dst=to) /
            IP(src=ROUTER4 if op == 2 else "0.0.0.0", dst=address) /
            UDP(sport=69 - op, dport=66 + op) / BOOTP(op=op, xid=7, **fields) /
            DHCP(options=[("message-type", op), "end"]))


def test_a_server_may_ignore_the_broadcast_flag(auto_lab):
    home = Home4(auto_lab, auto_lab.cable).start()
    server, client = Tap(home.router), Tap(home.a)
    chaddr = bytes.fromhex(home.a.mac().replace(":", ""))
    client.send(message(home.a, 1, chaddr=chaddr))
    for to in home.a.mac(), server.wait(BOOTP).src:
        offer = message(home.router, 2, to, A4, chaddr=chaddr, yiaddr=A4)
        server.send(offer)
    offer.src, offer.dst = home.box.mac("eth0"), home.a.mac()
    wait_for(lambda: list(map(bytes, client.frames(BOOTP))) ==
             [bytes(offer)] * 2)


def test_ra_guard_stops_a_server_downstream(auto_lab):
    home = Home4(auto_lab).start("ra-guard = yes")
    events = home.seam6.monitor()
    number(home.b, NET + "254")
    Dnsmasq(home.b, f"--dhcp-host={home.a.mac()},{RESERVED}")
    client = Client(home.a)
    wait_for(lambda: home.seam6.count("drop-dhcp-guard"))
    wait_for(lambda: f"{NET}254 ({home.b.mac()})" in home.seam6.log())
    wait_for(lambda: [e for e in events() if e["event"] == "dhcp-dropped"])
    Dnsmasq(home.router)
    assert client.address() != RESERVED


def test_without_the_guard_a_server_may_be_downstream(auto_lab):
    home = Home4(auto_lab).start()
    number(home.b, NET + "254")
    server = Dnsmasq(home.b)
    wanted = {home.a.mac(): Client(home.a).address(),
              home.box.mac("up0"): Client(home.box, interface="up0").address()}
    wait_for(lambda: server.leases() == wanted)
