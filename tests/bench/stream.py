# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""One TCP stream between real hosts, over veths with default offloads.

    server --- in  box  out --- client
"""

import functools
import select
import socket
import time

import plan
from daemons import Seam6
from figures import figures
from forwarding import ROUTING
from measure import interleave, pinned
from rig import annex, host_node

OURS = "seam6 auto"
CHUNK, CHUNKS = 1 << 18, 256
ZEROS = memoryview(bytes(CHUNK))


def proxy(box, server, client):
    box.ip(f"address add {plan.BOX}/64 dev in")
    Seam6(box, "[proxy bench]\nupstream = in\ndownstream = out\n"
          ).wait_forwarding()


def router(box, server, client):
    box.sysctl("conf/all/forwarding", 1)
    box.ip(f"route add {plan.SENDER} dev in",
           f"route add {plan.HOSTS} dev out")
    server.ip(f"route add {plan.HOSTS} via {box.link_local('in')} dev eth")
    client.ip(f"route add {plan.SENDER} via {box.link_local('out')} dev eth")


def connect(lab, set_up):
    server, box, client = (host_node(lab, name)
                           for name in ("server", "box", "client"))
    lab.cable(box, "in", server)
    lab.cable(box, "out", client)
    server.ip(f"address add {plan.SENDER}/64 dev eth")
    client.ip(f"address add {plan.host(0)}/64 dev eth")
    set_up(box, server, client)

    listener = server.socket(socket.SOCK_STREAM)
    listener.bind((plan.SENDER, 0))
    listener.listen()
    receiver = client.socket(socket.SOCK_STREAM)
    receiver.connect(listener.getsockname())
    sender = lab.keep(listener.accept()[0])
    for sock in sender, receiver:
        sock.setblocking(False)
    return sender, receiver


def transfer(sender, receiver, octets):
    """One thread plays both ends, so that the scheduler has no say."""
    buffer, unsent = bytearray(CHUNK), octets
    while octets:
        readable, writable, _ = select.select(
            [receiver], [sender] if unsent else [], [], 5)
        assert readable or writable, "the stream stalled"
        if readable:
            received = receiver.recv_into(buffer)
            assert received, "the stream was closed"
            octets -= received
        else:
            unsent -= sender.send(ZEROS[:unsent])


def gigabits(sender, receiver):
    with pinned():
        transfer(sender, receiver, CHUNK * CHUNKS // 4)
        start = time.perf_counter_ns()
        transfer(sender, receiver, CHUNK * CHUNKS)
        return 8 * CHUNK * CHUNKS / (time.perf_counter_ns() - start)


def tcp(lab, rounds):
    """one stream with datapath = auto and default offloads"""
    got = figures("one TCP stream", "Gbit/s", interleave({
        name: functools.partial(gigabits, *connect(annex(lab), set_up))
        for name, set_up in ((OURS, proxy), (ROUTING, router))}, rounds))
    got[OURS].faster(got[ROUTING])
    return got.values()
