# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""VlanHello between boxes, and against a scripted switch."""

import socket
import struct

import pytest
from scapy.layers.inet import UDP
from scapy.layers.l2 import Ether

from daemons import Seam6
from home import silent_address, switch
from lab import wait_for
from multicast import GROUP, QUICK, SOURCE
from wire import Receiver, Tap, send_udp

ISMP, ISMP_GROUP = 0x81FD, "01:00:1d:00:00:00"
TIMERS = ("[vlanhello]\nhello-interval = 300ms\naging-time = 1500ms\n"
          "going-to-access-time = 1s\n")
PATIENT = TIMERS.replace("1500ms", "10m")  # a late keepalive ages nobody out
PEER = "02:00:00:00:00:07"


def hello_on(*ports, mode="yes"):
    return "".join(f"[interface {port}]\nvlanhello = {mode}\n"
                   for port in ports)


def quiet_node(lab, name):
    """Its kernel sends nothing, or the peer would become an Access port."""
    node = lab.node(name)
    node.sysctl("conf/default/disable_ipv6", 1)
    return node


class Box(Seam6):
    def __init__(self, node, config=hello_on("eth"), timers=PATIENT,
                 settings=""):
        super().__init__(node, timers + config, settings=settings)
        self.events = self.monitor()

    def switches(self, port="eth"):
        return {s["interface"]: s for s in self.show("switches")}[port]

    def reaches(self, state, port="eth"):
        wait_for(lambda: self.switches(port)["state"] == state)

    def topology(self):
        return [e for e in self.events() if e["event"] == "topology"]

    def raises(self, number):
        return wait_for(lambda: [e for e in self.topology()
                                 if e["number"] == number])[-1]


def octets(mac):
    return bytes.fromhex(mac.replace(":", ""))


def keepalive(*entries, sequence=1, options=0, level=2, version=4, code=b"",
              count=None, kind=2, mac=PEER, ismp=3):
    """RFC 2641 3.2 and 4.1. An entry is a MAC and its assigned state."""
    ip = socket.inet_aton("192.0.2.7")
    return Ether(src=mac, dst=ISMP_GROUP, type=ISMP) / (
        struct.pack("!HHHB", ismp, kind, sequence, len(code)) + code +
        struct.pack("!H4s6sI6s4sHIIH", version, ip, octets(mac), 9,
                    octets(mac), ip, 2, level, options,
                    len(entries) if count is None else count) +
        b"".join(octets(m) + struct.pack("!I", state) for m, state in entries))


def keepalives(tap):
    return tap.frames(where=lambda frame: frame.type == ISMP)


@pytest.fixture
def pair(lab):
    one, two = quiet_node(lab, "one"), quiet_node(lab, "two")
    lab.cable(one, "eth", two)
    return one, two


def test_two_boxes_that_start_at_the_same_instant(pair):
    pair[0].ip("link set eth down")
    boxes = [Box(node) for node in pair]
    pair[0].ip("link set eth up")
    for box, other in zip(boxes, reversed(pair)):
        box.reaches("network")
        assert box.raises(1)["neighbor"]["switch"] == other.mac()
        assert "topology event 1" in box.log()


def test_a_late_box_is_found_and_a_stopped_one_ages_out(pair):
    tap, first = Tap(pair[1]), Box(pair[0], timers=TIMERS)
    wait_for(lambda: len(keepalives(tap)) > 8)
    second = Box(pair[1])
    for box in first, second:
        box.reaches("network")
    second.stop()
    first.raises(4)
    first.reaches("unknown")
    assert not first.switches()["neighbors"]


@pytest.mark.parametrize("frame", [
    keepalive(kind=5), keepalive(kind=5, ismp=2), keepalive(count=500),
    bytes(keepalive())[:40]], ids=["type", "both", "count", "short"])
def test_ismp_that_is_no_keepalive_is_other_traffic(auto_lab, frame):
    node, peer = quiet_node(auto_lab, "box"), quiet_node(auto_lab, "peer")
    auto_lab.cable(node, "eth", peer)
    box = Box(node).wait_forwarding()
    assert box.switches()["state"] == "unknown"
    Tap(peer).send(frame)
    box.reaches("access")


def test_another_ismp_version_raises_event_11(pair):
    box = Box(pair[0]).wait_forwarding()
    Tap(pair[1]).send(keepalive(ismp=2))
    assert box.raises(11)["neighbor"]["switch"] == PEER
    box.reaches("standby")
    assert box.count("ismp-bad-version") == 1


def test_a_restart_raises_event_13(pair):
    tap, first = Tap(pair[0]), Box(pair[0])
    second = Box(pair[1])
    wait_for(lambda: len(keepalives(tap)) > 8)
    second.stop()
    Box(pair[1]).reaches("network")
    first.raises(13)


def test_three_on_a_segment_and_tshark(auto_lab):
    nodes = [quiet_node(auto_lab, name) for name in ("a", "b", "c", "watcher")]
    switch(auto_lab, "hub", *((node, "eth") for node in nodes))
    nodes[0].ip("address add 192.0.2.1/24 dev eth")
    tap, boxes = Tap(nodes.pop()), [Box(node) for node in nodes]
    macs = {node.mac() for node in nodes}
    for box in boxes:
        wait_for(lambda: {n["switch"] for n in box.switches()["neighbors"]
                          if n["relation"] == "two-way"} ==
                 macs - {box.node.mac()})
    assert {n["ip"] for n in boxes[1].switches()["neighbors"]} == {
        "192.0.2.1", "0.0.0.0"}
    assert not tap.complaints()
    assert {"0", "2"} <= set(tap.tshark(
        "-T", "fields", "-e", "ismp.edp.maccount").split())
    assert min(len(frame) for frame in keepalives(tap)) >= 60
    dot = boxes[0].cli("show", "switches", "--dot").stdout
    assert dot.startswith("graph") and dot.count("port0 -- ") == 2


def deafen(node):
    node.run("tc filter add dev eth ingress prio 1 u32 match u32 0 0 "
             "action mirred egress redirect dev lo")


@pytest.mark.parametrize("deaf_ends", [[0], [0, 1]])
def test_a_one_way_link_recovers(auto_lab, deaf_ends):
    nodes = quiet_node(auto_lab, "one"), quiet_node(auto_lab, "two")
    auto_lab.cable(nodes[0], "eth", nodes[1])
    # tcx would run before the filter that deafens.
    boxes = [Box(node, timers=TIMERS, settings="tcx = no") for node in nodes]
    for end in deaf_ends:
        deafen(nodes[end])
        boxes[1 - end].reaches("standby")
        if deaf_ends == [0]:
            taps = [Tap(node) for node in nodes]
            wait_for(lambda: len(keepalives(taps[1])) >= 8)
            assert len(keepalives(taps[0])) <= 1
        nodes[end].run("tc filter del dev eth ingress prio 1")
    for box in boxes:
        box.reaches("network")


@pytest.mark.parametrize("frame", ["IPv4", "IPv6"])
def test_other_traffic_makes_an_access_port(pair, frame):
    box, tap = Box(pair[0]), Tap(pair[1])
    assert box.switches()["state"] == "unknown"
    tap.send(Ether(src=PEER, dst="ff:ff:ff:ff:ff:ff", type=frame) / bytes(46))
    box.reaches("access")
    wait_for(lambda: ["going-to-access", "access"] == [
        e["state"] for e in box.events() if e["event"] == "switch-port"])


def test_administrative_modes(pair):
    tap = Tap(pair[1])
    silent = Box(pair[0], hello_on("eth", mode="access"))
    talker = Box(pair[1], hello_on("eth", mode="network-only"))
    wait_for(lambda: silent.count("queue-ismp") >= 3)
    Tap(pair[0]).send(Ether(src=PEER, dst=PEER, type="IPv4") / bytes(46))
    wait_for(lambda: talker.count("pass-not-ipv6"))
    assert silent.switches()["state"] == "access"
    assert talker.switches()["state"] == "network-only"
    assert not keepalives(tap)


def test_events_that_a_scripted_switch_raises(auto_lab):
    node, peer = quiet_node(auto_lab, "box"), quiet_node(auto_lab, "peer")
    for port in "eth", "other":
        auto_lab.cable(node, port, peer, port)
    box = Box(node, hello_on("eth", "other"))
    tap, listed = Tap(peer), (node.mac(), 3)
    for sequence, fields in enumerate([
            {"code": bytes(200)}, {"options": 6}, {"options": 2},
            {"options": 2, "level": 1}]):
        tap.send(keepalive(listed, sequence=(65534 + sequence) % 65536,
                           **fields))
    box.raises(10)
    assert [(e["number"], e["delta_options"]) for e in box.topology()] == [
        (1, 0), (2, 6), (3, 4), (10, 0)]
    assert box.raises(1)["neighbor"] == {
        "switch": PEER, "port": 9, "ip": "192.0.2.7", "chassis": PEER,
        "chassis_ip": "192.0.2.7", "type": 2, "level": 2, "options": 0}

    Tap(peer, "other").send(keepalive(listed, sequence=5))
    box.raises(6)
    tap.send(keepalive(version=5, mac="02:00:00:00:00:08"))
    box.raises(11)
    peer.ip("link set other down")
    assert box.raises(5)["interface"] == "other"


def test_bad_frames_are_counted_and_nothing_is_forwarded(lab):
    node, peer, beyond = (quiet_node(lab, n) for n in ("box", "peer", "far"))
    lab.cable(node, "eth", peer, options="mtu 1280")
    lab.cable(node, "up0", beyond)
    box = Box(node, hello_on("eth") + "[proxy]\nupstream = up0\n"
              "downstream = eth\n").wait_forwarding()
    tap, upstream = Tap(peer), Tap(beyond)
    bad = {"ismp-truncated": bytes(keepalive())[:40],
           "ismp-bad-count": keepalive(count=500),
           "ismp-other-type": keepalive(kind=5)}
    for frame in bad.values():
        tap.send(frame)
    wait_for(lambda: [box.count(reason) for reason in bad] == [1, 1, 1])
    assert not box.switches()["neighbors"]

    for frame in [bytes(keepalive(mac=f"02:00:00:00:01:{n:02x}"))
                  for n in range(200)]:
        tap.send(frame)
    wait_for(lambda: box.count("ismp-table-full") == 200 - 64)
    longest = tap.wait(Ether, lambda f: f.type == ISMP and len(f) > 640)
    assert len(longest) <= 1280 + 14
    assert not keepalives(upstream)


@pytest.mark.parametrize("kind", ["proxy", "mld-proxy"])
def test_a_looped_port_is_blocked_until_the_loop_is_gone(lab, kind):
    source, node, host = map(lab.node, ("source", "box", "host"))
    lab.cable(node, "up0", source)
    hub = switch(lab, "hub", (node, "eth0"), (node, "eth1"), (host, "eth"))
    silent_address(source, SOURCE)
    box = Box(node, QUICK + hello_on("eth0", "eth1") +
              f"[{kind}]\nupstream = up0\ndownstream = eth0 eth1\n", TIMERS)
    wait_for(lambda: box.states() == {
        "up0": "forwarding", "eth0": "forwarding", "eth1": "blocked"})
    assert "topology event 8" in box.log()
    receiver, back = Receiver(host).join(GROUP), Tap(source)
    wait_for(lambda: box.groups() and
             box.queriers()["eth0"]["gets"] != "nothing")
    send_udp(source, GROUP, b"once", b"end")
    assert receiver.until(b"end") == [b"once"] and not back.frames(UDP)
    hub.ip("link set p2 nomaster")
    box.wait_state("eth1")


def test_ports_of_two_links_are_crossed_not_blocked(auto_lab):
    node = quiet_node(auto_lab, "box")
    auto_lab.cable(node, "eth", node, "other")
    node.ip("link set other down")
    box = Box(node, hello_on("eth", "other") +
              "[proxy]\nupstream = eth\ndownstream = absent\n")
    node.ip("link set other up")
    box.raises(9)
    assert not box.switches()["blocked"]
    assert not box.switches("other")["blocked"]


def test_a_network_port_gets_every_stream(lab):
    source, node, inner = map(lab.node, ("source", "box", "inner"))
    lab.cable(node, "up0", source)
    lab.cable(node, "eth", inner)
    silent_address(source, SOURCE)
    box = Box(node, QUICK + hello_on("eth") + "[proxy]\nupstream = up0\n"
              "downstream = eth\n").wait_forwarding().wait_filtering()
    tap = Tap(inner)
    send_udp(source, GROUP, b"filtered")
    wait_for(lambda: box.count("drop-no-listener"))
    Box(inner)
    box.reaches("network")
    send_udp(source, GROUP, b"passed")
    assert bytes(tap.wait(UDP)[UDP].payload) == b"passed"


def looped_box(lab, mode="yes"):
    node = lab.node("box")
    switch(lab, "hub", (node, "eth0"), (node, "eth1"))
    return node, (hello_on("eth0", "eth1", mode=mode) +
                  "[proxy]\nupstream = absent\ndownstream = eth0 eth1\n")


def test_a_block_outlasts_a_restart(auto_lab):
    node, config = looped_box(auto_lab)
    cut = {"absent": "absent", "eth0": "forwarding", "eth1": "blocked"}
    box = Box(node, config)
    wait_for(lambda: box.states() == cut)
    box.kill()
    again = Seam6(node, "[vlanhello]\nhello-interval = 60s\n"
                  "aging-time = 5m\n" + config)
    assert again.states() == cut and "held-down" not in again.log()


def test_a_loop_between_access_ports_is_held_down(auto_lab):
    box = Box(*looped_box(auto_lab, "access"))
    wait_for(lambda: sorted(box.states().values()) == [
        "absent", "forwarding", "held-down"])
    assert max(port["hold_down_left"] or 0 for port in box.show("ports")) > 60


def test_a_port_that_joins_a_link_is_reassigned(pair):
    box = Box(pair[0])
    box.reload(PATIENT + hello_on("eth") +
               "[proxy]\nupstream = absent\ndownstream = eth\n")
    assert box.raises(7)["interface"] == "eth"
    box.reload(PATIENT)
    box.raises(5)
    assert [event["number"] for event in box.topology()] == [7, 5]
