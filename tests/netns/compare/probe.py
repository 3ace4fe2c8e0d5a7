# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""A probe is something that should work, and is tried in either home."""

import collections
import contextlib
import select

from home4 import send_udp4
from wire import send_udp

Probe = collections.namedtuple("Probe", "kind text attempt")

GLANCE = 0.02  # seconds; what comes later counts for the next attempt


def reaches(kind, sender, source, listener, destination, size=0):
    """One way only, and with one copy."""
    tried = collections.defaultdict(list)
    send = send_udp4 if "." in destination else send_udp

    def attempt(world):
        member = world.member(sender)
        receiver = world.member(listener).receiver
        tried[world].append(b"%d " % next(world.serials) + bytes(size))
        with contextlib.suppress(OSError):  # it has no route
            send(member.node, destination, tried[world][-1], source=source,
                 interface=member.interface)
        select.select([receiver.sock], [], [], GLANCE)
        copies = set(map(receiver.payloads().count, tried[world])) - {0}
        if copies:
            tried[world].clear()
            receiver.seen.clear()
        return copies == {1}
    return Probe(kind, f"{size or 'a few'} octets from {sender} at {source} "
                 f"reach {listener} at {destination}", attempt)
