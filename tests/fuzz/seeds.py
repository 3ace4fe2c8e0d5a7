# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Writes the fuzzers' first inputs, with the namespace tests' builders.

The format is in script.h. The actions are read from each target's source.
"""

import ast
import itertools
import pathlib
import re
import struct
import sys

from scapy.layers import dhcp, dhcp6, inet, inet6

import flood
import multicast
import routers
from daemons import ROOT
from flood import address, masked, packet, unicast
from home import PROXY

GROUP, RP = address(routers.EMBEDDED), address(routers.RP)
OWN, UPSTREAM = address("fe80::5"), address("fe80::1")
NEAR, FAR = address("2001:db8:3::9"), address("2001:db8:f00::9")


def stepper(target):
    source = (ROOT / f"tests/fuzz/{target}.fuzz.c").read_text()
    actions = re.search(r"enum {([^}]*)ACTIONS\s*}", source)[1].split()

    def step(action, port=0, argument=0, data=b""):
        number = actions.index(f"{action},")
        return b"STEP" + bytes([number, port, argument]) + bytes(data)
    return step


def scripts(settings, *stories):
    for first, story in itertools.product(settings, stories):
        yield bytes([first]) + b"".join(story)


def nd():
    step = stepper("nd")
    advert = step("ADVERT", data=(
        inet6.IPv6(src="fe80::1", dst="ff02::1") / inet6.ICMPv6ND_RA() /
        inet6.ICMPv6NDOptPrefixInfo(prefix="2001:db8:1::") /
        inet6.ICMPv6NDOptRouteInfo(prefix="2001:db8:f::", plen=48, len=3) /
        inet6.ICMPv6NDOptRDNSS(dns=["2001:db8::53", "2001:db8::35"]) /
        inet6.ICMPv6NDOptMTU()))
    udp = (inet6.IPv6(src="2001:db8:f::2", dst="2001:db8:3::9") /
           inet6.IPv6ExtHdrDestOpt() / inet6.UDP())
    near, router = packet(FAR, NEAR), packet(NEAR, UPSTREAM)
    reply = (inet6.IPv6(src="fe80::1", dst="2001:db8:3::9") / inet6.UDP() /
             dhcp6.DHCP6_Reply() / dhcp6.DHCP6OptIA_PD(iapdopt=[
                 dhcp6.DHCP6OptIAPrefix(prefix="2001:db8:3::", validlft=9)]))
    udp4 = inet.IP(src="198.51.100.2", dst="192.0.2.10",
                   options=inet.IPOption_Router_Alert()) / inet.UDP()
    big = udp4 / bytes(1400)
    ack = (inet.IP(src="192.0.2.1", dst="192.0.2.10") / inet.UDP() /
           dhcp.BOOTP(op=2, yiaddr="192.0.2.10", file=b"\3\4\xc0\0\2\1") /
           dhcp.DHCP(options=[
               ("message-type", "ack"), ("subnet_mask", "255.255.255.0"),
               (52, b"\1"), b"\x79\6\x08\x0a\xc0\0\2\5", "end"]))
    return scripts(
        (0, 1),
        [step("LEASE", 0, 0, ack), step("PORT", 1, 8), step("MISS", 0, 0, big),
         step("LEARN", 1, 4, udp4), step("LEARN", 2, 8, udp4),
         step("WAIT", 0, 14), step("FRAGMENT", 0, 4, big),
         step("TOO_BIG", 0, 0, big), step("PORT", 0, 1), step("PORT", 0, 0)],
        [advert, step("MISS", 1, 0, router), step("WAIT", 0, 12), advert,
         step("LEARN", 0, 8, router), step("WAIT", 0, 14)],
        [step("OFFER", 0, 12), step("WAIT", 0, 12), step("SOLICIT", 1),
         step("OFFER", 0, 80), advert, step("WAIT", 0, 14), step("PORT", 0, 1),
         step("OFFER", 0, 9), step("PORT", 0, 0)],
        [step("PORT", 2, 2), step("MISS", 0, 0, udp), step("WAIT", 0, 10),
         step("LEARN", 1, 4, near), step("CONTEST", 2, 0, near),
         step("LEARN", 2, 0, near), step("LOSE", 0, 0, near)],
        [step("TOO_BIG", 0, 0, udp / bytes(1300)), step("HOLD", 1),
         step("WAIT", 0, 17), step("PORT", 0, 16)],
        [step("LEARN", 1, 4, near), step("STRANGER", 2, 0, udp),
         step("DHCP", 0, 0, reply), step("MISS", 0, 0, udp),
         step("OWN_FRAME", 0, 0, near + bytes(16))])


def mld():
    step = stepper("mld")
    group, sources = multicast.GROUP, [multicast.SOURCE, multicast.OTHER]

    def hear(port, message, **fields):
        return step("HEAR", port, 0, multicast.mld(message, **fields).payload)

    def record(port, kind, chosen):
        return hear(port, inet6.ICMPv6MLReport2(records=[
            inet6.ICMPv6MLDMultAddrRec(rtype=kind, dst=group,
                                       sources=chosen)]))

    def query(port, message):
        return hear(port, message, src="fe80::2", dst="ff02::1")

    wait = step("WAIT", 0, 11)
    many = flood.report([address(group, n) for n in range(14)])
    return scripts(
        (0, 1, 2, 6, 34),
        [record(1 + kind % 2, kind, sources[kind % 2:]) + wait
         for kind in range(1, 7)],
        [step("HEAR", 1, 0, many), step("ABSORB"), step("WAIT", 0, 18),
         step("CONFIGURE", 1, 4), step("PORT", 1, 1)],
        [hear(1, inet6.ICMPv6MRD_Advertisement(), dst="ff02::6a"),
         hear(2, inet6.ICMPv6MRD_Solicitation(), dst="ff02::2"), wait,
         hear(1, inet6.ICMPv6MRD_Termination(), dst="ff02::6a"), wait],
        [step("PIN", port, 0, address(group) + source)
         + record(port, 2 + port, sources) + wait
         for port, source in enumerate((bytes(16), *map(address, sources)))] +
        [step("OVERHEAR", 0, 0, flood.report([address(group)], flood.TO_IN))],
        [record(1, 1, sources), query(0, inet6.ICMPv6MLQuery2()), wait,
         query(0, inet6.ICMPv6MLQuery2(mladdr=group, sources=sources)),
         query(1, inet6.ICMPv6MLQuery2(mladdr=group, QRV=2, QQIC=9)), wait],
        [hear(1, inet6.ICMPv6MLReport(mladdr=group), dst=group),
         query(0, inet6.ICMPv6MLQuery()), wait,
         hear(1, inet6.ICMPv6MLDone(mladdr=group), dst="ff02::2"), wait])


def pim():
    step = stepper("pim")
    options = (struct.pack("!HHHHHHI", 2, 4, 500, 2500, 20, 4, 1) +
               flood.address_list(NEAR))
    hellos = b"".join(step("HEAR", port, 0, flood.hello(src, options))
                      for port, src in ((0, UPSTREAM), (0, flood.SENDER),
                                        (1, flood.SENDER), (1, UPSTREAM)))
    star, source, rpt = masked(RP, 7), masked(FAR, 4), masked(FAR, 5)
    far, near = packet(FAR, GROUP), packet(NEAR, GROUP)
    wait = step("WAIT", 0, 12)

    def asks(joins, prunes=(), port=1, upstream=OWN):
        return step("HEAR", port, 0,
                    flood.join_prune(upstream, [GROUP], joins, prunes))

    def asserts(port, preference):
        return step("HEAR", port, 0, flood.pim(
            flood.ASSERT, masked(GROUP) + unicast(FAR) +
            struct.pack("!II", preference, 1)))

    own = address("2001:db8:1::5")
    stop = flood.pim(flood.REGISTER_STOP, masked(GROUP) + unicast(NEAR), RP,
                     own)
    register = step("HEAR", 0, 0, flood.register(FAR, RP, far))
    plain, member = address(multicast.GROUP), address("2001:db8:f00::b")

    def names(*rps, **fields):
        return step("HEAR", 0, 0, flood.pim(flood.BOOTSTRAP, flood.bootstrap(
            FAR, (plain, 16, rps), **fields)[44:], UPSTREAM))

    return scripts(
        (0, 1, 4, 24, 25),
        [hellos, names(RP, FAR), step("LISTEN", 2, 1, packet(FAR, plain)),
         names(RP, flags=1), wait, names(RP, missing=1), names(FAR, missing=1),
         step("PORT", 1, 1), step("PORT", 1, 64), hellos, step("WAIT", 0, 18)],
        [hellos, step("LISTEN", 2, 1, far), register, step("DATA", 3, 0, near),
         step("HEAR", 0, 0, flood.register(member, own, far)), wait,
         step("HEAR", 0, 0, flood.pim(flood.REGISTER_STOP, masked(GROUP) +
                                      unicast(FAR), member, own)), register],
        [hellos, asks([star], [rpt]), wait, asks([source]),
         asks([], [star, source], 0, UPSTREAM), asks([], [star]), wait],
        [hellos, asks([star, source]), step("DATA", 0, 4, far),
         step("DATA", 1, 1, far), asserts(1, 0), asserts(0, 1 << 31), wait],
        [hellos, step("DATA", 3, 0, near), step("HEAR", 0, 1, stop),
         step("WAIT", 0, 17), step("PORT", 0, 3)],
        [hellos, step("LISTEN", 2, 1, far), register, step("DATA", 0, 0, far),
         step("REROUTE", 1), step("DATA", 1, 1, far), register, wait])


def ismp():
    step = stepper("ismp")
    own, wait = flood.mac("02:00:00:00:00:01"), step("WAIT", 0, 12)

    def hear(port, *arguments):
        return step("HEAR", port, 0, flood.keepalive(flood.MAC, *arguments))

    return scripts(
        (0,),
        [hear(1), wait, hear(1, 2, [own]), wait, hear(2, 1, [own])],
        [hear(1, sequence) + wait for sequence in range(1, 8)],
        [wait, step("ECHO", 2, 1), step("ECHO", 1, 2), step("TRAFFIC"), wait,
         step("PORT", 1, 4), step("REMOVE", 2)])


def control():
    step = stepper("control")
    return scripts(
        (0,),
        [step("WRITE", 0, 0, b"show "), step("WRITE", 0, 0, b"ports\n"),
         step("READ"), step("WRITE", 1, 0, bytes(300)), step("READ", 1)],
        [step("WRITE", 0, 0, b"reload\n"), step("READ")],
        [step("WRITE", 0, 0, b"monitor\n"), step("ANNOUNCE"), step("READ"),
         step("CROWD"), step("HALF_CLOSE"), step("ANNOUNCE"), step("CLOSE")])


def config():
    """Each piece of a file in the tests, and each key that there is."""
    for test in sorted(ROOT.glob("tests/netns/*.py")):
        for node in ast.walk(ast.parse(test.read_text())):
            if isinstance(node, ast.Constant) and re.match(
                    r"\[\w.*\]\n", str(node.value)):
                yield node.value.encode()
    pim_port = "[interface eth2]\nmld = yes\npim = yes\nvlanhello = yes\n"
    yield (f"{PROXY}{pim_port}answer = {routers.RP}/128\n[pim]\n"
           f"{routers.SERVE}static-rp = {routers.RP} ff0e::/16\n"
           f"anycast-rp = {routers.RP} fd00::a fd00::b\n"
           "[interface b]\njoin = ff1e::1 ff3e::1@fd00::5\n"
           "[mld-proxy tv]\nupstream = a\ndownstream = b, c\n").encode()
    schema = (ROOT / "user/config/schema.c").read_text()
    keys = sorted(set(re.findall(r'{ (?:\w+\()?"([a-z-]+)",', schema)))
    for section, key in itertools.product(
            ("global", "interface eth3", "mld", "pim", "vlanhello"), keys):
        yield f"{pim_port}[{section}]\n{key} = 9s\n".encode()


def main():
    for target in nd, mld, pim, ismp, control, config:
        folder = pathlib.Path(sys.argv[1], target.__name__)
        folder.mkdir(parents=True)
        for number, seed in enumerate(target()):
            (folder / str(number)).write_bytes(seed)


if __name__ == "__main__":
    main()
