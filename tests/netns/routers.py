# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Networks of PIM routers, with static unicast routes along shortest paths."""

import collections

from daemons import Seam6
from home import silent_address, switch
from lab import wait_for
from multicast import QUICK, SSM
from wire import JOIN_SOURCE, Receiver, Stream

RP = "2001:db8:beef:feed::1"
EMBEDDED = "ff7e:140:2001:db8:beef:feed:0:1234"
SERVE = "serve-rp = ff7e:140:2001:db8:beef:feed::/96\n"
# So that no periodic message comes to the rescue.
RARELY = "hello-interval = 30m\njoin-prune-interval = 30m\n"
CHAIN = [("sender", "r1"), ("r1", "rp"), ("rp", "r2"), ("r2", "viewer")]
PIM = 103


class Network:
    """Each link is a tuple of names. Those that begin with "r" are routers.

    Link number N has the prefix 2001:db8:N::/64, and is ethN on each node.
    Those in `tunnels` have no link-layer header.
    """

    def __init__(self, lab, *links, rp="rp", pim=RARELY, serve=SERVE,
                 tunnels=()):
        self.lab, self.links = lab, dict(enumerate(links, 1))
        self.rp, self.pim, self.serve = rp, pim, serve
        self.nodes, self.daemons = {}, {}
        self.more = collections.defaultdict(str)  # lines for [pim], by router
        self.tail = collections.defaultdict(str)  # and further sections
        self.ports = collections.defaultdict(
            lambda: "mld = yes\npim = yes\n")
        for name in sorted({name for link in links for name in link}):
            node = self.nodes[name] = lab.node(name)
            node.sysctl("conf/default/accept_dad", 0)
            node.sysctl("conf/default/keep_addr_on_down", 1)
            node.sysctl("conf/all/forwarding", int(self.is_router(name)))
        for number, link in self.links.items():
            plugs = [(self[name], f"eth{number}") for name in link]
            if number in tunnels:
                lab.tunnel(*plugs[0], *plugs[1])
            elif len(link) == 2:
                lab.cable(*plugs[0], *plugs[1])
            else:
                switch(lab, f"switch{number}", *plugs)
            for name in link:
                silent_address(self[name], self.address(name, number),
                               f"eth{number}")
        self[rp].ip(f"address add {RP} dev lo")
        self.route()

    def __getitem__(self, name):
        return self.nodes[name]

    @staticmethod
    def is_router(name):
        return name.startswith("r")

    def on(self, name):
        return [n for n, link in self.links.items() if name in link]

    def interface(self, name):
        return f"eth{self.on(name)[0]}"

    def address(self, name, number=None):
        number = number or self.on(name)[0]
        return f"2001:db8:{number}::{self.links[number].index(name) + 1}"

    def route(self, without=()):
        for name, node in self.nodes.items():
            hops, reached = {name: None}, {}
            queue = collections.deque([name])
            while queue:
                here = queue.popleft()
                for number in self.on(here):
                    reached.setdefault(f"2001:db8:{number}::/64", hops[here])
                    for other in self.links[number]:
                        if (other not in hops and self.is_router(other) and
                                number not in without):
                            hops[other] = hops[here] or self.address(
                                other, number)
                            queue.append(other)
            reached[RP] = hops.get(self.rp)
            node.ip(*(f"route replace {prefix} via {hop}"
                      for prefix, hop in reached.items() if hop))

    def start_router(self, name, without=()):
        config = QUICK + "[pim]\n" + self.pim + self.more[name]
        config += self.serve if name == self.rp else ""
        for number in self.on(name):
            if number not in without:
                config += f"[interface eth{number}]\n{self.ports[name]}"
        self.daemons[name] = Seam6(self[name], config + self.tail[name])

    def has_neighbors(self, name):
        return all(
            len(port["neighbors"]) + 1 == sum(map(
                self.is_router, self.links[int(port["interface"][3:])]))
            and port["dr"] for port in self.daemons[name].show("pim"))

    def start(self):
        for name in filter(self.is_router, self.nodes):
            self.start_router(name)
        wait_for(lambda: all(map(self.has_neighbors, self.daemons)))
        return self

    def routes(self, name, group=EMBEDDED):
        """By source, which is None for (*,G)."""
        return {route["source"]: route
                for route in self.daemons[name].show("routes")
                if route["group"] == group}

    def forwards(self, name, group=EMBEDDED):
        return any(route["oifs"]
                   for route in self.routes(name, group).values())


def stream(net, group=EMBEDDED, sender="sender", **options):
    return Stream(net[sender], group, source=net.address(sender),
                  interface=net.interface(sender), **options)


def watch(net, group=EMBEDDED, viewer="viewer", root=None, sender="sender"):
    """Joins, and waits until the tree has reached its root."""
    receiver, interface = Receiver(net[viewer]), net.interface(viewer)
    if group == SSM:
        receiver.filter(JOIN_SOURCE, group, net.address(sender), interface)
    else:
        receiver.join(group, interface)
    wait_for(lambda: net.forwards(root or net.rp, group))
    return receiver


def numbers(receiver):
    return [int(payload) for payload in receiver.payloads()]


def assert_300_of_300(net, receiver, group=EMBEDDED, sender="sender"):
    stream(net, group, sender, count=300)
    wait_for(lambda: 299 in numbers(receiver))
    assert sorted(numbers(receiver)) == list(range(300))


def assert_flows(receiver, flow):
    """Waits for 30 packets in a row, each once, all sent from now on."""
    first = flow.sent

    def steady():
        last = numbers(receiver)[-30:]
        return len(last) == 30 and last[0] >= first and last == list(
            range(last[0], last[0] + 30))
    wait_for(steady)
