# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The forwarding rig. Each contender has a copy of its own.

    sender --- relay --- in  box  out0 --- sinks
                                  out1 ---
"""

import dataclasses
import os
import pathlib
import socket
import statistics
import subprocess
import tempfile

import plan
import xdp
from lab import Lab, wait_for
from measure import pinned

PORT = 9
SAMPLE_MILLISECONDS = 10


@dataclasses.dataclass(frozen=True)
class Traffic:
    destination: str
    spread: int = 1  # over how many addresses, from `destination` on
    ports: int = 1  # that must each get every packet
    cores: int = 1  # that can send at once

    @property
    def is_multicast(self):
        return self.destination.startswith("ff")

    @property
    def is_ipv4(self):
        return "." in self.destination


def annex(lab, datapath="auto"):
    """A lab with a datapath of its own, which ends with `lab`."""
    inner = Lab(pathlib.Path(tempfile.mkdtemp(dir=lab.directory)), datapath)
    lab.keep(inner.stack)
    return inner


def host_node(lab, name):
    """Its addresses are ready at once, and it looks for no router."""
    node = lab.node(name)
    node.sysctl("conf/default/accept_dad", 0)
    node.sysctl("conf/default/accept_ra", 0)
    return node


def mute_node(lab, name):
    node = lab.node(name)
    node.sysctl("conf/default/disable_ipv6", 1)
    return node


def raw_cable(one, name, other, other_name, cores=1):
    """Whole checksums and NAPI at both ends, whoever the contender is.

    As on a network card, each core has a queue of its own.
    """
    one.lab.cable(one, name, other, other_name,
                  f"numtxqueues {cores} numrxqueues {cores}")
    for node, interface in (one, name), (other, other_name):
        node.run(f"ethtool -K {interface} tx off gro on")
        for core in sorted(os.sched_getaffinity(0))[-cores:] * (cores > 1):
            queue = f"/sys/class/net/{interface}/queues/tx-{core % cores}"
            mask = f"{1 << core % 32:x}" + ",0" * (core // 32)
            node.run(["unshare", "--mount", "sh", "-ec", "mount -t sysfs - "
                      f"/sys; echo {mask} >{queue}/xps_cpus"])


def inject(node, interface, frames):
    frames = list(frames)
    with node.socket(socket.SOCK_RAW, socket.AF_PACKET) as sock, pinned():
        sock.bind((interface, 0))
        for frame in frames:
            sock.send(frame)


def neighbor(address, mac, interface):
    return f"neighbor replace {address} lladdr {mac} dev {interface}"


class Rig:
    def __init__(self, lab, traffic):
        self.lab = lab = annex(lab)
        self.traffic, self.seam6, self.sent = traffic, None, 0
        self.sender, self.box = host_node(lab, "sender"), host_node(lab, "box")
        relay, self.sinks = mute_node(lab, "relay"), mute_node(lab, "sinks")

        # One port more has no listener, so a box that floods is found out.
        self.shares = [1] * traffic.ports + [0] * traffic.is_multicast
        self.outs = [f"out{n}" for n in range(len(self.shares))]
        raw_cable(self.sender, "eth", relay, "eth", traffic.cores)
        raw_cable(relay, "in", self.box, "in", traffic.cores)
        for name in self.outs:
            raw_cable(self.box, name, self.sinks, name, traffic.cores)
        xdp.redirect(relay, "eth", "in", "scatter", traffic.spread)
        self.arrived = xdp.sink(self.sinks, self.outs)

        self.box.ip(f"link set in address {plan.BOX_MAC}")
        self.sender.ip(f"link set eth address {plan.SENDER_MAC}",
                       f"address add {plan.SENDER}/64 dev eth",
                       f"address add {plan.SENDER_4}/24 dev eth")
        self.address_frames_to(plan.BOX_MAC)
        self.sender.ip(f"route add default via {plan.BOX}")
        self.socks = [self.udp_socket(self.sender)
                      for _ in range(traffic.cores)]
        for sock in self.socks:
            if traffic.is_multicast:
                sock.setsockopt(socket.IPPROTO_IPV6,
                                socket.IPV6_MULTICAST_HOPS, 8)
            sock.connect((traffic.destination, PORT))

    def udp_socket(self, node):
        return node.socket(family=socket.AF_INET if self.traffic.is_ipv4
                           else socket.AF_INET6)

    def address_frames_to(self, mac):
        self.sender.ip(*(neighbor(address, mac, "eth") for address in
                         (plan.BOX, plan.BOX_4, plan.HOST_4, plan.host(0))))

    def end_at_box(self, arrived):
        self.arrived, self.shares = arrived, [1]

    def send(self, size, milliseconds, cores=1):
        """Returns the cost, and a function: what is each port short of?"""
        headers = 14 + (20 if self.traffic.is_ipv4 else 40) + 8
        before = self.arrived()
        senders = []
        for core, sock in enumerate(self.socks[:cores]):
            with pinned(core=core):
                senders.append(subprocess.Popen(
                    [xdp.BUILT / "send", str(size - headers),
                     str(milliseconds)], stdin=sock, stdout=subprocess.PIPE))
        counts, costs = zip(*(
            map(float, sender.communicate(timeout=30)[0].split())
            for sender in senders))
        sent, cost = sum(counts), statistics.mean(costs)
        self.sent += sent
        return cost, lambda: [
            int(sent * share) - (now - then)
            for share, now, then in zip(self.shares, self.arrived(), before)]

    def settle(self):
        """Waits until the box has learnt all that it needs."""
        try:
            wait_for(lambda: not any(self.send(64, 1)[1]()), 20)
        except AssertionError:
            self.cost(64)

    def cost(self, size=64, milliseconds=SAMPLE_MILLISECONDS, cores=1):
        """Nanoseconds for each frame of `size` octets, the rig's included."""
        cost, missing = self.send(size, milliseconds, cores)
        try:
            wait_for(lambda: not any(missing()), 1)
        except AssertionError:
            raise AssertionError(
                f"packets missing on each port: {missing()}") from None
        return cost
