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
        self.seam6 = Seam6(self.box, PROXY + keys, settings=settings)
        self.seam6.wait_forwarding()
        return self

    def ready(self, keys="", settings=""):
        """Starts it all, and waits until the hosts have their addresses."""
        self.advertise().start(keys, settings)
        self.a.global_, self.b.global_ = self.a.address(), self.b.address()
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
            ICMPv6ND_RA(routerlifetime=0, **fields))
