# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The multicast hosts of scripts/demo: send|join|watch GROUP COUNT.

`join` and `watch` print "ready", and at their end how many packets came.
"""

import contextlib
import signal
import socket
import struct
import sys
import time

INTERFACE, PORT = "eth", 5004
ETH_P_IPV6 = 0x86DD
NEXT_HEADER, DESTINATION = 6, slice(24, 40)
PATIENCE, GAP = 20, 0.005


def send(group: str, count: int) -> None:
    sock = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM)
    sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_HOPS, 16)
    sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_IF,
                    socket.if_nametoindex(INTERFACE))
    for number in range(count):
        sock.sendto(b"%d" % number, (group, PORT))
        time.sleep(GAP)


def join(group: str, count: int) -> None:
    """Counts different datagrams, until all have come."""
    sock = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM)
    sock.bind(("::", PORT))
    sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP,
                    socket.inet_pton(socket.AF_INET6, group) +
                    struct.pack("I", socket.if_nametoindex(INTERFACE)))
    sock.settimeout(PATIENCE)
    print("ready", flush=True)
    seen: set[bytes] = set()
    with contextlib.suppress(TimeoutError):
        while len(seen) < count:
            seen.add(sock.recv(64))
    print(len(seen))


def watch(group: str, _count: int) -> None:
    """Counts the group's datagrams on the wire, until SIGTERM."""
    sock = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM)
    sock.bind((INTERFACE, ETH_P_IPV6))
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
    print("ready", flush=True)
    address, seen, last = socket.inet_pton(socket.AF_INET6, group), 0, False
    while not last:
        last = bool(signal.sigtimedwait([signal.SIGTERM], 0.05))
        with contextlib.suppress(BlockingIOError):
            while packet := sock.recv(64, socket.MSG_DONTWAIT):
                seen += (packet[DESTINATION] == address and
                         packet[NEXT_HEADER] == socket.IPPROTO_UDP)
    print(seen)


if __name__ == "__main__":
    {"send": send, "join": join, "watch": watch}[sys.argv[1]](
        sys.argv[2], int(sys.argv[3]))
