# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""PPP, Wi-Fi, 802.1Q and tunnels, by the kernel's own drivers.

Run these with `make test-uplinks`.
"""

import pathlib
import subprocess

import pytest
from scapy.layers.inet import UDP

from daemons import Seam6
from home import FAR, PREFIX, ROUTER, Home, failed_dad, silent_address
from home4 import (ALL4, FAR4, IPV4, ROUTER4, Client, Dnsmasq, Home4, is_taken,
                   join4, mapped, send_udp4)
from lab import end, wait_for
from wire import Receiver, Tap, assert_tcp_intact, send_udp

pytestmark = pytest.mark.vm


def start(home, upstream, downstream="eth0 eth1"):
    home.seam6 = Seam6(home.box, f"[proxy]\nupstream = {upstream}\n"
                       f"downstream = {downstream}\n").wait_forwarding()


def assert_carries(home, host, silent=PREFIX + "5"):
    address, receiver = host.address(), Receiver(host)
    send_udp(home.far, silent_address(host, silent), b"first")
    assert receiver.until(b"first") == []
    host.ip(f"address del {silent}/64 dev eth")

    assert host.pings(FAR) and home.far.pings(address)
    assert home.box.pings(FAR) and home.box.pings(address)
    # Outwards first, or the far end's MSS would hide a smaller MTU.
    assert_tcp_intact(host, home.far, FAR, 1 << 20)
    assert_tcp_intact(home.far, host, address, 1 << 20)


def dial(box, router):
    """Two pppd on a pseudo-terminal. Returns the box's; the other follows."""
    pppd = "pppd nodetach noauth local noip noccp +ipv6"
    box.run("modprobe ppp_async")
    process = box.spawn(
        [*pppd.split(), "pty",
         f"nsenter --net={router.path} {pppd} notty ifname eth"],
        box.lab.file("pppd.log"))
    for node in box, router:
        wait_for(lambda: "peer fe80:" in node.run("ip -6 address").stdout)
    return process


def test_ppp(auto_lab):
    home = Home(auto_lab, lambda box, _, router: dial(box, router))
    start(home.advertise(), "ppp0")
    assert_carries(home, home.a)
    assert home.a.pings(home.b.address())
    assert home.a.pings(home.box.address(interface="ppp0"))
    # pppd gives the router a route to no link-local address but its peer's.
    home.router.ip("route add fe80::/64 dev eth")
    assert home.a.pings(f"{home.router.link_local()}%eth")


def test_ppp_dials_again(auto_lab):
    """Both ends come back with new link-local addresses."""
    calls = []
    home = Home(auto_lab,
                lambda box, _, router: calls.append(dial(box, router)))
    start(home.advertise(), "ppp0")
    assert home.far.pings(home.a.address())
    index = home.box.index("ppp0")

    home.radvd.kill()
    end(calls[0])
    home.seam6.wait_state("ppp0", "absent")
    assert home.a.pings(home.b.address())
    wait_for(lambda: home.router.run("ip link show eth",
                                     check=False).returncode)

    dial(home.box, home.router)
    assert home.box.index("ppp0") != index
    silent_address(home.router, ROUTER)
    home.advertise().seam6.wait_forwarding()
    gateway = home.router.link_local()
    wait_for(lambda: home.a.query(f"-6 route show default via {gateway}"))
    home.box.address(interface="ppp0")
    assert_carries(home, home.a)


def hand_out_radios(lab, *places):
    """Gives each (node, interface) a simulated radio."""
    subprocess.run(["modprobe", "--first-time", "mac80211_hwsim",
                    f"radios={len(places)}"], check=True)
    lab.stack.callback(subprocess.run, ["modprobe", "-r", "mac80211_hwsim"])
    radios = list(pathlib.Path("/sys/class/mac80211_hwsim").iterdir())
    for radio, (node, interface) in zip(radios, places):
        [phy], [name] = (radio / "ieee80211").iterdir(), radio.glob("net/*")
        # The module puts them in the first network namespace.
        node.run(f"nsenter -t 1 -n iw phy {phy.name} "
                 f"set netns name {node.path}")
        node.ip(f"link set {name.name} name {interface}")


def associate(box, _, router, *settings):
    lab = box.lab
    hand_out_radios(lab, (box, "wlan0"), (router, "eth"))
    log = lab.file("hostapd.log")
    router.spawn(["hostapd", lab.file("hostapd.conf", "\n".join([
        "interface=eth", "ssid=seam6", "hw_mode=g", "channel=1", "wpa=2",
        "wpa_key_mgmt=WPA-PSK", "rsn_pairwise=CCMP",
        "wpa_passphrase=only a test", *settings, ""]))], log)
    wait_for(lambda: "AP-ENABLED" in log.read_text())
    station = lab.file("wpa_supplicant.conf", "\n".join([
        "network={", 'ssid="seam6"', 'psk="only a test"', "scan_freq=2412",
        "}", ""]))
    box.spawn(["wpa_supplicant", "-i", "wlan0", "-c", station],
              lab.file("wpa_supplicant.log"))
    wait_for(lambda: "AP-STA-CONNECTED" in log.read_text())


def test_a_wifi_station(auto_lab):
    home = Home(auto_lab, associate)
    home.box.ip("link add br0 type bridge")
    assert home.box.run("ip link set wlan0 master br0", check=False).returncode
    start(home.advertise(), "wlan0")
    assert_carries(home, home.a)
    assert failed_dad(home.b, ROUTER)

    # The access point sends the station's multicast back to it.
    here, there = (Receiver(node).join("ff02::fb")
                   for node in (home.b, home.router))
    send_udp(home.a, "ff02::fb", b"once")
    wait_for(there.payloads)
    send_udp(home.router, "ff02::fb", b"end")
    assert here.until(b"end") == [b"once"]
    assert "held-down" not in home.seam6.log()


@pytest.mark.parametrize("converts", [0, 1])
def test_ipv4_behind_a_wifi_station(auto_lab, converts):
    """An access point may turn broadcast into unicast for each station."""
    home = Home4(auto_lab, lambda *ends: associate(
        *ends, f"multicast_to_unicast={converts}"))
    seam6 = Seam6(home.box, "[proxy]\nupstream = wlan0\ndownstream = eth0 "
                  f"eth1\n{IPV4}").wait_forwarding()
    server = Dnsmasq(home.router)
    a, b, box = (Client(*each).address() for each in [
        (home.a,), (home.b, "dhclient"), (home.box, "udhcpc", "wlan0")])
    wait_for(lambda: server.leases() == {
        home.a.mac(): a, home.b.mac(): b, home.box.mac("wlan0"): box})
    seam6.catch_up()
    assert home.router.pings(a, "-t 1") and home.box.pings(b)
    assert home.a.pings(b) and home.a.pings(FAR4, "-s 4000")
    assert_tcp_intact(home.a, home.far, mapped(FAR4), 1 << 20)
    assert is_taken(home.b, ROUTER4) and is_taken(home.router, a)

    here, there = (join4(Receiver(node), "224.0.0.251")
                   for node in (home.b, home.router))
    send_udp4(home.a, "224.0.0.251", b"once")
    wait_for(there.payloads)
    send_udp4(home.router, ALL4, b"end")
    assert here.until(b"end") == [b"once"]
    assert "held-down" not in seam6.log()


def add_vlan(node, parent, number):
    name = f"{parent}.{number}"
    node.ip(f"link add {name} link {parent} up type vlan id {number}")
    return name


def trunk(box, parent, *members):
    """A switch with an access port for each (node, VLAN)."""
    lab = box.lab
    switch = lab.node("switch")
    switch.sysctl("conf/default/disable_ipv6", 1)
    switch.ip("link add br0 up type bridge vlan_filtering 1 "
              "vlan_default_pvid 0 mcast_snooping 0")
    lab.cable(switch, "trunk", box, parent)
    switch.ip("link set trunk master br0")
    for node, number in members:
        lab.cable(switch, f"p{number}", node)
        switch.ip(f"link set p{number} master br0")
        switch.run(f"bridge vlan add dev p{number} vid {number} pvid untagged")
        switch.run(f"bridge vlan add dev trunk vid {number}")
        add_vlan(box, parent, number)


def test_two_vlans_of_one_parent(auto_lab):
    host = auto_lab.node("host")
    home = Home(auto_lab, lambda box, name, router: trunk(
        box, name, (router, 10), (host, 20)))
    assert home.box.mac("up0.10") == home.box.mac("up0.20")
    start(home.advertise(), "up0.10", "up0.20 eth0")
    assert_carries(home, host)
    assert host.pings(home.a.address())
    assert host.pings(home.box.address(interface="up0.10"))
    assert failed_dad(host, ROUTER)

    # The link-local address that the two share is no duplicate.
    for port in "up0.20", "up0.10":
        home.box.ip(f"link set {port} down")
        home.seam6.wait_state(port, "down")
        home.box.ip(f"link set {port} up")
        assert home.box.link_local(port) == home.box.link_local("up0")
        home.seam6.wait_forwarding()
        assert host.pings(FAR)
    assert "held-down" not in home.seam6.log()


def test_a_vlan_of_a_port_stays_apart(home):
    guest = add_vlan(home.a, "eth", 7)
    if home.lab.datapath == "xdp":
        # Or veth hands the tag over beside the frame, which no cable can.
        home.a.run("ethtool -K eth txvlan off")
    home.ready()
    assert home.a.pings(home.b.global_)

    beyond = Tap(home.b)
    home.a.link_local(guest)
    home.a.ip(f"route add {home.b.global_} dev {guest}",
              f"neighbor add {home.b.global_} dev {guest} "
              f"lladdr {home.box.mac('eth0')}")
    for destination in home.b.global_, "ff02::1":
        send_udp(home.a, destination, b"tagged", interface=guest)
    home.a.ip(f"route del {home.b.global_} dev {guest}")
    send_udp(home.a, home.b.global_, b"untagged")
    beyond.wait(UDP, lambda frame: bytes(frame).endswith(b"untagged"))
    assert len(beyond.frames(UDP)) == 1

    own = add_vlan(home.box, "eth0", 7)
    assert home.a.pings(f"{home.box.link_local(own)}%{guest}")


def test_a_parent_and_its_vlan_as_ports(auto_home):
    home, host = auto_home, auto_home.lab.node("host")
    home.a.ip(f"link set {add_vlan(home.a, 'eth', 7)} netns {host.path}")
    host.ip("link set eth.7 name eth address 02:00:00:00:00:07 up")
    start(home.advertise(), "up0", f"eth0 {add_vlan(home.box, 'eth0', 7)}")
    assert_carries(home, host)
    assert host.pings(home.a.address())
    assert home.seam6.neighbors()[host.address()]["interface"] == "eth0.7"


def wireguard(box, _, router):
    lab, ends = box.lab, []
    lab.cable(box, "outer", router, "outer")
    for number, (node, name) in enumerate(
            [(box, "tunnel"), (router, "eth")], 1):
        key = node.run("wg genkey").stdout
        node.ip(f"address add 192.0.2.{number}/24 dev outer",
                f"link add {name} up type wireguard")
        node.run(f"wg set {name} listen-port 51820 "
                 f"private-key {lab.file('key', key)}")
        ends.append(f"peer {node.run('wg pubkey', input=key).stdout} "
                    f"endpoint 192.0.2.{number}:51820")
    box.run(f"wg set tunnel {ends[1]} allowed-ips ::/0")
    router.run(f"wg set eth {ends[0]} allowed-ips {PREFIX}/64")


def tunnel(kind, ends, length):
    def make(box, _, router):
        box.lab.cable(box, "outer", router, "outer")
        for node, name, (near, far) in [(box, "tunnel", ends),
                                        (router, "eth", ends[::-1])]:
            node.ip(f"address add {near}/{length} dev outer nodad",
                    f"link add name {name} up type {kind} "
                    f"local {near} remote {far}")
    return make


@pytest.mark.parametrize("uplink", [
    wireguard, tunnel("sit", ("192.0.2.1", "192.0.2.2"), 24),
    tunnel("ip6tnl", ("fd00::1", "fd00::2"), 64)
], ids=["wireguard", "sit", "ip6tnl"])
def test_a_tunnel(auto_lab, uplink):
    """It has no RAs, and a smaller MTU. The routes are those of wg-quick."""
    home = Home(auto_lab, uplink)
    home.box.run("ip -6 -batch -", input=f"""
        address add {PREFIX}2/64 dev tunnel
        route add ::/0 dev tunnel table 51820
        rule add not fwmark 51820 table 51820
        rule add table main suppress_prefixlength 0""")
    start(home, "tunnel\nadvertise = yes")
    assert_carries(home, home.a)
    assert home.a.pings(ROUTER) and home.a.pings(home.b.address())
    assert home.a.query("-6 route show default")[0]["metrics"] == [
        {"mtu": home.box.query("link show tunnel")[0]["mtu"]}]
