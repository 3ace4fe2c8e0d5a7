# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""`ipv4 = yes`: ARP, unicast and broadcast between Linux hosts."""

import pytest
from scapy.contrib.igmp import IGMP
from scapy.layers.inet import ICMP, IP, UDP
from scapy.layers.l2 import ARP, Ether

from daemons import SEAM6, Seam6
from home import FAR, PROXY, ROUTER, Home, plug, switch
from home4 import (A4, ALL4, B4, BOX4, FAR4, FREE4, IPV4, MAY_FRAGMENT, NET,
                   ROUTER4, Home4, is_taken, join4, mapped, number, send_udp4,
                   set_ipv4)
from lab import wait_for
from wire import PORT, Receiver, Stream, Tap, assert_tcp_intact

EVERYONE = "ff:ff:ff:ff:ff:ff"
MDNS, SSDP, CHANNEL = "224.0.0.251", "239.255.255.250", "239.1.2.3"
WAKE_ON_LAN = 0x0842


@pytest.fixture(params=["bridge", "auto"])
def twin_lab(request, auto_lab):
    """For what TC does under either datapath, and first with a bridge."""
    auto_lab.datapath = request.param
    return auto_lab


def test_all_reach_each_other_with_the_ttl_kept(any_lab):
    home = Home4(any_lab).numbered()
    set_ipv4(home.box, "conf/all/rp_filter", 1)
    nodes = {home.a: A4, home.b: B4, home.box: BOX4, home.router: ROUTER4}
    taps = Tap(home.a), Tap(home.router)
    for node in nodes:
        for other, address in nodes.items():
            assert other is node or node.pings(address, "-t 1")
    assert home.a.pings(FAR4, "-t 2") and home.far.pings(B4)
    assert home.box.pings(FAR4)
    for tap in taps:
        assert {frame.ttl for frame in tap.frames(
            ICMP, lambda frame: frame[IP].src == B4)} <= {1, 64}
        assert not tap.tshark("-Y", "_ws.malformed || arp.duplicate-address-"
                              "detected")


def test_tcp_with_default_offloads_and_what_is_shown(auto_lab):
    home = Home4(auto_lab)
    home.seam6 = Seam6(home.box, arguments=[
        "-u", "up0", "-d", "eth0", "-d", "eth1", "--ipv4"]).wait_forwarding()
    events = home.seam6.monitor()
    for node, address, interface in [
            (home.box, BOX4, "up0"), (home.a, A4, "eth"), (home.b, B4, "eth")]:
        number(node, address, interface)
    home.seam6.catch_up()
    for client, server, address in [
            (home.a, home.far, FAR4), (home.far, home.a, A4),
            (home.a, home.b, B4), (home.a, home.box, BOX4),
            (home.box, home.b, B4)]:
        assert_tcp_intact(client, server, mapped(address), 2 << 20)
    shown = home.seam6.neighbors()
    assert (shown[A4]["interface"], shown[A4]["lladdr"]) == (
        "eth0", home.a.mac())
    assert shown[ROUTER4]["interface"] == "up0" and FAR4 not in shown
    wait_for(lambda: [e for e in events() if e.get("address") == B4 and
                      e["event"] == "neighbor-learnt"])

    log = auto_lab.file("trace.log")
    home.box.spawn([SEAM6, "trace", f"{NET}8/30"], log)
    wait_for(lambda: home.a.run(f"arping -c 1 -I eth {ROUTER4}") and
             f"{ROUTER4} > {A4} arp reply" in log.read_text())


def test_a_packet_waits_for_a_host_that_is_not_known(auto_lab):
    home = Home4(auto_lab).numbered()
    home.router.ip(f"neighbor add {A4} dev eth lladdr {home.box.mac('up0')}")
    receiver = Receiver(home.a)
    send_udp4(home.far, A4, b"first")
    assert receiver.until(b"first") == []
    assert home.seam6.count("queue-released") == 1


def test_fragments_and_an_mtu_step(auto_lab):
    home = Home4(auto_lab)
    home.box.ip("link set eth1 mtu 1300")
    home.b.ip("link set eth mtu 1300")
    home.numbered()
    receiver = Receiver(home.b)
    assert home.a.pings(ROUTER4, "-s 4000")
    # The first waits for its next hop, and the last goes to everybody.
    home.a.ip(f"neighbor add {B4} dev eth lladdr {home.box.mac('eth0')}")
    payloads = [bytes(range(size, size + 100)) * size for size in (14, 13, 40)]
    for payload, to in zip(payloads, (B4, B4, ALL4)):
        send_udp4(home.a, to, payload, options=[MAY_FRAGMENT])
        wait_for(lambda: payload in receiver.payloads())
    assert receiver.payloads() == payloads

    for node in home.a, home.far, home.box:
        assert "mtu = 1300" in node.run(
            f"ping -n -c 1 -M do -s 1400 {B4}", check=False).stdout
        assert node.pings(B4, "-M want -s 1400")


def test_a_probe_tells_a_taken_address_from_a_free_one(twin_lab):
    home = Home4(twin_lab).numbered()
    for node, address in [(home.a, B4), (home.a, ROUTER4), (home.a, BOX4),
                          (home.router, A4)]:
        assert is_taken(node, address)
    for address in BOX4, B4:  # one answer each, to broadcast and to unicast
        assert "Received 2 response" in home.a.run(
            f"arping -c 2 -w 60 -I eth {address}").stdout
    home.b.ip("address flush dev eth")
    assert not is_taken(home.a, B4, wait=1)


def test_a_host_that_moves_is_found(twin_lab):
    home = Home4(twin_lab).numbered()
    laptop = twin_lab.node("laptop")
    for host in home.a, home.b:
        host.ip("address flush dev eth", "link add br0 up type bridge",
                "link set eth master br0")
    twin_lab.cable(home.a, "jack", laptop)
    home.a.ip("link set jack master br0")
    number(laptop, FREE4)
    wait_for(lambda: laptop.pings(FAR4, wait=1))

    set_ipv4(laptop, "conf/eth/arp_evict_nocarrier", 0)
    home.a.ip(f"link set jack netns {home.b.path}")
    home.b.ip("link set jack master br0 up")
    wait_for(lambda: "state forwarding" in home.b.run(
        "bridge link show dev jack").stdout and
        laptop.query("link show eth")[0]["operstate"] == "UP")
    assert laptop.pings(FAR4) and home.far.pings(FREE4)


def test_broadcast_and_multicast_cross_once(twin_lab):
    home = Home4(twin_lab).numbered()
    nodes = {home.a: "eth", home.b: "eth", home.router: "eth",
             home.box: home.own}
    receivers = {node: join4(join4(Receiver(node), MDNS, interface), SSDP,
                             interface) for node, interface in nodes.items()}
    targets = ALL4, "255.255.255.255", MDNS, SSDP
    for node, interface in nodes.items():
        for to in targets:
            send_udp4(node, to, f"{node.name} {to}".encode(),
                      interface=interface)
    send_udp4(home.router, ALL4, b"end")
    for node, receiver in receivers.items():
        assert [text for text in receiver.until(b"end")
                if text.split()[0].decode() != node.name] == [
            f"{other.name} {to}".encode()
            for other in nodes if other is not node for to in targets]


def test_wake_on_lan_crosses(twin_lab):
    home = Home4(twin_lab).numbered()
    taps = {node: Tap(node) for node in (home.router, home.a, home.b)}
    magic = b"\xff" * 6 + bytes.fromhex(home.b.mac().replace(":", "")) * 16
    for node, to in (home.router, EVERYONE), (home.a, home.b.mac()):
        taps[node].send(
            Ether(src=node.mac(), dst=to, type=WAKE_ON_LAN) / magic)
    taps[home.b].send(
        Ether(src=home.b.mac(), dst=EVERYONE, type=WAKE_ON_LAN) / magic)

    def heard(node):
        return [(frame.dst, bytes(frame.payload)) for frame in taps[
            node].frames(where=lambda frame: frame.type == WAKE_ON_LAN)]
    wait_for(lambda: (EVERYONE, magic) in heard(home.router))
    assert heard(home.router).count((EVERYONE, magic)) == 1
    assert heard(home.b) == [(EVERYONE, magic), (home.b.mac(), magic)]


def test_television_arrives_through_a_snooping_switch(auto_lab):
    switches = []
    home = Home4(auto_lab, lambda box, name, router: switches.append(switch(
        auto_lab, "switch", (box, name), (router, "eth"),
        options="mcast_snooping 1"))).numbered()
    switches[0].run("bridge link set dev p1 mcast_flood off")
    query = IGMP(mrcode=1)
    Tap(home.router).send(Ether(src=home.router.mac()) / IP(
        src=ROUTER4, dst="224.0.0.1", ttl=1) / query)
    receiver, cable = Receiver(home.a), Tap(home.a)
    send_udp4(home.router, CHANNEL, b"unwanted")
    join4(receiver, CHANNEL)
    wait_for(lambda: send_udp4(home.router, CHANNEL, b"picture") or
             b"picture" in receiver.payloads())
    assert not cable.frames(where=lambda frame: b"unwanted" in bytes(frame))
    assert CHANNEL in switches[0].run("bridge mdb").stdout


def test_it_goes_on_without_a_controller_and_is_taken_over(lab):
    home = Home4(lab).numbered()
    assert home.a.pings(FAR4)
    home.seam6.kill()
    assert home.b.pings(FAR4) and home.b.pings(A4) and home.b.pings(BOX4)
    assert is_taken(home.b, A4)
    receiver = Receiver(home.far)
    stream = Stream(home.a, mapped(FAR4))
    home.seam6 = Seam6(home.box, PROXY + IPV4)
    assert {A4, B4, ROUTER4} <= home.seam6.neighbors().keys()
    home.seam6.reload(PROXY + IPV4 + "ra-guard = yes")
    stream.assert_all_arrive(receiver)
    assert not home.seam6.count("queue-miss")


def test_a_reload_turns_it_on_and_off(auto_lab):
    home = Home4(auto_lab).numbered()
    home.seam6.reload(PROXY)
    assert not home.a.pings(ROUTER4, wait=0.3)
    assert home.box.pings(FAR4)
    home.seam6.reload(PROXY + IPV4)
    home.a.ip("neighbor flush dev eth")
    assert home.a.pings(FAR4) and A4 in home.seam6.neighbors()
    home.seam6.reload(PROXY)
    assert not home.a.pings(FAR4, wait=0.3)
    assert not [address for address in home.seam6.neighbors()
                if "." in address]


def test_networks_behind_the_box_and_behind_a_host(auto_lab):
    home, container = Home4(auto_lab).numbered(), auto_lab.node("container")
    auto_lab.cable(home.box, "docker0", container)
    set_ipv4(home.box, "ip_forward", 1)
    home.box.ip("address add 203.0.113.1/24 dev docker0")
    container.ip("address add 203.0.113.2/24 dev eth",
                 "route add default via 203.0.113.1")
    for node in home.router, home.a:
        node.ip(f"route add 203.0.113.0/24 via {BOX4}")
    home.seam6.catch_up()
    assert home.a.pings("203.0.113.2") and home.far.pings("203.0.113.2")
    assert container.pings(B4)

    home.a.ip("address add 198.18.0.9 dev lo")
    home.router.ip(f"route add 198.18.0.0/24 via {A4}")
    assert home.a.pings(FAR4, "-I 198.18.0.9")


def test_an_access_points_answers_for_a_host_move_nobody(auto_lab):
    home = Home4(auto_lab, auto_lab.cable).numbered()
    assert home.b.pings(A4) and home.a.pings(FAR4)
    air, host = Tap(home.router), Tap(home.a)
    own, station = home.router.mac(), home.box.mac("up0")
    for answer, asker in (station, "0.0.0.0"), (station, B4), (own, B4):
        air.send(Ether(src=own, dst=station) / ARP(
            op=2, hwsrc=answer, psrc=A4, hwdst=station, pdst=asker))
    assert home.far.pings(A4)
    assert home.seam6.neighbors()[A4]["interface"] == "eth0"
    assert home.seam6.count("drop-own-frame") == 2
    assert not host.frames(ARP, lambda frame: frame.psrc == A4)


def test_broadcast_that_an_access_point_made_unicast_crosses(auto_lab):
    home = Home4(auto_lab).numbered()
    air, receiver = Tap(home.router), join4(Receiver(home.a), MDNS)
    start = Ether(src=home.router.mac(), dst=home.box.mac("up0"))
    for to in ALL4, "255.255.255.255", MDNS:
        air.send(start / IP(src=ROUTER4, dst=to) / UDP(dport=PORT) / to)
    assert receiver.until(MDNS.encode()) == [ALL4.encode(), b"255.255.255.255"]
    air.send(start / ARP(hwsrc=start.src, psrc=ROUTER4, pdst=B4))
    air.wait(ARP, lambda frame: (frame.op, frame.psrc) == (2, B4))


def test_a_loop_is_caught_without_an_ipv6_router(auto_lab):
    home = Home4(auto_lab)
    for node in home.a, home.b, home.router, home.box:
        node.sysctl("conf/all/disable_ipv6", 1)
    home.numbered()
    hub = switch(auto_lab, "hub")
    for host in home.a, home.b:
        host.ip("link add br0 up type bridge", "link set eth master br0")
        plug(hub, host, "patch")
        host.ip("link set patch master br0")
    wait_for(lambda: send_udp4(home.router, ALL4, b"round") or [
        port for port in home.seam6.show("ports")
        if "share a segment" in (port["reason"] or "")])
    assert home.seam6.states()["up0"] == "forwarding"


def test_a_flood_of_senders_leaves_room_for_other_ports(auto_lab):
    home = Home4(auto_lab).numbered(settings="max-neighbors = 256")
    assert home.b.pings(FAR4)
    flooder = Tap(home.a)
    request = bytes(Ether(src=home.a.mac(), dst=EVERYONE) /
                    ARP(hwsrc=home.a.mac(), psrc="10.0.0.0", pdst=FREE4))
    for n in range(3000):
        flooder.send(request[:30] + n.to_bytes(2, "big") + request[32:])
    assert home.seam6.count("neighbor-table-full")
    home.b.ip(f"address add {NET}12/24 dev eth")
    assert home.far.pings(NET + "12") and home.far.pings(B4)
    assert home.seam6.neighbors()[NET + "12"]["interface"] == "eth1"
    assert set(home.seam6.states().values()) == {"forwarding"}


def test_a_tunnel_uplink_needs_nat_and_keeps_ipv6(auto_lab):
    home = Home(auto_lab, auto_lab.tunnel).ready(IPV4)
    for text in home.seam6.log(), home.seam6.cli(
            "check", "-c", home.seam6.config).stderr:
        assert "up0" in text and "IPv4 needs NAT" in text
    assert home.a.pings(FAR) and home.a.pings(ROUTER)

    # What the box routes itself is left alone.
    set_ipv4(home.box, "ip_forward", 1)
    home.box.ip(f"address add {ROUTER4}/24 dev eth0",
                "address add 198.51.100.1/24 dev up0")
    home.router.ip(f"address add {FAR4}/24 dev eth",
                   f"route add {NET}0/24 dev eth")
    number(home.a, A4)
    assert home.a.pings(FAR4)
    assert not home.seam6.count("forward-arp")


@pytest.mark.vm
@pytest.mark.parametrize("port", ["up0", "eth0"])
def test_an_ipvlan_child_of_a_port(auto_lab, port):
    home, child = Home4(auto_lab), auto_lab.node("child")
    home.box.ip(f"link add eth link {port} netns {child.path} "
                "type ipvlan mode l2")
    child.ip("link set eth up")
    child.link_local()
    number(child, FREE4)
    home.numbered()
    for node, address in (home.b, B4), (home.router, ROUTER4), (home.a, A4):
        assert node.pings(FREE4) and child.pings(address)
    assert is_taken(home.b, FREE4) and child.pings(FAR4)
