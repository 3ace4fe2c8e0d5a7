# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The contenders. Each sets up the box of a rig for the rig's traffic."""

import ctypes
import socket
import struct

import plan
import xdp
from daemons import Seam6
from lab import wait_for
from rig import PORT, inject, neighbor

SO_ATTACH_FILTER, SO_MEMINFO, BPF_RET = 26, 55, 6

# One port may fill only part of a table.
ROOMY = "max-neighbors = 32768\nmax-groups = 32768\n"

# Snooping starts soon, and no listener has to answer a Query to stay.
MLD = "[mld]\nquery-interval = 60m\nquery-response-interval = 200ms\n"

RULES = """table inet home { chain forward {
    type filter hook forward priority filter; policy drop;
    ct state established,related accept
    iifname "in" oifname "out0" accept
}; }
"""


def drop(rig):
    rig.end_at_box(xdp.sink(rig.box, ["in"]))


def bare_redirect(rig):
    xdp.redirect(rig.box, "in", "out0")


def bare_look_up(rig):
    xdp.redirect(rig.box, "in", "out0", "look_up")


def bare_tc(rig):
    xdp.bare_tc(rig.box, "in", rig.outs[:rig.traffic.ports])


def idle_tc(rig):
    xdp.idle_tc(rig.box, ["in"], xdp.TCX_INGRESS)


def idle_egress(rig):
    """The box's own packets need a program on the way out of each port."""
    xdp.idle_tc(rig.box, rig.outs, xdp.TCX_EGRESS)


def two_hooks(rig):
    bare_tc(rig)
    idle_egress(rig)


def policy_routing(rig):
    """With any rule, a burst no longer shares one route look-up."""
    routing(rig)
    family = 4 if rig.traffic.is_ipv4 else 6
    rig.box.run(f"ip -{family} rule add iif in lookup main")


def bare_firewall(rig):
    """The least that the firewall path asks of the kernel."""
    policy_routing(rig)
    idle_tc(rig)
    idle_egress(rig)


def filtering(set_up):
    """The same contender, under a home router's rules."""
    def with_rules(rig):
        rig.box.run("nft -f -", input=RULES)
        set_up(rig)
    return with_rules


def routing(rig):
    (routing_4 if rig.traffic.is_ipv4 else routing_6)(rig)


def routing_6(rig):
    rig.box.sysctl("conf/all/forwarding", 1)
    rig.box.ip(f"address add {plan.BOX}/64 dev in",
               f"route add {plan.HOSTS} dev out0",
               f"route add default via {plan.host(0)} dev out0",
               *(neighbor(plan.host(n), plan.HOST_MAC, "out0")
                 for n in range(rig.traffic.spread)))


def routing_4(rig):
    rig.box.run("sysctl -q net.ipv4.ip_forward=1")
    rig.box.ip(f"address add {plan.BOX_4}/24 dev in",
               f"route add {plan.HOST_4} dev out0",
               neighbor(plan.HOST_4, plan.HOST_MAC, "out0"))


def bridge(rig):
    """With static entries, and without calls to ip6tables."""
    box, traffic = rig.box, rig.traffic
    box.run("sysctl -qe net.bridge.bridge-nf-call-ip6tables=0")
    box.ip("link add br0 type bridge mcast_hash_max 32768 "
           "mcast_query_response_interval 20 mcast_mld_version 2",
           *(f"link set {name} master br0" for name in ["in", *rig.outs]),
           "link set br0 up")
    entries = [f"fdb add {plan.HOST_MAC} dev out0 master static"]
    if traffic.is_multicast:
        # It floods unless there is a querier, which needs an address.
        box.link_local("br0")
        box.ip("link set br0 type bridge mcast_querier 1")
        entries = [f"mdb add dev br0 port {name} grp {plan.group(n)} permanent"
                   for name in rig.outs[:traffic.ports]
                   for n in range(traffic.spread)]
    box.run("bridge -batch -", input="\n".join(entries))
    rig.address_frames_to(plan.HOST_MAC)


def smcroute(rig):
    """It only installs the route, and the kernel forwards."""
    rig.box.sysctl("conf/all/forwarding", 1)
    rig.box.ip(f"address add {plan.BOX}/64 dev in")
    config = rig.lab.file(
        "smcroute.conf",
        f"mroute from in source {plan.SENDER} group {plan.group(0)} "
        f"to {' '.join(rig.outs[:rig.traffic.ports])}\n")
    rig.box.spawn(["smcrouted", "-n", "-f", config, "-u", f"{config}.sock",
                   "-P", f"{config}.pid"], rig.lab.file("smcroute.log"))


def start_seam6(rig, datapath, section="proxy", settings=ROOMY, keys=""):
    """The sender is upstream, unless it sends to somewhere off the link."""
    upstream, downstream = "in", " ".join(rig.outs)
    if rig.traffic.destination == plan.FAR:
        upstream, downstream = downstream, upstream
    rig.box.ip(f"address replace {plan.BOX}/64 dev {upstream}")
    if upstream != "in":
        rig.box.ip(f"route add default via {plan.host(0)} dev {upstream}")
    rig.lab.datapath = datapath
    rig.seam6 = Seam6(
        rig.box, settings=settings,
        config=f"[{section} bench]\nupstream = {upstream}\n"
               f"downstream = {downstream}\n{keys}\n"
               f"{MLD * rig.traffic.is_multicast}")


def seam6(datapath, section="proxy", keys=""):
    return lambda rig: start_seam6(rig, datapath, section, keys=keys)


def seam6_4(datapath, keys=""):
    def set_up(rig):
        rig.box.ip(f"address add {plan.BOX_4}/24 dev in")
        start_seam6(rig, datapath, keys=f"ipv4 = yes\n{keys}")
    return set_up


def teach(rig):
    """Lets seam6 learn the hosts or the listeners as it would in use."""
    traffic = rig.traffic
    rig.seam6.wait_forwarding()
    if traffic.destination in (plan.BOX, plan.BOX_4):
        return
    if traffic.is_multicast:
        for port, name in enumerate(rig.outs[:traffic.ports]):
            inject(rig.sinks, name, plan.reports(traffic.spread, port))
        topic, count = "groups", traffic.spread * traffic.ports
    elif traffic.is_ipv4:
        inject(rig.sender, "eth", [plan.arp_request(traffic.destination)])
        topic, count = "neighbors", 2
    else:
        inject(rig.sender, "eth", (plan.solicitation(plan.host(n))
                                   for n in range(traffic.spread)))
        topic, count = "neighbors", traffic.spread + 1  # with the sender
    wait_for(lambda: rig.seam6.show("summary")[topic] >= count, 30)


def local_socket(rig):
    """The box is the destination. Its socket counts and drops."""
    rig.box.ip(f"address replace {plan.BOX}/64 dev in",
               f"address add {plan.BOX_4}/24 dev in")
    sock = rig.udp_socket(rig.box)
    refuse = ctypes.create_string_buffer(struct.pack("HBBI", BPF_RET, 0, 0, 0))
    sock.setsockopt(socket.SOL_SOCKET, SO_ATTACH_FILTER,
                    struct.pack("HP", 1, ctypes.addressof(refuse)))
    sock.bind(("", PORT))
    rig.end_at_box(lambda: struct.unpack(
        "32xI", sock.getsockopt(socket.SOL_SOCKET, SO_MEMINFO, 36)))
