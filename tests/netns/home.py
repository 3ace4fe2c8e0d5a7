# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The layout that most tests use.

                                       eth0 --- a
    far --- wan  router  eth --- up0  box
                                       eth1 --- b
"""

from scapy.layers.inet6 import ICMPv6ND_RA, IPv6
from scapy.layers.l2 import Ether

from daemons import Seam6, radvd
from lab import wait_for

PREFIX = "2001:db8:1::"
ROUTER = PREFIX + "1"
FAR = "2001:db8:f::2"
ADVERT = f"prefix {PREFIX}/64 {{}};"
PROXY = "[proxy home]\nupstream = up0\ndownstream = eth0 eth1\n"
ONE_PORT = "[proxy home]\nupstream = up0\ndownstream = eth0\n"
PHONE, PHONE_MAC = "fe80::7", "02:00:00:00:00:07"


class Home:
    def __init__(self, lab, uplink=None):
        self.lab = lab
        self.far, self.router, self.box, self.a, self.b = (
            lab.node(name) for name in ("far", "router", "box", "a", "b"))
        self.router.sysctl("conf/all/forwarding", 1)
        self.router.sysctl("conf/default/accept_dad", 0)
        self.far.sysctl("conf/default/accept_dad", 0)
        (uplink or self.access_point)(self.box, "up0", self.router)
        lab.cable(self.box, "eth0", self.a)
        lab.cable(self.box, "eth1", self.b)
        lab.cable(self.router, "wan", self.far)
        self.router.ip(f"address add {ROUTER}/64 dev eth",
                       "address add 2001:db8:f::1/64 dev wan")
        self.far.ip(f"address add {FAR}/64 dev eth",
                    "route add default via 2001:db8:f::1")

    def access_point(self, box, name, router):
        """An uplink that takes frames from the box's own address only."""
        self.lab.cable(box, name, router)
        router.run("nft -f -", input=f"""table netdev station {{
            chain in {{
                type filter hook ingress device eth priority 0;
                ether saddr != {box.mac(name)} drop
            }}
        }}\n""")

    def advertise(self, body=ADVERT):
        self.radvd = radvd(self.router, body)
        return self

    def start(self, keys="", settings=""):
        if self.lab.datapath == "bridge":
            return self.bridge()
        self.seam6 = Seam6(self.box, PROXY + keys, settings=settings)
        self.seam6.wait_forwarding()
        return self

    def bridge(self):
        """The oracle: a Linux bridge in seam6's place."""
        self.seam6 = None
        self.box.ip("link add switch up type bridge mcast_snooping 0", *(
            f"link set {port} master switch"
            for port in ("up0", "eth0", "eth1")))
        for host in self.a, self.b:
            host.sysctl("conf/eth/disable_ipv6", 1)
            host.sysctl("conf/eth/disable_ipv6", 0)
        return self

    def ready(self, keys="", settings=""):
        """Starts it all, and waits until the hosts have their addresses."""
        self.advertise().start(keys, settings)
        self.a.global_, self.b.global_ = self.a.address(), self.b.address()
        if self.seam6:
            self.seam6.catch_up()
        return self


def silent_address(host, address, interface="eth"):
    """Gives the host an address without a frame to tell of it."""
    host.ip(f"address add {address}/64 dev {interface} nodad")
    return address


def switch(lab, name, *plugs, options="mcast_snooping 0"):
    """A Linux bridge with a cable to each (node, interface)."""
    node = lab.node(name)
    node.sysctl("conf/default/disable_ipv6", 1)
    node.ip(f"link add br0 up type bridge {options}")
    node.ports = 0
    for other, interface in plugs:
        plug(node, other, interface)
    return node


def plug(bridge, other, interface):
    bridge.ports += 1
    bridge.lab.cable(bridge, f"p{bridge.ports}", other, interface)
    bridge.ip(f"link set p{bridge.ports} master br0")


def failed_dad(node, address, interface="eth"):
    node.ip(f"address add {address}/64 dev {interface}")

    def settled():
        return [a for a in node.addresses(interface) if a["local"] == address
                and (a.get("dadfailed") or not a.get("tentative"))]
    return wait_for(settled)[0].get("dadfailed", False)


def stray_ra(**fields):
    return (Ether(src=PHONE_MAC, dst="33:33:00:00:00:01") /
            IPv6(src=PHONE, dst="ff02::1") /
            ICMPv6ND_RA(**fields))


def no_neighbor_discovery(packet):
    return not (packet[6] == 58 and packet[40] in (135, 136))


def by_hand(home, gateway):
    """No RAs: all is set on the box, and on the hosts."""
    home.box.ip(f"address add {PREFIX}2/64 dev up0 nodad",
                f"route add default {gateway} dev up0")
    silent_address(home.a, PREFIX + "a")
    home.a.ip(f"route add default via {ROUTER}")
    return PREFIX + "a"


def containers(lab, box):
    container = lab.node("container")
    lab.cable(box, "docker0", container)
    box.sysctl("conf/all/forwarding", 1)
    box.ip(f"address add {PREFIX}c:0:0:1/80 dev docker0 nodad")
    container.ip(f"address add {PREFIX}c:0:0:2/80 dev eth nodad",
                 f"route add default via {PREFIX}c:0:0:1")
    box.link_local("docker0")
    return container, "2001:db8:1:0:c::2"
