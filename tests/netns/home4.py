# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The home with IPv4: dnsmasq on the router, and the hosts' DHCP clients."""

import socket
import struct

from home import Home
from lab import PATIENCE, SLOWDOWN, wait_for
from wire import PORT

NET = "192.0.2."
ROUTER4, BOX4, A4, B4, FREE4, ALL4 = (
    f"{NET}{n}" for n in (1, 2, 10, 11, 77, 255))
FAR4 = "198.51.100.2"
IPV4 = "ipv4 = yes\n"
MAY_FRAGMENT = socket.IPPROTO_IP, 10, 0  # IP_MTU_DISCOVER, IP_PMTUDISC_DONT

# In place of the clients' own, which would write the machine's resolv.conf.
SCRIPT = """#!/bin/sh
case ${reason:-$1} in
bound|BOUND)
    ip address replace ${ip:-$new_ip_address}/24 dev $interface
    ip route replace default via ${router:-$new_routers};;
RELEASE|deconfig)
    ip -4 address flush dev $interface;;
esac
echo "script: ${reason:-$1}"
"""


class Dnsmasq:
    def __init__(self, node, *options, interface="eth"):
        self.file = node.lab.file("leases")
        self.log_file = node.lab.file("dnsmasq.log")
        self.process = node.spawn([
            "dnsmasq", "--no-daemon", "--conf-file=/dev/null", "--port=0",
            "--no-ping", "--no-hosts", "--no-resolv", "--dhcp-authoritative",
            f"--interface={interface}", f"--dhcp-leasefile={self.file}",
            f"--dhcp-range={NET}100,{NET}199,255.255.255.0,1h", *options],
            self.log_file)
        wait_for(lambda: "IP range" in self.log_file.read_text())

    def leases(self):
        """Addresses by MAC address."""
        return dict(line.split()[1:3]
                    for line in self.file.read_text().splitlines())


class Client:
    def __init__(self, node, program="udhcpc", interface="eth"):
        self.node, self.interface, lab = node, interface, node.lab
        script = lab.file("script", SCRIPT)
        script.chmod(0o755)
        self.log_file = lab.file(f"{program}.log")
        self.process = node.spawn({
            "udhcpc": ["udhcpc", "-f", "-t", "0", "-T", "1", "-s", script,
                       "-i", interface],
            "dhclient": ["dhclient", "-d", "-sf", script, "--no-pid",
                         "-lf", lab.file("dhclient.leases"), "-cf",
                         lab.file("dhclient.conf", "initial-interval 1;"),
                         interface],
        }[program], self.log_file)

    def wait(self, event):
        wait_for(lambda: f"script: {event}" in
                 self.log_file.read_text().lower())

    def address(self):
        self.wait("bound")
        link, = self.node.query(f"-4 address show dev {self.interface}")
        return link["addr_info"][0]["local"]


def mapped(address):
    return f"::ffff:{address}"


def number(node, address, interface="eth"):
    """Without a frame to tell of it."""
    node.ip(f"address add {address}/24 brd + dev {interface}",
            f"route replace default via {ROUTER4}")


def set_ipv4(node, name, value):
    node.sysctl(f"../ipv4/{name}", value)


class Home4(Home):
    """No IPv6 router advertises in it."""

    def __init__(self, lab, uplink=None):
        super().__init__(lab, uplink)
        set_ipv4(self.router, "ip_forward", 1)
        self.router.ip(f"address add {ROUTER4}/24 brd + dev eth",
                       "address add 198.51.100.1/24 dev wan")
        self.far.ip(f"address add {FAR4}/24 dev eth",
                    "route add default via 198.51.100.1")
        self.own = "switch" if lab.datapath == "bridge" else "up0"

    def access_point(self, box, name, router):
        if self.lab.datapath == "bridge":
            return self.lab.cable(box, name, router)
        super().access_point(box, name, router)
        # Nor does it pass on unicast for another station.
        router.run("nft -f -", input=f"""table netdev station {{
            chain out {{
                type filter hook egress device eth priority 0;
                ether daddr != {box.mac(name)} @ll,7,1 0 drop
            }}
        }}\n""")

    def start(self, keys="", settings=""):
        return super().start(IPV4 + keys, settings)

    def numbered(self, keys="", settings=""):
        """Starts it with static addresses, which nobody has heard of."""
        self.start(keys, settings)
        number(self.box, BOX4, self.own)
        number(self.a, A4)
        number(self.b, B4)
        if self.seam6:
            self.seam6.catch_up()
        return self


def is_taken(node, address, wait=PATIENCE):
    """RFC 5227's probe."""
    return bool(node.run(
        f"arping -D -I eth -w {wait * SLOWDOWN:.0f} {address}",
        check=False).returncode)


def send_udp4(node, address, *payloads, interface="eth", source="",
              options=()):
    with node.socket(family=socket.AF_INET) as sock:
        for option in [
                (socket.SOL_SOCKET, socket.SO_BROADCAST, 1),
                (socket.SOL_SOCKET, socket.SO_BINDTODEVICE,
                 interface.encode()),
                (socket.IPPROTO_IP, socket.IP_MULTICAST_LOOP, 0), *options]:
            sock.setsockopt(*option)
        sock.bind((source, 0))
        for payload in payloads:
            sock.sendto(payload, (address, PORT))


def join4(receiver, group, interface="eth"):
    receiver.sock.setsockopt(
        socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP,
        struct.pack("4s4xI", socket.inet_aton(group),
                    receiver.node.index(interface)))
    return receiver
