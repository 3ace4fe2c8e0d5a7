# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Each protocol once, for another CPU: `make test-armhf` and its like.

Under emulation the verifier takes most of the time, so all share one seam6.
The peers are Linux and scapy: a second seam6 would share its mistakes.
"""

import struct

import pytest
from scapy.layers.inet import UDP
from scapy.layers.inet6 import (ICMPv6MLQuery2, ICMPv6PacketTooBig, IPv6,
                                in6_chksum)
from scapy.layers.l2 import Ether

from daemons import Seam6
from home import FAR, PROXY, failed_dad
from home4 import A4, ALL4, B4, BOX4, FAR4, IPV4, Home4, number, send_udp4
from lab import Lab, wait_for
from multicast import BRISK, GROUP
from test_vlanhello import ISMP, PEER, keepalive
from wire import Receiver, Tap, assert_tcp_intact, send_udp

PIM = 103
CONFIG = (PROXY + IPV4 + BRISK.replace("= 1s", "= 5s") +
          "[interface routed]\npim = yes\nvlanhello = yes\n")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("machine"), "xdp")
    with lab.stack:
        home = Home4(lab).advertise()
        home.peer = lab.node("peer")
        lab.cable(home.box, "routed", home.peer)
        home.wire = Tap(home.peer)
        number(home.box, BOX4, "up0")
        home.seam6 = Seam6(home.box, CONFIG).wait_forwarding()
        for host, address in (home.a, A4), (home.b, B4):
            host.global_ = host.address()
            number(host, address)
        yield home


@pytest.fixture(params=["xdp", "tc"])
def hook(request, home):
    home.lab.datapath = request.param
    home.seam6.reload(CONFIG)
    assert home.seam6.port("eth0")["datapath"] == request.param
    return request.param


def test_unicast(home, hook):
    assert home.far.pings(home.a.global_) and home.a.pings(home.b.global_)
    assert home.b.pings(home.box.address(interface="up0"))
    assert_tcp_intact(home.a, home.far, FAR, size=1 << 18)
    assert home.seam6.neighbors()[home.a.global_]["lladdr"] == home.a.mac()


@pytest.mark.parametrize("group", ["ff02::1234", GROUP])
def test_multicast(home, hook, group):
    receivers = [Receiver(host).join(group) for host in (home.a, home.b)]
    wait_for(lambda: group != GROUP or
             len(home.seam6.wait_filtering().groups()) == 2)
    tap = Tap(home.a)
    send_udp(home.router, group, b"1", b"2", b"end")
    assert [each.until(b"end") for each in receivers] == [[b"1", b"2"]] * 2
    assert tap.wait(UDP).src == home.box.mac("eth0")


def test_ipv4(home, hook):
    assert home.a.pings(FAR4) and home.a.pings(B4)
    tap = Tap(home.b)
    send_udp4(home.a, ALL4, b"all")
    assert bytes(tap.wait(UDP)[UDP].payload) == b"all"


def test_reports_are_absorbed(home):
    Receiver(home.a).join(GROUP)
    before = home.seam6.count("mld-absorbed")
    Tap(home.a).wait(ICMPv6MLQuery2)
    wait_for(lambda: home.seam6.count("mld-absorbed") > before)


def test_a_duplicate_is_found(home):
    assert failed_dad(home.a, "2001:db8:1::1")


def test_packet_too_big(home):
    home.box.ip("link set eth1 mtu 1300")
    wait_for(lambda: home.seam6.port("eth1")["mtu"] == 1300)
    tap = Tap(home.a)
    send_udp(home.a, home.b.global_, bytes(1400))
    assert tap.wait(ICMPv6PacketTooBig).mtu == 1300


def test_pim_hellos(home):
    ours = home.wire.wait(IPv6, lambda frame: frame.nh == PIM)[IPv6]
    assert in6_chksum(PIM, ours, bytes(ours.payload)) == 0
    assert struct.pack("!HHH", 1, 2, 105) in bytes(ours.payload)  # holdtime

    header = IPv6(src="fe80::7", dst="ff02::d", hlim=1, nh=PIM)
    options = struct.pack("!HHH", 1, 2, 600)
    checksum = in6_chksum(PIM, header, b"\x20\0\0\0" + options)
    home.wire.send(Ether(src=PEER, dst="33:33:00:00:00:0d") / header /
                   (struct.pack("!BxH", 0x20, checksum) + options))
    [neighbor] = wait_for(lambda: home.seam6.show("pim")[0]["neighbors"])
    assert neighbor["address"] == "fe80::7"


def test_vlanhello(home):
    assert home.wire.wait(Ether, lambda frame: frame.type == ISMP)
    home.wire.send(keepalive((home.box.mac("routed"), 3)))
    [neighbor] = wait_for(lambda: home.seam6.show("switches")[0]["neighbors"])
    assert (neighbor["switch"], neighbor["port"], neighbor["ip"]) == (
        PEER, 9, "192.0.2.7")
