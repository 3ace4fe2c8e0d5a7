# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""What should work over IPv4, wherever the uplink is Ethernet."""

import select
import socket

from scapy.layers.l2 import ARP

from compare.probe import GLANCE, Probe, reaches
from home4 import ALL4, FAR4, FREE4, NET, ROUTER4

ETH_P_ARP = 0x0806


def address_of(member):
    return f"{NET}{100 + member.number}"


def addresses(world):
    """Those on the link, by owner."""
    return {"router": ROUTER4, "box": address_of(world.own), **{
        name: address_of(host) for name, host in world.awake().items()}}


def preconditions(world):
    return []


def detects(name, address, taken):
    """RFC 5227 2.1.1, with one probe."""
    def attempt(world):
        member = world.member(name)
        with member.node.inside(), socket.socket(
                socket.AF_PACKET, socket.SOCK_DGRAM) as sock:
            sock.bind(("eth", ETH_P_ARP))
            sock.sendto(
                bytes(ARP(hwsrc=member.mac, psrc="0.0.0.0", pdst=address)),
                ("eth", ETH_P_ARP, 0, 0, b"\xff" * 6))
            while select.select([sock], [], [], GLANCE)[0]:
                if sock.recv(64)[14:18] == socket.inet_aton(address):
                    return taken
        return not taken
    return Probe("IPv4 duplicate", f"{name} finds {address} "
                 f"{'taken' if taken else 'free'}", attempt)


def probes(world):
    known = {} if world.setting.point_to_point else addresses(world)
    for sender, source in known.items():
        is_host = sender in world.hosts
        if is_host:
            yield detects(sender, FREE4, taken=False)
        if sender != "router":
            yield reaches("IPv4 far", sender, source, "router", FAR4, 3000)
            yield reaches("IPv4 far", "router", FAR4, sender, source, 3000)
        for listener, address in known.items():
            if listener == sender:
                continue
            yield reaches("IPv4", sender, source, listener, address)
            yield reaches("broadcast", sender, source, listener, ALL4)
            if is_host:
                yield detects(sender, address, taken=True)
