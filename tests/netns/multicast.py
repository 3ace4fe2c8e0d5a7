# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""What the multicast tests share.

                       eth0 --- a
    source --- up0  box
                       eth1 --- b
"""

from scapy.layers.inet import UDP
from scapy.layers.inet6 import (ICMPv6MLDMultAddrRec, ICMPv6MLReport2, IPv6,
                                IPv6ExtHdrHopByHop, RouterAlert)
from scapy.layers.l2 import Ether

from daemons import Seam6
from home import silent_address
from lab import wait_for
from wire import send_udp

GROUP, SSM = "ff0e::1234", "ff3e::8000:1"
SOURCE, OTHER = "2001:db8:1::1", "2001:db8:1::2"
# One General Query, and then none for as long as a test would wait.
QUICK = ("[mld]\nquery-response-interval = 300ms\nstartup-query-count = 1\n"
         "last-listener-query-interval = 200ms\n")
# One each second, but a late one costs no membership.
MEMBERSHIP = 600
BRISK = ("[mld]\nquery-interval = 1s\nquery-response-interval = 300ms\n"
         f"multicast-listener-interval = {MEMBERSHIP}s\n")
IS_EX, TO_EX = 2, 4


class Television:
    def __init__(self, lab, kind):
        self.lab, self.kind = lab, kind
        self.source, self.box, self.a, self.b = map(
            lab.node, ("source", "box", "a", "b"))
        for port, node in ("up0", self.source), ("eth0", self.a), (
                "eth1", self.b):
            for end in node, self.box:
                end.sysctl("conf/default/accept_dad", 0)
            lab.cable(self.box, port, node)
            # A late Report of the box's sends streams through TC for a while.
            self.box.sysctl(
                f"conf/{port}/mldv2_unsolicited_report_interval", 1)
        for address in OTHER, SOURCE:
            silent_address(self.source, address)
        silent_address(self.a, "2001:db8:1::a")

    def start(self, more="", mld=QUICK, settings=""):
        self.seam6 = Seam6(
            self.box, f"{mld}[{self.kind} tv]\nupstream = up0\n"
            f"downstream = eth0 eth1\n{more}", settings=settings)
        self.seam6.wait_forwarding().wait_filtering()
        return self

    def wait_member(self, port, group=GROUP):
        return wait_for(lambda: self.seam6.groups().get((port, group)))

    def send(self, *payloads, group=GROUP, source=SOURCE, **options):
        send_udp(self.source, group, *payloads, source=source, **options)


def mld(message, dst="ff02::16", src="fe80::7", **fields):
    return (Ether(src="02:00:00:00:00:07", dst="33:33:00:00:00:16") /
            IPv6(**{"src": src, "dst": dst, "hlim": 1, **fields}) /
            IPv6ExtHdrHopByHop(options=RouterAlert()) / message)


def report(*groups, kind=TO_EX, **fields):
    return ICMPv6MLReport2(records=[
        ICMPv6MLDMultAddrRec(rtype=kind, dst=group) for group in groups],
        **fields)


def payloads(tap):
    return [bytes(frame[UDP])[8:frame[UDP].len] for frame in tap.frames(UDP)]
