# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""PIM-SM with an embedded RP, carrying streams between Linux hosts."""

import socket
import struct

import pytest
from scapy.layers.inet import UDP
from scapy.layers.inet6 import IPv6, in6_chksum
from scapy.layers.l2 import Ether

from daemons import SEAM6
from lab import wait_for
from multicast import GROUP, SSM, mld, report
from routers import (CHAIN, EMBEDDED, PIM, RP, SERVE, Network, assert_flows,
                     assert_300_of_300, numbers, stream, watch)
from wire import Receiver, Tap, send_udp


def links_that_carry(net, flow):
    """By the interfaces' counters: a tap does not see what XDP forwards."""
    def counts():
        return {number: sum(
            net[name].query(f"-stats link show eth{number}")[0]
            ["stats64"]["rx"]["packets"] for name in link)
            for number, link in net.links.items()}

    before = counts()
    flow.pass_by(50)
    return {n for n, count in counts().items() if count - before[n] > 25}


def test_across_three_routers(lab):
    net = Network(lab, *CHAIN)
    taps = [Tap(net["rp"], "eth2"), Tap(net["r1"], "eth2")]
    receiver = watch(net.start())
    assert_300_of_300(net, receiver)
    first_hop = net.daemons["r1"]
    wait_for(lambda: first_hop.count("pim-received-register-stop"))
    registers = first_hop.count("pim-sent-register")
    route = net.routes("rp")[net.address("sender")]
    assert (route["rp"], route["iif"], route["oifs"]) == (RP, "eth2", ["eth3"])
    stream(net, count=20)
    wait_for(lambda: net.routes("rp")[net.address("sender")]["packets"] >=
             route["packets"] + 20)
    assert first_hop.count("pim-sent-register") == registers > 0
    for tap in taps:
        assert not tap.tshark(
            "-Y", "pim && (_ws.malformed || pim.cksum.status != 1)")
    kinds = "".join(tap.tshark("-Tfields", "-e", "pim.type") for tap in taps)
    assert {"0", "1", "2", "3"} <= set(kinds.split())

    flow = stream(net)
    receiver.sock.close()
    wait_for(lambda: not any(net.forwards(name) for name in net.daemons))
    assert links_that_carry(net, flow) == {1}


@pytest.mark.parametrize("rp", ["r1", "r2"])
def test_the_rp_is_first_or_last_hop(lab, rp):
    net = Network(lab, *CHAIN, rp=rp).start()
    assert_300_of_300(net, watch(net))


@pytest.mark.parametrize("sender, viewer", [("rp", "viewer"), ("sender", "rp"),
                                            ("r1", "r2")])
def test_a_router_itself_sends_or_listens(auto_lab, sender, viewer):
    net = Network(auto_lab, *CHAIN).start()
    assert_300_of_300(net, watch(net, viewer=viewer), sender=sender)


def test_a_busy_rp_gives_its_own_listener_one_copy(auto_lab):
    """It wakes to find a packet and its Register, and its socket first."""
    net = Network(auto_lab, ("sender", "r1"), ("r1", "rp"),
                  serve=SERVE + "[interface eth2]\ndr-priority = 9\n").start()
    first_hop, rp = net.daemons["r1"], net.daemons["rp"]
    receiver = watch(net, viewer="rp")

    def send(payload):
        send_udp(net["sender"], EMBEDDED, payload, interface="eth1")

    send(b"registered")
    wait_for(lambda: net.forwards("r1"))
    rp.freeze()
    net["r1"].socket(socket.SOCK_RAW, proto=PIM).sendto(bytes(8), (RP, 0))
    send(b"both ways")
    wait_for(lambda: first_hop.count("pim-sent-register") == 2)
    rp.thaw()
    wait_for(lambda: rp.count("pim-received-register") == 2)
    send(b"end")
    assert receiver.until(b"end") == [b"registered", b"both ways"]


def test_a_static_rp(lab):
    net = Network(lab, *CHAIN, pim=f"static-rp = {RP} ff0e::/16\n",
                  serve="serve-rp = ff0e::/16\n").start()
    assert_300_of_300(net, watch(net, GROUP), GROUP)


def test_source_specific(lab):
    net = Network(lab, *CHAIN, serve="").start()
    assert_300_of_300(net, watch(net, SSM, root="r1"), SSM)
    assert net.daemons["r1"].count("pim-sent-register") == 0


def test_a_full_size_first_packet_fits_a_register(auto_lab):
    net = Network(auto_lab, *CHAIN).start()
    receiver = watch(net)
    send_udp(net["sender"], EMBEDDED, bytes(1452), interface="eth1")
    assert receiver.until(bytes(1452)) == []


@pytest.mark.parametrize("sent, delivered", [(0x88, 0x88), (0x8a, 0x8b)])
def test_a_register_carries_dscp_and_ecn(auto_lab, sent, delivered):
    """The tunnel is marked congested, which only ECN's users are told.

    Linux 7.3 ignores `ip6 ecn set ce`, but takes a write of two octets.
    """
    net = Network(auto_lab, *CHAIN)
    tunnel, viewer = Tap(net["rp"], "eth2"), Tap(net["viewer"], "eth4")
    net["rp"].run("nft -f -", input="table ip6 t { chain c { type filter hook "
                  "input priority 0; ip6 dscp af41 @nh,0,16 set 0x68b0; };}\n")
    watch(net.start())
    Tap(net["sender"], "eth1").send(
        Ether(src=net["sender"].mac("eth1"), dst="33:33:00:00:12:34") /
        IPv6(src=net.address("sender"), dst=EMBEDDED, tc=sent) / UDP())
    assert viewer.wait(UDP).tc == delivered
    assert tunnel.wait(IPv6, lambda f: f[IPv6].dst == RP and
                       f[IPv6].nh == PIM).tc == sent
    assert tunnel.wait(IPv6, lambda f: f[IPv6].dst == "ff02::d").tc == 0xc0


def test_the_stream_takes_a_shortcut(lab):
    net = Network(lab, *CHAIN, ("r1", "r2")).start()
    receiver = watch(net)
    for number in range(30):  # at the pace of the slowest router
        send_udp(net["sender"], EMBEDDED, b"%d" % number, interface="eth1")
        for router in net.daemons.values():
            router.catch_up()
    wait_for(lambda: 29 in numbers(receiver))
    got = numbers(receiver)
    assert len(got) - len(set(got)) <= 3 and 30 - len(set(got)) <= 3
    flow = stream(net)
    wait_for(lambda: links_that_carry(net, flow) == {1, 4, 5})
    assert net.routes("r2")[net.address("sender")]["iif"] == "eth5"


def test_two_routers_on_a_lan_settle_on_one_forwarder(lab):
    """r3 joins through r1 and r4 through r2, so both send onto link 4."""
    net = Network(lab, ("sender", "rp"), ("rp", "r1"), ("rp", "r2"),
                  ("r1", "r2", "r3", "r4", "bystander"), ("r3", "viewer"),
                  ("r4", "other"))
    net["r4"].ip(*(f"route replace {prefix} via {net.address('r2', 4)}"
                   for prefix in (RP, "2001:db8:1::/64")))
    net.start()
    receivers = [watch(net, root="r1"), watch(net, viewer="other", root="r2")]
    flow = stream(net)
    for receiver in receivers:
        assert_flows(receiver, flow)
    lan = Tap(net["bystander"], "eth4")
    wait_for(lambda: len(lan.frames(UDP)) >= 30)
    assert len({frame.src for frame in lan.frames(UDP)}) == 1
    assert net.daemons["r1"].count("pim-received-assert")


@pytest.fixture
def flowing(lab):
    net = Network(lab, *CHAIN, ("r1", "r3"), ("r3", "r2"))
    net.route(without=[5])
    receiver, flow = watch(net.start()), stream(net)
    assert_flows(receiver, flow)
    return net, lambda: assert_flows(receiver, flow)


def test_recovery_from_a_flap_and_a_route_change(flowing):
    net, assert_recovers = flowing
    for name, interface in ("r1", "eth2"), ("r2", "eth3"), ("r2", "eth4"):
        net[name].ip(f"link set {interface} down")
        net.daemons[name].wait_state(interface, "down")
        net[name].ip(f"link set {interface} up")
        net.route(without=[5])
        assert_recovers()
    net.route(without=[2])
    wait_for(lambda: net.routes("r2")[net.address("sender")]["iif"] == "eth6")
    assert_recovers()


@pytest.mark.parametrize("how", ["stop", "kill"])
def test_recovery_from_a_restart_of_each_router(flowing, how):
    net, assert_recovers = flowing
    for name in "r1", "rp", "r2":
        getattr(net.daemons[name], how)()
        net.start_router(name)
        assert_recovers()


def test_no_router_is_rp_unasked(auto_lab):
    net = Network(auto_lab, *CHAIN, serve="").start()
    receiver = watch(net, root="r2")
    stream(net).pass_by(50)
    wait_for(lambda: net.daemons["rp"].count("pim-not-served"))
    assert not receiver.payloads()
    assert "serve-rp" in net.daemons["rp"].log()


def test_a_denied_group_is_counted_and_explained(auto_lab):
    net = Network(auto_lab, ("rp", "viewer"),
                  pim=f"embedded-rp-deny = {EMBEDDED}\n").start()
    Receiver(net["viewer"]).join(EMBEDDED, "eth1")
    wait_for(lambda: net.daemons["rp"].count("rp-denied"))
    assert f"{EMBEDDED} is refused" in net.daemons["rp"].log()
    assert not net.routes("rp")


def test_a_scope_boundary(auto_lab):
    site = EMBEDDED.replace("ff7e", "ff75")
    net = Network(auto_lab, ("sender", "rp"), ("rp", "viewer"),
                  serve="serve-rp = ff70::/12\n"
                  "[interface eth1]\nscope-boundary = 5\n").start()
    receiver = watch(net).join(site, "eth2")
    wait_for(lambda: net.routes("rp", site))
    for group in site, EMBEDDED:
        send_udp(net["sender"], group, group.encode(), interface="eth1")
    assert receiver.until(EMBEDDED.encode()) == []
    assert net.daemons["rp"].count("drop-scope") == 1


def test_joins_with_made_up_rps_disturb_no_stream(auto_lab):
    net = Network(auto_lab, *CHAIN, ("r2", "greedy")).start()
    net["r2"].ip(f"route add default via {net.address('rp', 3)}")
    receiver, flow = watch(net), stream(net)
    assert_flows(receiver, flow)
    first, greedy = flow.sent, Tap(net["greedy"], "eth5")
    for batch in range(200):
        greedy.send(mld(report(*(f"ff7e:140:2001:db8:{batch + 16:x}:{n}::1"
                                 for n in range(50)))))
    last_hop = net.daemons["r2"]
    wait_for(lambda: last_hop.show("summary")["groups"] > 10000)
    assert_flows(receiver, flow)
    got = [n for n in numbers(receiver) if n >= first]
    assert got == list(range(first, first + len(got)))
    assert len({route["rp"] for route in last_hop.show("routes")}) <= 1024
    assert last_hop.count("pim-rp-limit") > 8000
    assert last_hop.log().count("\n") < 40


def test_bootstrap_messages_are_ignored_quietly(auto_lab):
    net = Network(auto_lab, ("rp", "peer")).start()
    router = net.daemons["rp"]
    log, header = router.log(), IPv6(src="fe80::7", dst="ff02::d", hlim=1,
                                     nh=PIM)
    body = struct.pack("!HBBBB16s", 1, 126, 0, 2, 0,
                       socket.inet_pton(socket.AF_INET6, RP))
    checksum = in6_chksum(PIM, (header / b"x").payload, b"\x24\0\0\0" + body)
    Tap(net["peer"], "eth1").send(
        Ether(src="02:00:00:00:00:07", dst="33:33:00:00:00:0d") / header /
        (struct.pack("!BBH", 0x24, 0, checksum) + body))
    wait_for(lambda: router.count("pim-bootstrap-ignored") == 1)
    assert router.log() == log


@pytest.mark.parametrize("arguments, status, output", [
    (EMBEDDED, 0, RP),
    ("ff7e:120:2001:db8:dead::42", 0, "2001:db8::1"),
    (f"--groups {RP}", 0, "ff7e:140:2001:db8:beef:feed::/96"),
    ("--groups 2001:db8::3/32 --scope 5", 0, "ff75:320:2001:db8::/64"),
    (f"--groups {RP} --scope site", 0, "ff75:140:2001:db8:beef:feed::/96"),
    ("ff7e:40:2001:db8::1", 1, ""), (GROUP, 1, ""), ("nonsense", 1, ""),
    ("--groups 2001:db8::11", 1, ""),
    ("", 2, ""), (f"{GROUP} --scope 5", 2, ""),
    (f"--groups {RP} {GROUP}", 2, ""),
    (f"--groups {RP} --scope far", 2, ""),
])
def test_the_rp_command(auto_lab, arguments, status, output):
    done = auto_lab.node("any").run([SEAM6, "rp", *arguments.split()],
                                    check=False)
    assert (done.returncode, done.stdout.strip()) == (status, output)
    assert done.stderr.count("\n") == bool(status)
