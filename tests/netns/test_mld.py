# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Snooping and the MLD proxy, with Linux hosts as the listeners."""

import os
import socket
import struct
import time

import pytest
from scapy.layers.inet import UDP
from scapy.layers.inet6 import (ICMPv6MLDone, ICMPv6MLQuery, ICMPv6MLQuery2,
                                ICMPv6MLReport, ICMPv6MLReport2,
                                ICMPv6PacketTooBig, IPv6)
from scapy.layers.l2 import Ether

from daemons import Seam6
from home import silent_address
from lab import assert_counts_down, on_core, stopwatch, wait_for
from multicast import (BRISK, GROUP, IS_EX, MEMBERSHIP, OTHER, QUICK, SOURCE,
                       SSM, Television, mld, payloads, report)
from wire import (BLOCK_SOURCE, JOIN_SOURCE, Receiver, Stream, Tap,
                  captured, send_udp)

PROMPTER = "fe80::ffff:ffff:ffff:ffff"


@pytest.fixture(params=["proxy", "mld-proxy"])
def tv(request, lab):
    return Television(lab, request.param)


@pytest.fixture
def routed(lab):
    return Television(lab, "mld-proxy")


@pytest.mark.parametrize("version", [1, 2])
def test_join_and_leave(tv, version):
    """No General Query is due while this runs."""
    tv.a.sysctl("conf/eth/force_mld_version", version)
    tv.start()
    events, wire, unwanted = tv.seam6.monitor(), Tap(tv.a), Tap(tv.b)
    stream = Stream(tv.source, GROUP, source=SOURCE)
    stream.pass_by(10)
    assert not wire.frames(UDP)

    receiver = Receiver(tv.a).join(GROUP)
    wait_for(lambda: len(receiver.payloads()) > 10)
    member = tv.wait_member("eth0")
    assert (member["version"], member["mode"], member["sources"]) == (
        version, "exclude", [])
    [route] = tv.seam6.show("routes")
    assert (route["source"], route["group"], route["oifs"]) == (
        None, GROUP, ["eth0"])
    assert route["packets"] > 10

    left = time.time()
    receiver.sock.close()
    [gone] = wait_for(lambda: [e for e in events() if e.get("group") == GROUP
                               and e["event"] == "group-left"])
    assert gone["time"] - left > 0.39
    stream.pass_by(5)
    received = len(wire.frames(UDP))
    stream.pass_by(20)
    assert len(wire.frames(UDP)) == received
    assert not unwanted.frames(UDP) and not tv.seam6.show("routes")
    assert len(wire.frames(ICMPv6MLQuery2, lambda f: f.mladdr == GROUP)) >= 2
    assert not wire.tshark("-Y", "icmpv6 && (_ws.malformed || _ws.expert)")


def test_every_packet_of_many_groups_is_counted(tv):
    """On several CPUs, and for more groups than one tally has."""
    groups = [f"ff1e::1:{n:x}" for n in range(130)]
    tv.start()
    receiver = Receiver(tv.a)
    for group in groups:
        receiver.join(group)
    wait_for(lambda: len(tv.seam6.show("routes")) == len(groups))
    for turn, burst in enumerate([1, 40, 3]):
        with on_core(turn % len(os.sched_getaffinity(0))):
            for group in groups:
                send_udp(tv.source, group, *[b"."] * burst, source=SOURCE)
    wait_for(lambda: len(receiver.payloads()) == 44 * len(groups))
    assert {route["packets"] for route in tv.seam6.show("routes")} == {44}


@pytest.mark.parametrize("version", [1, 2])
def test_a_listener_stays_without_waking_the_controller(tv, version):
    tv.a.sysctl("conf/eth/force_mld_version", version)
    tv.start(mld=BRISK)
    wire, receiver = Tap(tv.a), Receiver(tv.a).join(GROUP)
    tv.wait_member("eth0")
    stream = Stream(tv.source, GROUP, source=SOURCE)

    def rounds(count):
        until = len(wire.frames(ICMPv6MLQuery2)) + count
        wait_for(lambda: len(wire.frames(ICMPv6MLQuery2)) >= until)

    rounds(3)
    elapsed, before = stopwatch(), tv.seam6.show("counters")
    rounds(3)
    assert_counts_down(tv.wait_member("eth0")["expires"], MEMBERSHIP, elapsed)
    after = tv.seam6.show("counters")
    assert after["mld-absorbed"] > before["mld-absorbed"]
    assert after["mld-received-report"] == before["mld-received-report"]
    stream.assert_all_arrive(receiver)


def test_whole_frames_and_xdp_itself(tv):
    tv.start()
    taps = {"eth0": Tap(tv.a), "eth1": Tap(tv.b)}
    for port, tap in taps.items():
        tap.send(mld(report(GROUP)))
        tv.wait_member(port)
    before = tv.seam6.count("pass-to-tc")

    def frame(mac, hops):
        return (Ether(src=mac, dst="33:33:00:00:12:34") /
                IPv6(src=SOURCE, dst=GROUP, hlim=hops) / UDP(dport=9) / b"x")

    source, sent = Tap(tv.source), frame(tv.source.mac(), 9)
    for _ in range(100):
        source.send(sent)
    for port, tap in taps.items():
        wait_for(lambda: len(tap.frames(UDP)) >= 100)
        assert [f.original for f in tap.frames(UDP)] == [bytes(frame(
            tv.box.mac(port), 9 - (tv.kind == "mld-proxy")))] * 100
    assert tv.seam6.count("pass-to-tc") - before < 50
    assert not source.frames(UDP)


def test_sources_are_filtered(tv):
    tv.start()
    wire = Tap(tv.a)
    receiver = Receiver(tv.a).filter(JOIN_SOURCE, SSM, SOURCE)
    receiver.join(GROUP).filter(BLOCK_SOURCE, GROUP, OTHER)
    assert tv.wait_member("eth0", SSM)["sources"] == [SOURCE]
    wait_for(lambda: tv.wait_member("eth0")["sources"] == [OTHER])
    for group in SSM, GROUP:
        tv.send(b"unwanted", group=group, source=OTHER)
        tv.send(group.encode(), group=group)
    receiver.until(GROUP.encode())
    assert payloads(wire) == [SSM.encode(), GROUP.encode()]


def test_a_source_downstream_reaches_upstream_and_listeners(tv):
    tv.start()
    upstream, listener = Tap(tv.source), Tap(tv.b)
    send_udp(tv.a, "ff05::77", b"nobody asked")
    Receiver(tv.b).join(GROUP)
    tv.wait_member("eth1")
    send_udp(tv.a, GROUP, b"wanted")
    wait_for(lambda: payloads(listener) == [b"wanted"])
    wait_for(lambda: payloads(upstream) == [b"nobody asked", b"wanted"])


@pytest.mark.parametrize("port", ["up0", "eth1"])
def test_the_box_listens_and_sends_too(tv, port):
    tv.start(mld=BRISK)
    silent_address(tv.box, "2001:db8:1::b", "eth1")
    own, host = Receiver(tv.box).join(GROUP, port), Receiver(tv.a).join(GROUP)
    tv.wait_member("eth0")
    if (tv.kind, port) == ("mld-proxy", "eth1"):
        tv.wait_member("eth1")
    Stream(tv.source, GROUP, count=60, rate=20, source=SOURCE)
    for receiver in own, host:
        assert len(receiver.until(b"59")) == 59
    send_udp(tv.box, GROUP, b"from the box", interface="eth1")
    assert len(host.until(b"from the box")) == 60


@pytest.mark.parametrize("joins", ["before", "after"])
def test_a_macvlan_on_a_port_keeps_its_stream(routed, joins):
    tv, guest = routed, routed.lab.node("guest")
    tv.box.ip(f"link add link up0 name eth netns {guest.path} type macvlan")
    guest.ip("link set eth up")
    guest.link_local()
    if joins == "after":
        tv.start()
    upstream, receivers = Tap(tv.source), [Receiver(guest).join(GROUP)]
    wait_for(lambda: len(records(upstream, GROUP)) >= 2)
    if joins == "before":
        tv.start()
    receivers.append(Receiver(tv.a).join(GROUP))
    tv.wait_member("eth0")
    tv.send(b"one", b"two", b"end")
    for receiver in receivers:
        assert receiver.until(b"end") == [b"one", b"two"]


def test_ports_without_link_layer_headers(auto_lab):
    source, box, peer, host = map(auto_lab.node, ("source", "box", "p", "h"))
    auto_lab.tunnel(box, "up0", source)
    auto_lab.tunnel(box, "tun0", peer)
    auto_lab.cable(box, "eth0", host)
    silent_address(source, SOURCE)
    silent_address(host, "2001:db8:2::a")
    seam6 = Seam6(box, QUICK + "[mld-proxy]\nupstream = up0\n"
                  "downstream = tun0 eth0").wait_forwarding().wait_filtering()
    receivers = [Receiver(node).join(GROUP) for node in (peer, host, source)]
    receivers.append(Receiver(box).join(GROUP, "up0"))
    wait_for(lambda: len(seam6.groups()) == 2)
    send_udp(source, GROUP, b"down", b"end")
    for receiver in receivers[:2] + receivers[3:]:
        assert receiver.until(b"end") == [b"down"]
    send_udp(host, GROUP, b"up", b"end")
    assert receivers[2].until(b"end") == [b"up"]


def test_what_is_not_routed_is_counted(routed):
    routed.box.ip("link set eth1 mtu 1280")
    silent_address(routed.box, "2001:db8:1::b", "up0")
    tv = routed.start()
    wire, narrow, back = Tap(tv.a), Tap(tv.b), Tap(tv.source)
    for node, port in (tv.a, "eth0"), (tv.b, "eth1"):
        Receiver(node).join(GROUP).join("ff02::77")
        tv.wait_member(port)
    tv.send(b"hop limit", hops=1)
    tv.send(b"link-local source", source=tv.source.link_local())
    tv.send(b"link scope", group="ff02::77")
    tv.send(bytes(1300), b"end")
    wait_for(lambda: payloads(wire) == [bytes(1300), b"end"])
    assert wait_for(lambda: payloads(narrow)) == [b"end"]
    error = back.wait(ICMPv6PacketTooBig)
    assert (error.mtu, error[IPv6].src) == (1280, "2001:db8:1::b")
    counters = tv.seam6.show("counters")
    for reason in "drop-hop-limit", "drop-scope", "copy-too-big":
        assert counters[reason] == 1


def records(tap, group):
    return [record.rtype for frame in tap.frames(ICMPv6MLReport2)
            for record in frame.records if record.dst == group]


def test_membership_is_merged_and_reported_upstream(routed):
    tv = routed.start()
    upstream = Tap(tv.source)
    one, two = Receiver(tv.a).join(GROUP), Receiver(tv.b).join(GROUP)
    wait_for(lambda: records(upstream, GROUP) == [4, 4])
    one.sock.close()
    wait_for(lambda: ("eth0", GROUP) not in tv.seam6.groups())
    upstream.send(mld(ICMPv6MLQuery2(mrd=100), "ff02::1"))
    wait_for(lambda: records(upstream, GROUP) == [4, 4, 2])
    two.sock.close()
    wait_for(lambda: records(upstream, GROUP) == [4, 4, 2, 3, 3])

    upstream.send(mld(ICMPv6MLQuery(mrd=100), "ff02::1"))
    wait_for(lambda: tv.seam6.queriers()["up0"]["version"] == 1)
    Receiver(tv.a).join(GROUP)
    upstream.wait(ICMPv6MLReport, lambda f: f.mladdr == GROUP)
    tv.seam6.stop()
    upstream.wait(ICMPv6MLDone, lambda f: f.mladdr == GROUP)
    assert not upstream.complaints()


def test_a_host_that_ignores_queries_keeps_nd_and_mdns(lab):
    tv = Television(lab, "proxy")
    tv.a.run("nft -f -", input="table ip6 t { chain c { type filter hook "
             "output priority 0; icmpv6 type { 131, 143 } drop; }; }\n")
    tv.start(mld=BRISK)
    receiver = Receiver(tv.a).join("ff02::fb").join(GROUP)
    tv.send(b"filtered")
    tv.send(b"mdns", group="ff02::fb")
    assert receiver.until(b"mdns") == []
    assert tv.source.pings("2001:db8:1::a")


def test_without_snooping_all_is_flooded(lab):
    tv = Television(lab, "proxy").start("snooping = no")
    wire = Tap(tv.a)
    tv.send(b"flooded")
    assert wait_for(lambda: payloads(wire)) == [b"flooded"]
    assert not tv.seam6.show("queriers")
    assert not wire.frames(ICMPv6MLQuery2, lambda f: f[IPv6].src != PROMPTER)


def test_without_snooping_the_box_still_answers_queries(auto_lab):
    tv = Television(auto_lab, "proxy").start("snooping = no")
    upstream = Tap(tv.source)
    Receiver(tv.box).join(GROUP, "eth0")
    query = mld(ICMPv6MLQuery2(mrd=100), "ff02::1")
    wait_for(lambda: upstream.send(query) or IS_EX in records(upstream, GROUP))


def test_a_version_1_report_of_the_box_speaks_for_the_segment(auto_lab):
    """It suppresses a host's, so nothing else may keep the stream coming."""
    tv = Television(auto_lab, "proxy").start(mld=BRISK + "version = 1\n")
    tv.box.sysctl("conf/eth0/force_mld_version", 1)
    Receiver(tv.box).join(GROUP, "eth0")
    assert tv.wait_member("eth0")["version"] == 1


def test_groups_within_a_boundary_are_not_reported(auto_lab):
    tv = Television(auto_lab, "mld-proxy").start(
        "[interface up0]\nscope-boundary = 5\n")
    upstream, site = Tap(tv.source), "ff05::1234"
    Receiver(tv.a).join(site).join(GROUP)
    wait_for(lambda: len(records(upstream, GROUP)) == 2)
    assert not records(upstream, site)
    tv.seam6.config.write_text(
        tv.seam6.config.read_text().replace("boundary = 5", "boundary = 4"))
    tv.seam6.cli("reload")
    wait_for(lambda: records(upstream, site))


def test_64_ports(lab):
    box, source, hosts = map(lab.node, ("box", "source", "hosts"))
    ports = [f"eth{n}" for n in range(64)]
    for node in box, hosts:
        node.sysctl("conf/default/accept_dad", 0)
    lab.cable(box, "up0", source)
    for port in ports:
        lab.cable(box, port, hosts, port)
    silent_address(source, SOURCE)
    seam6 = Seam6(box, QUICK + "[mld-proxy]\nupstream = up0\n"
                  f"downstream = {' '.join(ports)}").wait_forwarding()
    receiver = Receiver(hosts).join(GROUP, *ports)
    wait_for(lambda: len(seam6.wait_filtering().groups()) == 64)
    taps = [Tap(hosts, port) for port in ports]
    send_udp(source, GROUP, b"1", b"2", source=SOURCE)
    wait_for(lambda: len(receiver.payloads()) == 128)
    assert [payloads(tap) for tap in taps] == [[b"1", b"2"]] * 64


@pytest.mark.parametrize("version", [1, 2])
def test_10000_groups(auto_lab, version):
    tv = Television(auto_lab, "mld-proxy").start()
    tv.a.sysctl("conf/eth/force_mld_version", version)
    groups, index = [f"ff0e::1:{n:x}" for n in range(10000)], tv.a.index()
    for first in range(0, len(groups), 200):
        sock = tv.a.socket()
        for group in groups[first:first + 200]:
            sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP,
                            socket.inet_pton(socket.AF_INET6, group) +
                            struct.pack("I", index))
        tv.seam6.catch_up()
    wait_for(lambda: len(tv.seam6.groups()) == len(groups))
    assert tv.seam6.count("event-suppressed") == 0
    wire = Tap(tv.a)
    for group in groups[::1111]:
        tv.send(b"x", group=group)
    wait_for(lambda: [f[IPv6].dst for f in wire.frames(UDP)] == groups[::1111])


def test_invalid_messages_change_nothing(tv):
    tv.start()
    tap = Tap(tv.a)
    bare = mld(report(GROUP))
    bare[IPv6].nh, bare[IPv6].payload = 58, report(GROUP)
    invalid = {
        "mld-bad-hop-limit": mld(report(GROUP), hlim=2),
        "mld-bad-sender": mld(report(GROUP), src=SOURCE),
        "mld-bad-checksum": mld(report(GROUP, cksum=1)),
        "mld-bad-length": mld(report(GROUP, records_number=2)),
        "mld-bad-group": mld(report(SOURCE)),
        "mld-no-router-alert": bare,
    }
    if tv.kind == "mld-proxy":
        invalid["mld-ssm-without-source"] = mld(report(SSM))
    for frame in invalid.values():
        tap.send(frame)
    tap.send(mld(report("ff0e::1")))
    tv.wait_member("eth0", "ff0e::1")
    counters = tv.seam6.show("counters")
    assert {reason: counters[reason] for reason in invalid} == dict.fromkeys(
        invalid, 1)
    assert list(tv.seam6.groups()) == [("eth0", "ff0e::1")]


def test_a_report_from_nobody_counts_for_snooping_only(tv):
    tv.start()
    tap = Tap(tv.a)
    tap.send(mld(report(GROUP), src="::"))
    tap.send(mld(report("ff0e::1")))
    tv.wait_member("eth0", "ff0e::1")
    assert (("eth0", GROUP) in tv.seam6.groups()) == (tv.kind == "proxy")


def test_a_full_table_refuses_only_the_port_that_filled_it(tv):
    tv.start(settings="max-groups = 100")
    tap, wire = Tap(tv.a), Tap(tv.b)
    for batch in range(4):
        tap.send(mld(report(*(f"ff0e::{batch + 1}:{n}" for n in range(50)),
                            kind=IS_EX)))
    wait_for(lambda: tv.seam6.count("mld-group-table-full") >= 100)
    receiver = Receiver(tv.b).join(GROUP)
    tv.wait_member("eth1")
    for group in "ff0e::4:49", "ff0e::1:1", GROUP:
        tv.send(group.encode(), group=group)
    receiver.until(GROUP.encode())
    assert payloads(tap) == [b"ff0e::1:1"]
    assert payloads(wire) == [GROUP.encode()]
    assert tv.seam6.log().count("table is full") == 1


def test_captured_messages(auto_lab):
    box, host = auto_lab.node("box"), auto_lab.node("host")
    host.sysctl("conf/default/disable_ipv6", 1)
    box.sysctl("conf/default/addr_gen_mode", 1)
    auto_lab.cable(box, "eth0", host)
    box.ip("address add fe80::ffff:0:0:1/64 dev eth0 nodad")
    seam6 = Seam6(box, "[interface eth0]\nmld = yes").wait_forwarding()
    tap, (_, join, query, state, leave) = Tap(host), captured(
        "tcpdump_icmpv6.pcap")

    def groups():
        return {g["group"]: g["expires"] for g in seam6.show("groups")}

    tap.send(join.original)
    assert wait_for(groups).keys() == {"ff02::db8:1122:3344"}
    tap.send(leave.original)
    wait_for(lambda: not groups())
    tap.send(query.original)
    tap.send(state.original)
    wait_for(lambda: groups().keys() == {
        "ff02::db8:1122:3344", "ff02::1:ffcc:e546", "ff02::1:ffa7:10ad",
        "ff02::1:ff00:2"})
    assert seam6.queriers()["eth0"]["querier"] == query[IPv6].src
    assert max(groups().values()) <= 2 * query.QQIC + 10
