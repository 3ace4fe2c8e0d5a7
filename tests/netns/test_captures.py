# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""ND frames of other implementations cross with only the RFC's changes."""

from scapy.layers.inet6 import (ICMPv6ND_RA, ICMPv6NDOptDstLLAddr,
                                ICMPv6NDOptSrcLLAddr, IPv6)
from scapy.layers.l2 import Ether

from wire import Tap, captured

HOST_MAC = "02:00:00:00:00:05"
CAPTURES = ["tcpdump_icmpv6.pcap", "tcpdump_icmpv6-ns-nonce.pcap",
            "zeek_icmp6-router-solicit.pcap",
            "zeek_icmp6-neighbor-solicit.pcap",
            "zeek_icmp6-neighbor-advert.pcap", "zeek_icmp6-redirect.pcap",
            "zeek_icmp6-redirect-hdr-opt.pcap"]


def proxied(frame, port_mac):
    """What RFC 4389 4.1 makes of the frame, as scapy works it out."""
    frame = frame.copy()
    frame.src = port_mac
    if not frame[IPv6].dst.startswith("ff"):
        frame.dst = HOST_MAC
    for option in ICMPv6NDOptSrcLLAddr, ICMPv6NDOptDstLLAddr:
        if option in frame:
            frame[option].lladdr = port_mac
    if ICMPv6ND_RA in frame:
        frame.P = 1
    del frame[IPv6].payload.cksum
    return bytes(frame)


def test_captured_frames(home):
    home.start()
    router, host = Tap(home.router), Tap(home.a)
    # Some are sent to this address, which the proxy has to know.
    host.send(Ether(src=HOST_MAC, dst="33:33:00:00:00:01") /
              IPv6(src="fe80::beef", dst="ff02::1", nh=59))
    router.wait(IPv6, lambda f: f[IPv6].src == "fe80::beef")

    for name in CAPTURES:
        frame = captured(name)[0]
        router.send(frame.original)
        expected = proxied(frame, home.box.mac("eth0"))
        host.wait(IPv6, lambda f: f.original == expected)
