# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""What stands between the uplink and the segments."""

from daemons import Seam6
from home4 import set_ipv4

SEGMENTS = ("eth0", "eth1", "eth2")
MAC = "02:00:00:00:0b:00"

REVERSE_PATH = """table ip6 wall { chain early {
    type filter hook prerouting priority 0;
    icmpv6 type { nd-router-advert, nd-neighbor-solicit } accept
    fib saddr . iif oif missing drop
}; }\n"""

CONNTRACK = """table ip6 docker { chain relay {
    type filter hook forward priority 0;
    ct state established accept
}; }\n"""


class Bridge:
    """It floods all multicast, and has a cable for any kind of uplink."""

    interface, uplink_is_real = "br0", False

    def __init__(self, node, setting):
        node.ip(f"link add br0 address {MAC} type bridge mcast_snooping 0")
        node.sysctl("conf/br0/accept_ra", int(setting.box_takes_ras))
        for port in "up0", *SEGMENTS:
            node.sysctl(f"conf/{port}/disable_ipv6", 1)
            node.ip(f"link set {port} master br0 up")
        node.ip("link set br0 up")

    def restart(self, how):
        pass


class Proxy:
    interface, uplink_is_real = "up0", True

    def __init__(self, node, setting):
        if setting.box_has_bridge:
            node.ip("link set eth0 name lower", "link add eth0 type bridge",
                    "link set lower master eth0 up")
            node.run("sysctl net.bridge.bridge-nf-call-ip6tables=1")
            node.run("nft -f -", input=CONNTRACK)
        node.sysctl("conf/all/forwarding", int(setting.box_forwards))
        set_ipv4(node, "ip_forward", int(setting.box_forwards))
        node.sysctl("conf/up0/accept_ra", 2 * setting.box_takes_ras)
        for port in SEGMENTS:
            node.sysctl(f"conf/{port}/accept_ra", 0)
            node.sysctl(f"conf/{port}/disable_ipv6",
                        int(not setting.box_ipv6_downstream))
        if setting.box_checks_reverse_path:
            node.run("nft -f -", input=REVERSE_PATH)
            set_ipv4(node, "conf/all/rp_filter", 1)
        node.ip(*(f"link set {port} up" for port in ("up0", *SEGMENTS)))
        self.config = (
            f"[proxy]\nupstream = up0\ndownstream = {' '.join(SEGMENTS)}\n"
            f"ipv4 = {'no' if setting.point_to_point else 'yes'}\n"
            f"snooping = {'yes' if setting.snooping else 'no'}\n")
        self.seam6 = Seam6(node, self.config)

    def restart(self, how):
        getattr(self.seam6, how)()
        self.seam6 = Seam6(self.seam6.node, self.config)
