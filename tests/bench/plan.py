# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The addresses of the rig, and the control frames that use them."""

import socket
import struct

SENDER, BOX = "2001:db8:1::1", "2001:db8:1::2"
SENDER_4, BOX_4, HOST_4 = "192.0.2.1", "192.0.2.2", "192.0.2.10"
FAR = "2001:db8:f::2"
HOSTS = "2001:db8:1:0:a::/80"  # sink.bpf.c answers for these, from HOST_MAC
SENDER_MAC, BOX_MAC, HOST_MAC = (f"02:00:00:00:00:0{n}" for n in "12a")

NEXT_HOP_BY_HOP, NEXT_ICMP = 0, 58
ROUTER_ALERT = bytes([NEXT_ICMP, 0, 5, 2, 0, 0, 1, 0])
ND_NS, MLD2_REPORT, CHANGE_TO_EXCLUDE = 135, 143, 4
RECORDS_PER_REPORT = 72  # as many as fit in 1500 octets


def host(n):
    """Numbered as `scatter` in relay.bpf.c does it."""
    return f"2001:db8:1:0:a:0:{n:x}:{n ^ 0xffff:x}"


def group(n):
    return f"ff15::{n:x}:{n ^ 0xffff:x}"


def packed(address):
    return socket.inet_pton(socket.AF_INET6, address)


def packed_mac(mac):
    return bytes.fromhex(mac.replace(":", ""))


def icmp_frame(mac, addresses, hops, kind, body, options=b""):
    """To a group. Scapy would take longer over these than the whole row."""
    message = struct.pack("!BBH", kind, 0, 0) + body
    # Modulo 0xffff, a number equals the sum of its 16-bit words.
    checksum = -(int.from_bytes(addresses + message, "big") + len(message) +
                 NEXT_ICMP) % 0xffff
    header = struct.pack("!IHBB", 6 << 28, len(options + message),
                         NEXT_HOP_BY_HOP if options else NEXT_ICMP, hops)
    return (b"\x33\x33" + addresses[-4:] + packed_mac(mac) + b"\x86\xdd" +
            header + addresses + options +
            struct.pack("!BBH", kind, 0, checksum) + body)


def solicitation(target):
    solicited_node = packed("ff02::1:ff00:0")[:13] + packed(target)[13:]
    return icmp_frame(
        SENDER_MAC, packed(SENDER) + solicited_node, 255, ND_NS,
        bytes(4) + packed(target) + b"\1\1" + packed_mac(SENDER_MAC))


def arp_request(target):
    sender = packed_mac(SENDER_MAC)
    return (b"\xff" * 6 + sender + bytes.fromhex("0806 0001 0800 0604 0001") +
            sender + socket.inet_aton(SENDER_4) + bytes(6) +
            socket.inet_aton(target))


def reports(count, port=0):
    """The MLDv2 Reports of a host that joins the first `count` groups.

    Each port has another host: one frame on several ports looks like a loop.
    """
    addresses = packed(f"fe80::a:{port:x}") + packed("ff02::16")
    for first in range(0, count, RECORDS_PER_REPORT):
        numbers = range(first, min(first + RECORDS_PER_REPORT, count))
        records = b"".join(
            struct.pack("!B3x", CHANGE_TO_EXCLUDE) + packed(group(n))
            for n in numbers)
        yield icmp_frame(
            HOST_MAC, addresses, 1, MLD2_REPORT,
            struct.pack("!2xH", len(numbers)) + records, ROUTER_ALERT)
