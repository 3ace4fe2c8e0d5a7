# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Interfaces that come, go and change, and ports that are no plain veth."""

import pytest
from scapy.layers.inet6 import ICMPv6EchoRequest, IPv6
from scapy.layers.l2 import Dot1Q, Ether

from daemons import Seam6
from home import FAR, PREFIX, PROXY, ROUTER, silent_address
from lab import wait_for
from wire import Tap


def assert_recovers(home):
    home.seam6.wait_forwarding()
    assert home.far.pings(home.a.address()) and home.a.pings(FAR)


def test_absent_at_the_start_then_made_twice(home):
    home.box.ip("link del eth0")
    home.advertise()
    home.seam6 = Seam6(home.box, PROXY)
    for _ in range(2):
        home.seam6.wait_state("eth0", "absent")
        home.seam6.wait_state("eth1")
        assert home.far.pings(home.b.address())
        home.lab.cable(home.box, "eth0", home.a)
        assert_recovers(home)
        home.box.ip("link del eth0")


def test_the_uplink_is_made_again(home):
    home.ready()
    assert home.a.pings(FAR)
    home.box.ip("link del up0")
    home.seam6.wait_state("up0", "absent")
    assert home.a.pings(home.b.global_)
    home.radvd.kill()
    home.router.run("nft flush ruleset")
    home.lab.cable(home.box, "up0", home.router)
    silent_address(home.router, ROUTER)
    home.advertise()
    wait_for(lambda: len(home.a.query("-6 route show default")) == 2)
    home.seam6.catch_up()
    assert home.far.pings(home.a.global_)


def test_renamed(home):
    home.ready()
    home.box.ip("link set eth0 down", "link set eth0 name other up")
    home.seam6.wait_state("eth0", "absent")
    [link] = home.box.query("-details link show other")
    assert "ALLMULTI" not in link["flags"] and "xdp" not in link
    assert not home.box.hooks("other")
    home.box.ip("link set other down", "link set other name eth0 up")
    assert_recovers(home)


def test_two_ports_swap_their_names(home):
    home.ready().seam6.freeze()
    home.box.ip("link set eth0 down", "link set eth1 down",
                "link set eth0 name was0", "link set eth1 name eth0 up",
                "link set was0 name eth1 up")
    home.seam6.thaw()
    wait_for(lambda: home.seam6.port("eth1")["lladdr"] == home.box.mac("eth1"))
    assert_recovers(home)
    assert home.seam6.neighbors()[home.a.global_]["interface"] == "eth1"


@pytest.mark.parametrize("port", ["up0", "eth0"])
def test_flapping(home, port):
    home.ready()
    home.box.ip(*[f"link set {port} down", f"link set {port} up"] * 100,
                f"link set {port} down")
    home.seam6.wait_state(port, "down")
    home.box.ip(f"link set {port} up")
    # The kernel reports changes of carrier up to a second late.
    wait_for(lambda: home.far.pings(home.a.address(), wait=1))
    assert home.seam6.log().count("\n") < 40


def test_a_new_mac_is_announced(home):
    home.ready()
    own = home.box.address(interface="up0")
    assert home.a.pings(FAR) and home.a.pings(own)
    home.box.ip("link set eth0 address 02:00:00:00:00:99")
    wait_for(lambda: {n.get("lladdr") for n in home.a.query(
        f"neighbor show {own}")} == {"02:00:00:00:00:99"})
    assert home.a.pings(FAR) and home.a.pings(own)


def test_a_new_mtu_takes_effect(home):
    home.ready()
    assert home.b.pings(home.a.global_, "-s 1400 -M do")
    home.box.ip("link set eth0 mtu 1400")
    wait_for(lambda: home.seam6.port("eth0")["mtu"] == 1400)
    assert "mtu=1400" in home.b.run(
        f"ping -c 1 -s 1400 -M do {home.a.global_}", check=False).stdout
    home.box.ip("link set eth0 mtu 1000")
    home.seam6.wait_state("eth0", "down")
    home.box.ip("link set eth0 mtu 1500")
    assert_recovers(home)


def test_ports_without_a_link_local_address(home):
    home.box.sysctl("conf/all/disable_ipv6", 1)
    home.ready()
    address = silent_address(home.a, PREFIX + "5")
    home.router.ip(f"neighbor add {address} lladdr {home.box.mac('up0')} "
                   "dev eth")
    assert home.far.pings(address)
    home.box.sysctl("conf/all/disable_ipv6", 0)
    assert home.a.pings(f"{home.box.link_local('up0')}%eth")


def test_what_is_taken_away_is_put_back(auto_home):
    home = auto_home.ready(settings="tcx = no")
    home.box.run("tc qdisc del dev eth0 clsact")
    home.box.ip("link set eth1 allmulticast off")
    wait_for(lambda: home.a.pings(FAR, wait=0.3))
    assert "ALLMULTI" in home.box.query("link show eth1")[0]["flags"]
    for news in ("eth0: another program removed the clsact qdisc",
                 "eth1: another program turned all-multicast mode off"):
        assert home.seam6.log().count(news) == 1
    home.seam6.reload(PROXY, settings="tcx = yes")
    assert home.seam6.log().count("another program") == 2


def test_an_unusable_newcomer_is_no_busy_loop(auto_home):
    home = auto_home.advertise()
    home.seam6 = Seam6(home.box, PROXY + "downstream = late",
                       settings="tcx = no")
    home.a.address()
    home.box.ip("link add new type veth")
    home.box.run("tc qdisc add dev new ingress")
    home.box.ip("link set new name late up", "link set veth0 up")
    home.seam6.wait_state("late", "down")
    assert "ingress qdisc" in home.seam6.port("late")["reason"]
    wait_for(lambda: home.seam6.rests_during(
        lambda: home.a.run(f"ping -c 2 -i 0.2 {FAR}")))
    home.box.run("tc qdisc del dev late ingress")
    home.seam6.wait_state("late")


@pytest.mark.parametrize("kind", ["bridge", "macvlan"])
@pytest.mark.parametrize("port", ["up0", "eth0"])
def test_stacked_devices_as_ports(auto_home, kind, port):
    home = auto_home
    home.router.run("nft flush ruleset")
    home.box.ip(f"link set {port} down", f"link set {port} name lower")
    home.box.sysctl("conf/lower/disable_ipv6", 1)
    if kind == "bridge":
        home.box.ip(f"link add {port} up type bridge",
                    f"link set lower master {port} up")
    else:
        home.box.ip("link set lower up",
                    f"link add {port} link lower up type macvlan")
    home.ready()
    assert_recovers(home)
    assert home.a.pings(home.box.address(interface="up0"))


def test_tagged_frames_stay_off_the_link(home):
    home.ready()
    assert home.a.pings(home.b.global_)
    tap, beyond = Tap(home.a), Tap(home.b)
    header = Ether(src=home.a.mac(), dst=home.box.mac("eth0"))
    packet = IPv6(src=home.a.global_, dst=home.b.global_)
    tap.send(header / Dot1Q(vlan=7) / packet / ICMPv6EchoRequest(id=7))
    tap.send(header / packet / ICMPv6EchoRequest(id=1))
    assert beyond.wait(ICMPv6EchoRequest).id == 1
    assert home.seam6.count("pass-vlan") == 1


def test_a_priority_tag_is_no_vlan(home):
    home.ready()
    assert home.a.pings(home.b.global_)
    beyond = Tap(home.b)
    packet = IPv6(src=home.a.global_, dst=home.b.global_) / ICMPv6EchoRequest()
    Tap(home.a).send(Ether(src=home.a.mac(), dst=home.box.mac("eth0")) /
                     Dot1Q(vlan=0, prio=5) / packet)
    assert beyond.wait(ICMPv6EchoRequest).original == bytes(
        Ether(src=home.box.mac("eth1"), dst=home.b.mac()) / packet)


def test_a_removed_xdp_program_is_put_back(lab):
    box = lab.node("box")
    lab.cable(box, "up0", box, "peer")
    Seam6(box, PROXY)
    box.ip("link set up0 xdp off")
    wait_for(lambda: ("xdp" in box.query("link show up0")[0]) == (
        lab.datapath == "xdp"))
