# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The soak's networks, and what can happen to them.

One is the proxied link of home.py. The other is routed:

    sender --- r1 --- rp --- r2 --- viewer
"""

import itertools

from daemons import Seam6
from home import FAR, PREFIX, ROUTER, Home, silent_address
from lab import wait_for
from multicast import QUICK
from routers import EMBEDDED, Network
from wire import Receiver, send_udp

GROUPS = [f"{EMBEDDED[:-1]}{n}" for n in range(8)]
ROAMER = PREFIX + "77"
MLD = "query-interval = 4s\n"
PIM = ("hello-interval = 1s\njoin-prune-interval = 2s\n"
       "keepalive-period = 5s\nregister-suppression-time = 2s\n")

EXTRAS = ["", "[interface spare]\nmld = yes\n",
          "[interface spare]\nvlanhello = yes\n",
          "[interface spare]\nanswer = 2001:db8:a::/80\n"]

# Never restarted, so that what leaks slowly has time to show.
VETERAN = "rp"


class World:
    def __init__(self, lab, rng):
        self.rng, self.probes = rng, itertools.count()
        self.home = home = Home(lab).ready(QUICK + MLD)
        self.net = net = Network(lab, ("sender", "r1"), ("r1", "rp"),
                                 ("rp", "r2"), ("r2", "viewer"), pim=PIM)
        self.daemons = {"box": home.seam6, **net.start().daemons}
        self.texts = {name: seam6.config.read_text()
                      for name, seam6 in self.daemons.items()}
        self.ports = {name: list(seam6.states())
                      for name, seam6 in self.daemons.items()}
        self.files = {name: seam6.config
                      for name, seam6 in self.daemons.items()}
        for seam6 in self.daemons.values():
            lab.cable(seam6.node, "spare", seam6.node, "spare-end")
        for node in home.box, home.a, home.b:
            node.sysctl("conf/all/keep_addr_on_down", 1)

        self.sources = {home.a: (home.router, "eth", ROUTER),
                        home.b: (home.router, "eth", ROUTER),
                        net["viewer"]: (net["sender"], "eth1",
                                        net.address("sender"))}
        self.members, self.roamer = {}, home.a
        silent_address(self.roamer, ROAMER)

    def send(self, host, group, payload):
        node, interface, source = self.sources[host]
        send_udp(node, group, payload, interface=interface, source=source)

    def join(self):
        """Or leaves, if the host is a member."""
        host = self.rng.choice(list(self.sources))
        group = self.rng.choice(GROUPS)
        if member := self.members.pop((host, group), None):
            member.sock.close()
        else:
            self.members[host, group] = Receiver(host).join(
                group, "eth4" if host is self.net["viewer"] else "eth")
        self.send(host, group, b"noise")
        return f"{host.name} {'leaves' if member else 'joins'} {group}"

    def move(self):
        self.roamer.ip(f"address del {ROAMER}/64 dev eth")
        self.roamer = (self.home.b if self.roamer is self.home.a
                       else self.home.a)
        self.roamer.ip(f"address add {ROAMER}/64 dev eth nodad")
        self.roamer.pings(FAR, f"-I {ROAMER}", wait=0.1)
        return f"the roamer moves to {self.roamer.name}"

    def flap(self):
        name = self.rng.choice(list(self.daemons))
        port = self.rng.choice(self.ports[name])
        self.daemons[name].node.ip(f"link set {port} down",
                                   f"link set {port} up")
        if name != "box":
            self.net.route()  # the kernel has dropped those through the port
        return f"{port} of {name} flaps"

    def reload(self):
        name = self.rng.choice(list(self.daemons))
        extra = self.rng.choice(EXTRAS)
        self.files[name].write_text("[nonsense]\n")
        assert self.daemons[name].cli("reload", check=False).returncode == 1
        self.files[name].write_text(self.texts[name] + extra)
        self.daemons[name].cli("reload")
        return f"{name} reloads with {extra!r}"

    def restart(self):
        """LeakSanitizer speaks only when a controller is stopped in order."""
        name = self.rng.choice([n for n in self.daemons if n != VETERAN])
        old, killed = self.daemons[name], self.rng.random() < 0.6
        assert old.process.poll() is None, old.log()
        if killed:
            old.kill()
        else:
            old.stop()
            assert old.process.returncode == 0, old.log()
        self.daemons[name] = Seam6(old.node,
                                   arguments=["-c", self.files[name]])
        return f"{name} is {'killed' if killed else 'stopped'} and started"

    def calm(self):
        """Back to the first configurations, and until all traffic flows."""
        for name, seam6 in self.daemons.items():
            self.files[name].write_text(self.texts[name])
            seam6.cli("reload")
        for address in ROAMER, self.home.a.global_, self.home.b.global_:
            wait_for(lambda: self.home.far.pings(address, wait=0.5), 60)
        for (host, group), member in self.members.items():
            probe = b"%d" % next(self.probes)
            wait_for(lambda: self.send(host, group, probe) or
                     probe in member.payloads(), 60)

    def drain(self):
        for member in self.members.values():
            member.sock.close()
        for seam6 in self.daemons.values():
            wait_for(lambda: not seam6.groups() and not seam6.show("routes"),
                     60)
