# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""A home, and what happens in it.

                                       eth0 --- hub
    router --- hub --- up0  box        eth1 --- hub
                                       eth2 --- hub

Each host has a cable to one of the hubs, which are named after the box's
ports. A point-to-point uplink has no hub. Both homes get the same addresses.
"""

import itertools
import select

from scapy.layers import dhcp6
from scapy.layers.inet6 import ICMPv6MLQuery2

from compare.boxes import MAC, SEGMENTS
from compare.ipv4 import address_of
from daemons import radvd
from home import FAR, silent_address
from home4 import FAR4, ROUTER4, number, set_ipv4
from lab import wait_for
from multicast import mld
from wire import Receiver, Tap

HOSTS = ("a", "b", "c", "d")
GROUPS = ("ff02::fb", "ff05::c", "ff3e::1234")


def hurry(node, interface):
    """As any host behaves, but in seconds where that takes a minute."""
    for name, value in [("base_reachable_time_ms", 2000),
                        ("delay_first_probe_time", 1),
                        ("retrans_time_ms", 300)]:
        node.sysctl(f"neigh/{interface}/{name}", value)
        set_ipv4(node, f"neigh/{interface}/{name}", value)
    set_ipv4(node, f"conf/{interface}/arp_evict_nocarrier", 0)
    for name, value in [("router_solicitation_interval", 1),
                        ("router_solicitation_max_interval", 4),
                        ("accept_ra_rt_info_max_plen", 64),
                        ("ndisc_evict_nocarrier", 0)]:
        node.sysctl(f"conf/{interface}/{name}", value)


class Member:
    """A node that sends and receives."""

    def __init__(self, node, number, interface="eth"):
        self.node, self.number, self.interface = node, number, interface
        self.mac = f"02:00:00:00:{number:02x}:00"
        self.receiver, self.groups = Receiver(node), {}
        self.segment = self.radvd = None
        self.awake, self.delegation = True, None


class World:
    def __init__(self, lab, setting, make_box):
        self.lab, self.setting = lab, setting
        self.hosts, self.serials = {}, itertools.count()
        self.wiring = lab.node("wiring")
        self.wiring.sysctl("conf/default/disable_ipv6", 1)
        self.router = Member(lab.node("router"), 0)
        self.own = Member(lab.node("box"), 0xb, make_box.interface)
        self.wire_up(setting.uplink if make_box.uplink_is_real else "cable")
        self.box = make_box(self.own.node, setting)
        hurry(self.own.node, self.own.interface)
        self.prefix, self.routers = 1, 0
        number(self.own.node, address_of(self.own), self.own.interface)
        self.router.node.ip(f"address add {FAR} dev lo",
                            f"address add {FAR4} dev lo",
                            f"address add {ROUTER4}/24 brd + dev eth")
        self.replace_router()
        self.follow_carriers()

    def wire_up(self, uplink):
        box, router = self.own.node, self.router.node
        router.sysctl("conf/default/accept_dad", 0)
        router.sysctl("conf/default/addr_gen_mode", 1)
        self.has_tunnel = "tunnel" in uplink
        for port in SEGMENTS if self.has_tunnel else ("up0", *SEGMENTS):
            snoops = port == "up0" and uplink == "snooping switch"
            self.wiring.ip(f"link add hub-{port} up type bridge mcast_snooping"
                           f" {int(snoops)} mcast_mld_version 2")
            self.plug(box, port, port, port)
            box.ip(f"link set {port} down")
        if self.has_tunnel:
            self.lab.tunnel(box, "up0", router, passes=lambda packet: not (
                "mute" in uplink and packet[6] == 58 and
                packet[40] in (135, 136)))
            box.ip("link set up0 down")
        else:
            self.plug(router, "eth", "router", "up0")
            box.ip(f"link set up0 address {MAC}")
        if uplink == "station":
            self.wiring.run("nft -f -", input=f"""table netdev station {{
                chain in {{
                    type filter hook ingress device up0 priority 0;
                    ether saddr != {MAC} drop
                }}
            }}\n""")

    def plug(self, node, interface, name, segment):
        self.lab.cable(self.wiring, name, node, interface)
        self.wiring.ip(f"link set {name} master hub-{segment}")

    def follow_carriers(self):
        used = {host.segment for host in self.awake().values()}
        self.wiring.ip(*(
            f"link set {segment} "
            f"{'up' if self.setting.always_on or segment in used else 'down'}"
            for segment in SEGMENTS))

    def awake(self):
        return {name: host for name, host in self.hosts.items() if host.awake}

    def member(self, name):
        return {"router": self.router, "box": self.own, **self.hosts}[name]

    def works(self, probe):
        return probe.attempt(self)

    def advertise(self, more=""):
        if self.router.radvd:
            self.router.radvd.kill()
        self.router.radvd = radvd(self.router.node, f"""{more}
            prefix 2001:db8:{self.prefix}::/64 {{
                AdvOnLink {'on' if self.setting.on_link else 'off'}; }};""")

    def route_delegation(self, host):
        self.router.node.ip(
            f"route replace 2001:db8:d{host.number}::/48 "
            f"via fe80::ff:fe00:{host.number}00 dev eth")

    def forget_dead_routers(self):
        """A kernel that forwards does not test its routers, so a tool must."""
        members = [host for host in self.hosts.values() if host.radvd]
        for member in members + [self.own] * self.setting.box_forwards:
            for dead in range(1, self.routers):
                member.node.run(f"ip -6 route del default via fe80::e:{dead}"
                                f" dev {member.interface}", check=False)

    def send_reply(self, host):
        reply = dhcp6.DHCP6_Reply() / dhcp6.DHCP6OptIA_PD(iapdopt=[
            dhcp6.DHCP6OptIAPrefix(prefix=f"2001:db8:d{host.number}::",
                                   plen=48, preflft=3600, validlft=7200)])
        with self.router.node.socket() as server, host.node.socket() as client:
            server.bind(("::", 547))
            client.bind(("::", 546))
            to = f"fe80::ff:fe00:{host.number}00", 546, 0, (
                self.router.node.index())
            wait_for(lambda: server.sendto(bytes(reply), to) and
                     select.select([client], [], [], 0.1)[0])

    def possible(self):
        """The events that could come next, by kind."""
        awake, alive = self.awake(), bool(self.router.radvd)
        places = SEGMENTS + ("up0",) * (not self.setting.point_to_point)
        plain = [name for name, host in awake.items() if not host.radvd]
        arguments = {
            "join": [(name, segment) for segment in places for name in
                     [name for name in HOSTS if name not in self.hosts][:1]],
            "move": [(name, segment, noticed) for name, host in awake.items()
                     for segment in places if segment != host.segment
                     # A switch that snoops has to be told, too.
                     for noticed in (True, bool(host.groups) or
                                     "snooping" in self.setting.uplink or
                                     self.setting.box_has_bridge and
                                     segment == "eth0")],
            "sleep": [(name,) for name in plain if len(awake) > 1],
            "wake": [(name, segment) for name in self.hosts
                     if name not in awake for segment in places],
            "listen": list(itertools.product(awake, GROUPS)),
            "become_stub_router": [(name,) for name in plain],
            "delegate": [(name, how) for name, host in awake.items()
                         if alive and not host.delegation
                         for how in ("by hand", "by DHCP")],
            "kill_router": [()] * alive,
            "replace_router": [()],
            "renumber": [(True,), (False,)] * alive,
            "replug": [(port,) for port in places],
            "restart": [("kill",), ("stop",)],
        }
        return {kind: [(kind, *each) for each in choices]
                for kind, choices in arguments.items()}

    # The events.

    def join(self, name, segment):
        host = self.hosts[name] = Member(self.lab.node(name),
                                         1 + HOSTS.index(name))
        host.segment = segment
        host.node.sysctl("conf/default/disable_ipv6", 1)
        host.node.sysctl("conf/all/force_mld_version",
                         self.setting.mld_version % 2)
        self.plug(host.node, "eth", f"host-{name}", segment)
        host.node.ip(f"link set eth address {host.mac}")
        hurry(host.node, "eth")
        number(host.node, address_of(host))
        self.follow_carriers()
        host.node.sysctl("conf/eth/disable_ipv6", 0)

    def move(self, name, segment, noticed):
        """With its MAC address and its caches."""
        if noticed:
            self.sleep(name)
        self.wake(name, segment, solicits=False)

    def sleep(self, name):
        self.hosts[name].awake = False
        self.wiring.ip(f"link set host-{name} down")
        self.follow_carriers()

    def wake(self, name, segment, solicits=True):
        host = self.hosts[name]
        host.awake, host.segment = True, segment
        self.follow_carriers()
        self.wiring.ip(f"link set host-{name} master hub-{segment} up")
        if solicits:  # as its network manager would see to
            host.node.sysctl("conf/eth/disable_ipv6", 1)
            host.node.sysctl("conf/eth/disable_ipv6", 0)

    def listen(self, name, group):
        """Or stops, if it does."""
        host = self.hosts[name]
        if receiver := host.groups.pop(group, None):
            receiver.sock.close()
        else:
            host.groups[group] = Receiver(host.node, port=0).join(group)

    def become_stub_router(self, name):
        """As for a Thread network: a prefix for the link, and one behind."""
        host = self.hosts[name]
        host.node.sysctl("conf/eth/accept_ra", 2)
        host.node.ip(f"address add fd00:{host.number}:1::1 dev lo")
        host.node.sysctl("conf/all/forwarding", 1)
        silent_address(host.node, f"fd00:{host.number}::1")
        host.radvd = radvd(host.node, f"""AdvDefaultLifetime 0;
            prefix fd00:{host.number}::/64 {{}};
            route fd00:{host.number}:1::/64 {{}};""")
        self.forget_dead_routers()

    def delegate(self, name, how):
        """The router routes a prefix to the host."""
        host = self.hosts[name]
        host.delegation = how
        host.node.ip(f"address add 2001:db8:d{host.number}::1 dev lo")
        self.route_delegation(host)
        if how == "by DHCP":
            self.send_reply(host)
        if host.segment == "up0":  # the Reply has not passed the box
            host.delegation = "by hand"

    def kill_router(self):
        if self.router.radvd:
            self.router.radvd.kill()
        self.router.radvd = None
        self.router.node.sysctl("conf/eth/disable_ipv6", 1)

    def replace_router(self):
        self.kill_router()
        self.routers += 1
        node = self.router.node
        if not self.has_tunnel:
            node.ip(f"link set eth address 02:00:00:00:0e:{self.routers:02x}")
        node.sysctl("conf/eth/disable_ipv6", 0)
        hurry(node, "eth")
        silent_address(node, f"fe80::e:{self.routers}")
        silent_address(node, f"2001:db8:{self.prefix}::1")
        for host in self.hosts.values():
            if host.delegation:
                self.route_delegation(host)
        self.advertise()
        self.forget_dead_routers()
        if self.setting.uplink == "snooping switch":
            query = mld(ICMPv6MLQuery2(mrd=100, QRV=2, QQIC=125), "ff02::1",
                        f"fe80::e:{self.routers}")
            query.src, query.dst = node.mac(), "33:33:00:00:00:01"
            Tap(node).send(query)

    def renumber(self, says_so):
        old, self.prefix = f"2001:db8:{self.prefix}::", self.prefix + 1
        self.router.node.ip(f"address del {old}1/64 dev eth")
        silent_address(self.router.node, f"2001:db8:{self.prefix}::1")
        self.advertise(f"prefix {old}/64 {{ AdvValidLifetime 0; "
                       "AdvPreferredLifetime 0; };" if says_so else "")

    def replug(self, port):
        self.wiring.ip(f"link set {port} down", f"link set {port} up")
        self.follow_carriers()

    def restart(self, how):
        self.box.restart(how)
        for host in self.hosts.values():
            if host.delegation and how == "stop":  # the maps have gone
                host.delegation = "by hand"
