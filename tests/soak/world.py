# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The soak's networks, and what can happen to them.

One is the proxied link of home4.py. The other is routed, and has two RPs on
one address:

    sender --- r1 --- rp --- rb --- r2 --- viewer
"""

import itertools

from daemons import SEAM6, Seam6
from home import FAR, PREFIX, ROUTER
from home4 import A4, B4, BOX4, FAR4, FREE4, IPV4, ROUTER4, Home4, number
from lab import end, wait_for
from multicast import QUICK
from routers import EMBEDDED, RP, SERVE, Network
from wire import Receiver, send_udp

GROUPS = [f"{EMBEDDED[:-1]}{n}" for n in range(8)]
ROAMER = PREFIX + "77"
ROAMS = f"{ROAMER}/64 dev eth nodad", f"{FREE4}/24 dev eth"
TAPS = "downstream = tap*\n"
MLD = "query-interval = 4s\n"
PIM = ("hello-interval = 1s\njoin-prune-interval = 2s\nbsr = yes\n"
       "keepalive-period = 5s\nregister-suppression-time = 2s\n")

# A reload draws some of these for the proxy, and one extra for any box.
KEYS = [IPV4, "firewall = yes\n", "advertise = yes\n", "ra-guard = yes\n",
        "dns = 2001:db8:f::53\n"]
EXTRAS = ["", "[interface spare]\nmld = yes\n",
          f"[interface spare]\nmld = yes\npim = yes\njoin = {GROUPS[0]}\n",
          "[interface spare]\nvlanhello = yes\n",
          "[interface spare]\nanswer = 2001:db8:a::/80\n"]

# Never restarted, so that what leaks slowly has time to show.
VETERAN = "rp"


def routed(lab):
    net = Network(lab, ("sender", "r1"), ("r1", "rp"), ("rp", "rb"),
                  ("rb", "r2"), ("r2", "viewer"), pim=PIM, serve="")
    net["rb"].ip(f"address add {RP} dev lo")
    for name in "rp", "rb":
        net.more[name] = (f"{SERVE}anycast-rp = {RP} {net.address('rp', 3)} "
                          f"{net.address('rb', 3)}\n")
    return net.start()


class World:
    def __init__(self, lab, rng):
        self.lab, self.rng, self.probes = lab, rng, itertools.count()
        self.home = home = Home4(lab).ready(TAPS + QUICK + MLD)
        self.net = net = routed(lab)
        self.daemons = {"box": home.seam6, **net.daemons}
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
        number(home.box, BOX4, "up0")
        number(home.a, A4)
        number(home.b, B4)

        self.sources = {home.a: (home.router, "eth", ROUTER),
                        home.b: (home.router, "eth", ROUTER),
                        net["viewer"]: (net["sender"], "eth1",
                                        net.address("sender"))}
        self.members, self.tracers, self.taps = {}, {}, set()
        self.guest, self.roamer = lab.node("guest"), home.a
        self.roamer.ip(*(f"address add {each}" for each in ROAMS))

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
                group, "eth5" if host is self.net["viewer"] else "eth")
        self.send(host, group, b"noise")
        return f"{host.name} {'leaves' if member else 'joins'} {group}"

    def move(self):
        self.roamer.ip(*(f"address del {each}" for each in ROAMS))
        self.roamer = (self.home.b if self.roamer is self.home.a
                       else self.home.a)
        self.roamer.ip(*(f"address add {each}" for each in ROAMS))
        self.roamer.pings(FAR, f"-I {ROAMER}", wait=0.1)
        self.roamer.pings(FAR4, f"-I {FREE4}", wait=0.1)
        return f"the roamer moves to {self.roamer.name}"

    def flap(self):
        name = self.rng.choice(list(self.daemons))
        port = self.rng.choice(self.ports[name])
        self.daemons[name].node.ip(f"link set {port} down",
                                   f"link set {port} up")
        # The kernel has dropped the routes through the port.
        if name == "box":
            self.home.box.ip(f"route replace default via {ROUTER4}")
        else:
            self.net.route()
        return f"{port} of {name} flaps"

    def plug(self, tap=None):
        """Or unplugs, if the pattern's port is there."""
        tap = tap or f"tap{self.rng.randrange(3)}"
        self.taps ^= {tap}
        if tap in self.taps:
            self.lab.cable(self.home.box, tap, self.guest, tap)
        else:
            self.home.box.ip(f"link del {tap}")
        return f"{tap} {'comes' if tap in self.taps else 'goes'}"

    def trace(self, name=None):
        """Or ends the trace, if one runs."""
        name = name or self.rng.choice(list(self.daemons))
        if tracer := self.tracers.pop(name, None):
            end(tracer)
        else:
            self.tracers[name] = self.daemons[name].node.spawn(
                [SEAM6, "trace"], self.lab.file("trace.log"))
        return f"a trace on {name} {'ends' if tracer else 'begins'}"

    def reload(self):
        name = self.rng.choice(["box", "box", *self.daemons])
        keys = "".join(key for key in KEYS
                       if name == "box" and self.rng.random() < 0.6)
        extra = self.rng.choice(EXTRAS)
        self.files[name].write_text("[nonsense]\n")
        assert self.daemons[name].cli("reload", check=False).returncode == 1
        self.files[name].write_text(
            self.texts[name].replace(IPV4, keys) + extra)
        self.daemons[name].cli("reload")
        return f"{name} reloads with {keys + extra!r}"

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
        """Back to how it began. All traffic must flow before and after."""
        self.wait_for_traffic()
        for name in list(self.tracers):
            self.trace(name)
        for tap in sorted(self.taps):
            self.plug(tap)
        for name, seam6 in self.daemons.items():
            self.files[name].write_text(self.texts[name])
            seam6.cli("reload")
        self.wait_for_traffic()

    def wait_for_traffic(self):
        addresses = [ROAMER, self.home.a.global_, self.home.b.global_]
        if IPV4 in self.files["box"].read_text():
            addresses += FREE4, A4, B4
        for address in addresses:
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
