# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Frames by the hundred thousand, for which scapy is too slow.

Addresses are octets here. A packet begins with its IPv6 header.
"""

import socket
import struct

HOP_BY_HOP, ICMP, NO_NEXT, PIM = 0, 58, 59, 103
RS, NS, QUERY, REPORT = 133, 135, 130, 143
IS_EX, TO_IN = 2, 3
HELLO, REGISTER, REGISTER_STOP, JOIN_PRUNE, BOOTSTRAP, ASSERT = range(6)
ROUTER_ALERT = bytes([ICMP, 0, 5, 2, 0, 0, 1, 0])
ISMP_GROUP, ISMP = bytes.fromhex("01001d000000"), 0x81FD


def address(text, plus=0):
    number = int.from_bytes(socket.inet_pton(socket.AF_INET6, text), "big")
    return (number + plus).to_bytes(16, "big")


def mac(text, plus=0):
    return (int(text.replace(":", ""), 16) + plus).to_bytes(6, "big")


MAC, SENDER = mac("02:00:00:00:00:07"), address("fe80::7")
ALL_ROUTERS, ALL_PIM, ALL_MLD = map(
    address, ("ff02::2", "ff02::d", "ff02::16"))
SOLICITED = address("ff02::1:ff00:0")[:13]


def packet(src, dst, payload=bytes(8), protocol=NO_NEXT, hops=64):
    return struct.pack("!IHBB", 6 << 28, len(payload), protocol,
                       hops) + src + dst + payload


def frame(content, to=None):
    """Without `to`, the packet is multicast."""
    return (to or b"\x33\x33" + content[36:40]) + MAC + b"\x86\xdd" + content


def sealed(src, dst, protocol, message):
    """The one's complement sum of words is their number modulo 0xffff."""
    total = int.from_bytes(src + dst + message, "big")
    checksum = -(total + len(message) + protocol) % 0xFFFF
    return message[:2] + struct.pack("!H", checksum) + message[4:]


def nd(kind, src, dst, body=b""):
    message = struct.pack("!B7x", kind) + body + b"\x01\x01" + MAC
    return packet(src, dst, sealed(src, dst, ICMP, message), ICMP, 255)


def neighbor_solicitation(src, target):
    return nd(NS, src, SOLICITED + target[13:], target)


def router_solicitation(src):
    return nd(RS, src, ALL_ROUTERS)


def report(groups, kind=IS_EX):
    message = struct.pack("!B5xH", REPORT, len(groups)) + b"".join(
        struct.pack("!B3x", kind) + group for group in groups)
    return packet(SENDER, ALL_MLD,
                  ROUTER_ALERT + sealed(SENDER, ALL_MLD, ICMP, message),
                  HOP_BY_HOP, 1)


def pim(kind, body, src=SENDER, dst=ALL_PIM):
    message = struct.pack("!B3x", 0x20 | kind) + body
    return packet(src, dst, sealed(src, dst, PIM, message), PIM,
                  1 if dst == ALL_PIM else 64)


def unicast(octets):
    """RFC 7761 4.9.1, as is the next."""
    return b"\x02\x00" + octets


def masked(octets, flags=0):
    return bytes([2, 0, flags, 128]) + octets


def hello(src=SENDER, options=b""):
    """With a holdtime of 105 s, and a priority too low to become DR."""
    return pim(HELLO, struct.pack("!HHHHHI", 1, 2, 105, 19, 4, 0) + options,
               src)


def address_list(octets):
    """An option of a Hello."""
    return struct.pack("!HH", 24, 18) + unicast(octets)


def bootstrap(bsr, *ranges, priority=64, flags=0, missing=0):
    """RFC 5059 4.1. A range is a prefix, its length and its RPs."""
    return pim(BOOTSTRAP, struct.pack("!HBB", 1, 126, priority) +
               unicast(bsr) + b"".join(
        bytes([2, 0, flags, length]) + groups +
        struct.pack("!BB2x", len(rps) + missing, len(rps)) +
        b"".join(unicast(rp) + struct.pack("!HBx", 150, 192) for rp in rps)
        for groups, length, rps in ranges))


def join_prune(upstream, groups, joins, prunes=(), holdtime=210, src=SENDER):
    """The same sources, which come masked(), for each group."""
    sources = struct.pack("!HH", len(joins), len(prunes)) + b"".join(
        (*joins, *prunes))
    return pim(JOIN_PRUNE,
               unicast(upstream) + struct.pack("!xBH", len(groups), holdtime) +
               b"".join(masked(group) + sources for group in groups), src)


def register(src, rp, inner):
    return pim(REGISTER, bytes(4) + inner, src, rp)


def keepalive(switch, sequence=1, hears=()):
    """A whole frame (RFC 2641 4)."""
    return (ISMP_GROUP + switch + struct.pack(
        "!HHHHxH4x6sI6s4xHIIH", ISMP, 3, 2, sequence, 4, switch, 1, switch,
        2, 2, 0, len(hears)) +
        b"".join(other + struct.pack("!I", 3) for other in hears))
