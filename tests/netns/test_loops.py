# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Hold-down, and loops that must make no storm."""

import pytest
from scapy.layers.inet import UDP
from scapy.layers.inet6 import (ICMPv6MLQuery2, ICMPv6ND_RS,
                                ICMPv6NDOptPrefixInfo, IPv6)
from scapy.layers.l2 import Dot1Q, Ether

from daemons import Seam6, radvd
from home import (ADVERT, FAR, ONE_PORT, PHONE, PHONE_MAC, PREFIX, PROXY,
                  ROUTER, silent_address, stray_ra, switch)
from lab import NOBODY, assert_counts_down, stopwatch, wait_for
from multicast import BRISK, mld, report
from wire import Receiver, Tap, send_udp


def from_phone(frame):
    return frame[IPv6].src == PHONE


def test_an_ra_from_downstream_holds_down_that_port_alone(home):
    home.ready()
    events, upstream = home.seam6.monitor(), Tap(home.router)
    elapsed = stopwatch()
    Tap(home.a).send(stray_ra())
    home.seam6.wait_state("eth0", "held-down")
    port = home.seam6.port("eth0")
    for text in port["reason"], home.seam6.log(), home.seam6.cli(
            "show", "ports").stdout, home.seam6.cli("show").stdout:
        assert PHONE in text and PHONE_MAC in text and "ra-guard = yes" in text
    assert_counts_down(port["hold_down_left"], 3600, elapsed)
    assert home.b.pings(FAR)
    assert not home.a.pings(FAR, wait=0.5)
    assert not upstream.frames(IPv6, from_phone)
    wait_for(lambda: [(e["interface"], e["state"]) for e in events()
                      if e["event"] == "port"] == [("eth0", "held-down")])


def test_clear_ends_a_hold_down(auto_home, public):
    home = auto_home.ready()
    Tap(home.a).send(stray_ra())
    home.seam6.wait_state("eth0", "held-down")
    assert "only root" in home.box.run(
        [*NOBODY, f"{public}/seam6", "clear", "eth0"], check=False).stderr
    assert "is no port" in home.seam6.cli("clear", "eth9", check=False).stderr
    assert "not held down" in home.seam6.cli("clear", "eth1").stderr
    assert home.seam6.cli("clear", check=False).returncode == 2
    assert home.seam6.states()["eth0"] == "held-down"
    home.seam6.cli("clear", "eth0")
    home.seam6.wait_state("eth0")
    assert home.a.pings(FAR)


def test_hold_down_needs_no_controller(home):
    home.ready()
    assert home.a.pings(FAR)
    home.seam6.freeze()
    Tap(home.a).send(stray_ra())
    assert not home.a.pings(FAR, wait=0.5)
    assert home.b.pings(FAR)


def test_hold_down_outlasts_a_flap_and_then_ends(auto_home):
    home = auto_home.ready()
    Tap(home.a).send(stray_ra())
    home.seam6.wait_state("eth0", "held-down")
    home.box.ip("link set eth0 down")
    home.seam6.wait_state("eth0", "down")
    home.box.ip("link set eth0 up")
    wait_for(lambda: home.seam6.log().count("eth0: held-down") == 2)
    home.seam6.reload(PROXY + "hold-down = 1s")
    home.seam6.wait_state("eth0")
    assert home.a.pings(FAR)


def test_ra_guard_keeps_the_port_unless_the_sender_is_a_proxy(home):
    home.ready("ra-guard = yes")
    tap, beyond = Tap(home.a), Tap(home.b)
    tap.send(stray_ra())
    wait_for(lambda: f"{PHONE} ({PHONE_MAC})" in home.seam6.log())
    assert home.a.pings(home.b.global_)
    assert home.seam6.count("drop-ra-guard") == 1
    tap.send(stray_ra(P=1))
    home.seam6.wait_state("eth0", "held-down")
    assert not beyond.frames(IPv6, from_phone)


@pytest.mark.parametrize("tags, reason", [(1, "drop-ra-guard"),
                                          (2, "drop-header-chain")])
def test_priority_tags_get_no_ra_past_the_guard(home, tags, reason):
    """Linux would take the frame as untagged, and make an address."""
    home.ready("ra-guard = yes")
    advert = stray_ra() / ICMPv6NDOptPrefixInfo(prefix="2001:db8:bad::")
    for _ in range(tags):
        advert = (Ether(src=advert.src, dst=advert.dst) /
                  Dot1Q(vlan=0, prio=5) / advert.payload)
    Tap(home.a).send(advert)
    wait_for(lambda: home.seam6.count(reason))
    assert not [address for address in home.box.addresses("eth0")
                if address["local"].startswith("2001:db8:bad:")]


def test_a_proxys_ra_holds_down_upstream(home):
    home.ready()
    Tap(home.router).send(stray_ra(P=1))
    home.seam6.wait_state("up0", "held-down")
    assert "behind-proxy = yes" in home.seam6.port("up0")["reason"]
    assert home.a.pings(home.b.global_)


def test_behind_proxy_chains_two_boxes(home):
    inner, host = home.a, home.lab.node("host")
    home.lab.cable(inner, "eth0", host)
    home.ready()
    Seam6(inner, "[proxy]\nupstream = eth\ndownstream = eth0\n"
          "behind-proxy = yes").wait_forwarding()
    assert home.far.pings(host.address())
    assert host.pings(home.b.global_)


def assert_no_storm(sender, listener):
    receiver = Receiver(listener).join("ff02::fb")
    send_udp(sender, "ff02::fb", b"once", b"end")
    assert receiver.until(b"end") == [b"once"]
    assert listener.pings(ROUTER)
    assert receiver.payloads() == [b"once", b"end"]


@pytest.mark.parametrize("how", ["together", "one by one", "joined later"])
def test_two_proxies_in_parallel(lab, how):
    """router --- above === two boxes === below --- host"""
    router, host, one, two = map(lab.node, ("router", "host", "one", "two"))
    switch(lab, "above", (router, "eth"), (one, "up0"), (two, "up0"))
    below = switch(lab, "below", (host, "eth"), (one, "eth0"), (two, "eth0"))
    silent_address(router, ROUTER)
    radvd(router, ADVERT)
    tap = Tap(host)
    if how == "joined later":
        below.ip("link set p3 nomaster")
    boxes = [Seam6(one, ONE_PORT)]
    if how != "together":
        boxes[0].wait_forwarding()
    boxes.append(Seam6(two, ONE_PORT))
    if how == "joined later":
        boxes[1].wait_forwarding()
        below.ip("link set p3 master br0")
        send_udp(router, "ff02::1", b"round and round")

    def settled():
        ports = sorted((box.port("eth0") for box in boxes),
                       key=lambda port: port["state"])
        return (ports[0]["state"] == "forwarding" and
                "another proxy" in (ports[1]["reason"] or ""))

    wait_for(settled)
    host.address()
    assert_no_storm(router, host)
    assert len(tap.frames(UDP)) < 20 and len(tap.frames()) < 500


def test_what_the_controller_sends_cannot_circle_for_ever(auto_home):
    """The test is a second proxy, which takes each Query back upstream."""
    home = auto_home
    below, above = Tap(home.a), Tap(home.router)
    seam6 = home.ready(BRISK).seam6

    def circle():
        query = below.frames(ICMPv6MLQuery2)[-1].copy()
        query.src = PHONE_MAC
        for frame in [bytes(query)] * 9:
            above.send(frame)
        return seam6.count("drop-loop")

    below.wait(ICMPv6MLQuery2)
    wait_for(circle, pause=2)  # time to forget, and to send the next
    assert "held-down" not in seam6.log()


def test_a_stream_that_comes_round_is_a_loop(home):
    """The flow cache would serve both ways, and look at neither."""
    home.ready("snooping = no")
    taps = Tap(home.router), Tap(home.a)
    frames = [Ether(src=f"02:00:00:00:01:0{n}", dst="33:33:00:00:00:01") /
              IPv6(src=FAR, dst="ff1e::1") / UDP() for n in (1, 2)]
    home.seam6.freeze()
    for _ in range(3):
        taps[0].send(frames[0])
    for n in range(1, 7):
        taps[n % 2].send(frames[n % 2])
    home.seam6.thaw()
    assert home.seam6.count("drop-loop")


@pytest.mark.parametrize("controller", ["running", "stopped"])
def test_a_cable_from_downstream_to_upstream(lab, controller):
    router, host, box = map(lab.node, ("router", "host", "box"))
    above = switch(lab, "above", (router, "eth"), (box, "up0"), (box, "eth1"))
    above.ip("link set p3 nomaster")
    lab.cable(box, "eth0", host)
    silent_address(router, ROUTER)
    radvd(router, ADVERT)
    seam6 = Seam6(box, ONE_PORT + "downstream = eth1").wait_forwarding()
    assert host.address().startswith(PREFIX[:-1])
    if controller == "stopped":
        seam6.freeze()
    tap = Tap(host)
    above.ip("link set p3 master br0")
    send_udp(router, "ff02::1", b"round and round")
    tap.wait(UDP)
    assert_no_storm(router, host)
    assert len(tap.frames(UDP)) < 6
    seam6.thaw()
    wait_for(lambda: seam6.states() == {
        "up0": "forwarding", "eth0": "forwarding", "eth1": "held-down"})


def test_reports_from_nobody_are_no_loop(auto_home):
    """Every Linux bridge that comes up sends this very one."""
    home = auto_home.ready()
    frame = bytes(mld(report("ff02::6a"), src="::"))
    for tap in [Tap(home.a), Tap(home.b)] * 4:
        tap.send(frame)
    assert not home.seam6.count("drop-loop")
    assert home.a.pings(home.b.global_)


def test_solicitations_from_nobody_are_no_loop(auto_home):
    home = auto_home.ready()
    solicitation = bytes(Ether(src=PHONE_MAC, dst="33:33:00:00:00:02") /
                         IPv6(src="::", dst="ff02::2") / ICMPv6ND_RS())
    upstream = Tap(home.router)
    for tap in [Tap(home.a), Tap(home.b)] * 4:
        tap.send(solicitation)
    wait_for(lambda: len(upstream.frames(
        ICMPv6ND_RS, lambda frame: frame[IPv6].src == "::")) == 8)
    assert "held-down" not in home.seam6.log()
