# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""What should work over IPv6."""

import contextlib
import select
import socket

import flood
from compare.probe import GLANCE, Probe, reaches
from home import FAR

ETH_P_IPV6, NA = 0x86DD, 136
UNUSED = "fe80::dead"


def link_local(member):
    return f"fe80::ff:fe00:{member.number:x}00"


def in_prefix(world, member):
    return f"2001:db8:{world.prefix}::ff:fe00:{member.number:x}00"


def addresses(world):
    """Those in use, as (owner, kind, address)."""
    alive, hosts = world.router.radvd, world.awake()
    stubs = [host for host in hosts.values() if host.radvd]
    if alive:
        yield "router", "link-local", f"fe80::e:{world.routers}"
        # Nothing tells of this one where the router does no ND.
        if "mute" not in world.setting.uplink:
            yield "router", "global", f"2001:db8:{world.prefix}::1"
        yield "router", "far", FAR
    # On a tunnel the box's addresses are random.
    if not world.setting.point_to_point:
        yield "box", "link-local", link_local(world.own)
        if alive and world.setting.box_takes_ras:
            yield "box", "global", in_prefix(world, world.own)
    for name, host in hosts.items():
        yield name, "link-local", link_local(host)
        if alive:
            yield name, "global", in_prefix(world, host)
        if alive and host.delegation:
            yield name, "delegated", f"2001:db8:d{host.number}::1"
        if host.radvd:
            yield name, "stub", f"fd00:{host.number}:1::1"
        for stub in stubs if not host.radvd else ():
            yield name, "unique local", (
                f"fd00:{stub.number}::ff:fe00:{host.number}00")


def has_address(name, address):
    def attempt(world):
        member = world.member(name)
        with member.node.inside(), contextlib.suppress(OSError), socket.socket(
                socket.AF_INET6, socket.SOCK_DGRAM) as sock:
            sock.bind((address, 0, 0, socket.if_nametoindex(member.interface)))
            return True
    return Probe("address", f"{name} has {address}", attempt)


def preconditions(world):
    """A prefix that is routed by hand is learnt from its own traffic."""
    for name, kind, address in addresses(world):
        yield has_address(name, address)
        if kind == "delegated" and world.hosts[name].delegation == "by hand":
            yield reaches(kind, name, address, "router", FAR)


def detects(name, address, taken):
    """RFC 4862 5.4, without the second that a kernel would wait."""
    target = flood.address(address)
    group = flood.SOLICITED + target[13:]
    solicitation = flood.packet(bytes(16), group, flood.sealed(
        bytes(16), group, flood.ICMP, bytes([flood.NS, *bytes(7)]) + target),
        flood.ICMP, 255)

    def attempt(world):
        with world.member(name).node.inside(), socket.socket(
                socket.AF_PACKET, socket.SOCK_DGRAM) as sock:
            sock.bind(("eth", ETH_P_IPV6))
            sock.sendto(solicitation, ("eth", ETH_P_IPV6, 0, 0,
                                       b"\x33\x33" + group[12:]))
            while select.select([sock], [], [], GLANCE)[0]:
                packet = sock.recv(64)
                if (packet[6], packet[40], packet[48:]) == (
                        flood.ICMP, NA, target):
                    return taken
        return not taken
    return Probe("duplicate", f"{name} finds {address} "
                 f"{'taken' if taken else 'free'}", attempt)


# From an address of the first kind to one of the second.
PAIRS = [("link-local", "link-local"), ("global", "global"), ("global", "far"),
         ("far", "global"), ("unique local", "unique local"),
         ("unique local", "stub"), ("stub", "unique local"),
         ("global", "delegated")]


def unicast(known):
    for sender, source_kind, source in known:
        for listener, kind, destination in known:
            if sender != listener and (source_kind, kind) in PAIRS:
                yield reaches(kind, sender, source, listener, destination,
                              size=3000 * ("far" in (source_kind, kind)))


def multicast(world, known):
    for sender, kind, source in known:
        for listener, host in world.awake().items():
            for group in "ff02::1", *host.groups:
                if sender != listener and kind == (
                        "link-local" if "ff02:" in group else "global"):
                    yield reaches("multicast", sender, source, listener, group)


def duplicates(world, known):
    for name in world.awake():
        yield detects(name, UNUSED, taken=False)
        for owner, kind, address in known:
            # A point-to-point link has no solicited-node groups.
            if owner != name and kind in ("link-local", "global") and not (
                    owner == "router" and world.setting.point_to_point):
                yield detects(name, address, taken=True)


def probes(world):
    known = list(addresses(world))
    return [*unicast(known), *multicast(world, known),
            *duplicates(world, known)]
