# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Several segments as one link, between Linux hosts and radvd."""

import pytest
from scapy.layers.inet import UDP
from scapy.layers.inet6 import (ICMPv6EchoRequest, ICMPv6ND_NA, ICMPv6ND_NS,
                                ICMPv6ND_RA, ICMPv6ND_RS, ICMPv6PacketTooBig,
                                IPv6)
from scapy.layers.l2 import Ether

from daemons import Seam6
from home import (FAR, PREFIX, PROXY, ROUTER, Home, failed_dad,
                  silent_address)
from lab import wait_for
from wire import PORT, Receiver, Tap, assert_tcp_intact, send_udp


def test_hosts_get_an_address_and_a_router(home):
    home.ready()
    assert {p["datapath"] for p in home.seam6.show("ports")} == {
        home.lab.datapath}
    for host in home.a, home.b:
        assert host.address().startswith("2001:db8:1:")
        [default] = host.query("-6 route show default")
        assert default["gateway"] == home.router.link_local()
        assert host.pings(FAR)


def test_without_a_router_two_proxy_ras_come_first(home):
    tap = Tap(home.a)
    a, b = home.a.link_local(), home.b.link_local()
    seam6 = Seam6(home.box, PROXY)
    wait_for(lambda: home.b.pings(f"{a}%eth", wait=0.2))
    first = tap.frames().index(tap.wait(IPv6, lambda f: f[IPv6].src == b))
    adverts = [f[ICMPv6ND_RA] for f in tap.frames()[:first]
               if ICMPv6ND_RA in f]
    assert [(ra.P, ra.routerlifetime) for ra in adverts] == [(1, 0), (1, 0)]
    assert not home.a.query("-6 route show default")
    assert not tap.complaints()
    seam6.wait_forwarding()


def test_everyone_reaches_everyone(home):
    home.ready()
    places = {home.router: "eth", home.a: "eth", home.b: "eth"}
    for source, interface in places.items():
        for target in places.keys() - {source}:
            assert source.pings(target.address())
            assert source.pings(f"{target.link_local()}%{interface}")
    for host in home.a, home.b:
        assert home.far.pings(host.global_)
        assert host.pings(FAR)


def test_the_box_is_a_node_on_every_segment(home):
    home.ready()
    ports = ("up0", "eth0", "eth1")
    home.box.ip(f"address add {PREFIX}b0/128 dev eth1 nodad")
    own = [home.box.address(interface="up0"), f"{PREFIX}b0"]
    own += [f"{home.box.link_local(port)}%eth" for port in ports]
    for node in home.router, home.a, home.b:
        assert home.box.pings(node.address())
        for port in ports:
            assert home.box.pings(f"{node.link_local()}%{port}")
        for address in own:
            assert node.pings(address), (node.name, address)
    assert home.box.pings(FAR)


def test_the_hop_limit_is_untouched(home):
    home.ready()
    tap = Tap(home.b)
    assert home.a.pings(home.b.global_, "-t 1")
    assert tap.wait(ICMPv6EchoRequest).hlim == 1


def test_the_first_packets_to_a_silent_host_are_held(auto_home):
    """The sender has resolved it before, as after a restart of the proxy."""
    home = auto_home.ready()
    address = silent_address(home.b, PREFIX + "5")
    home.router.ip(f"neighbor add {address} lladdr {home.box.mac('up0')} "
                   "dev eth")
    receiver = Receiver(home.b)
    send_udp(home.router, address, b"first")
    assert receiver.until(b"first") == []
    assert home.seam6.count("queue-released") == 1


def test_a_new_host_is_reached_while_the_controller_is_stopped(home):
    home.ready()
    assert home.far.pings(silent_address(home.b, PREFIX + "5"))
    home.seam6.freeze()
    assert home.far.pings(silent_address(home.a, PREFIX + "6"))
    assert home.b.pings(silent_address(home.a, PREFIX + "7"))


def test_it_never_answers_from_the_cache(home):
    home.ready()
    address = silent_address(home.b, PREFIX + "5")
    assert home.a.pings(address)
    home.b.ip(f"address del {address}/64 dev eth")
    tap = Tap(home.router)
    assert address in home.seam6.neighbors()
    assert not home.router.pings(address, wait=1)
    home.seam6.catch_up()
    assert not tap.frames(ICMPv6ND_NA, lambda f: f.tgt == address)


def test_duplicates_on_other_segments_fail_dad(home):
    home.ready()
    assert failed_dad(home.a, home.b.global_)
    assert failed_dad(home.a, home.b.link_local())
    assert failed_dad(home.a, ROUTER)
    assert failed_dad(home.a, home.box.address(interface="up0"))
    assert failed_dad(home.box, home.b.global_, "up0")
    assert not failed_dad(home.a, PREFIX + "5")
    assert home.far.pings(home.b.global_)


@pytest.mark.parametrize("manner", ["dad", "same card", "speaks"])
def test_a_host_that_moves_keeps_its_address(home, manner):
    home.ready()
    address = silent_address(home.a, PREFIX + "5")
    assert home.far.pings(address)
    events = home.seam6.monitor()
    home.a.ip(f"address del {address}/64 dev eth")
    if manner == "dad":
        assert not failed_dad(home.b, address)
    elif manner == "same card":
        home.b.ip(f"link set eth address {home.a.mac()}")
        assert home.b.pings(FAR, f"-I {silent_address(home.b, address)}")
    else:
        # Mere data does not displace a reachable entry, but starts a search.
        # The kernel hears solicitations for a new address only a bit later.
        silent_address(home.b, address)
        wait_for(lambda: send_udp(home.b, FAR, b"here", source=address) or
                 home.seam6.neighbors()[address]["interface"] == "eth1")
    assert home.far.pings(address)
    assert home.seam6.neighbors()[address]["interface"] == "eth1"
    wait_for(lambda: [e for e in events() if e.get("address") == address and
                      e["interface"] == "eth1"])


def test_a_neighbor_that_is_gone_is_probed_and_dropped(auto_home):
    home = auto_home.ready()
    events, tap = home.seam6.monitor(), Tap(home.a)
    ghost, mac = PREFIX + "5", "02:00:00:00:00:05"
    tap.send(Ether(src=mac, dst=home.box.mac("eth0")) /
             IPv6(src=ghost, dst=ROUTER) / UDP(dport=PORT))
    home.router.ip(f"neighbor replace {ghost} lladdr {home.box.mac('up0')} "
                   "dev eth")
    send_udp(home.router, ghost, b"anyone?")
    wait_for(lambda: [e for e in events() if e.get("address") == ghost and
                      e["event"] == "neighbor-unreachable"])
    assert len(tap.frames(ICMPv6ND_NS, lambda f: f.dst == mac)) == 3
    assert ghost not in home.seam6.neighbors()


def test_link_scope_multicast_arrives_exactly_once(home):
    places = {home.router: ["eth"], home.a: ["eth"], home.b: ["eth"],
              home.box: ["up0", "eth0", "eth1"]}
    # The controller hears of the box's joins late, unless they come first.
    Receiver(home.box).join("ff02::fb", *places[home.box])
    home.ready()
    for source, (interface, *_) in places.items():
        others = [Receiver(node).join("ff02::fb", *places[node])
                  for node in places.keys() - {source}]
        tap = Tap(source, interface)
        send_udp(source, "ff02::fb", b"query", b"end", interface=interface)
        for receiver in others:
            assert receiver.until(b"end") == [b"query"]
            receiver.sock.close()
        assert not tap.frames(UDP)


def test_no_downstream_mac_appears_upstream(home):
    tap = Tap(home.router)
    home.ready()
    home.a.ip("link set eth down", "link set eth up")
    home.seam6.wait_forwarding()
    home.a.address()
    home.b.run("sysctl net.ipv6.conf.eth.disable_ipv6=1 "
               "net.ipv6.conf.eth.disable_ipv6=0")
    assert home.router.pings(home.b.address())
    assert home.a.pings(FAR)
    for layer in ICMPv6ND_RS, ICMPv6ND_NS, ICMPv6ND_NA:
        tap.wait(layer, lambda f: f[IPv6].src in (
            home.a.global_, home.b.global_, home.b.link_local()))
    hidden = [home.a.mac(), home.b.mac(), home.box.mac("eth0"),
              home.box.mac("eth1")]
    for mac in hidden:
        octets = bytes.fromhex(mac.replace(":", ""))
        assert not tap.frames(where=lambda f: octets in bytes(f))
    assert not tap.complaints()


def assert_tcp_both_ways(home):
    assert_tcp_intact(home.far, home.a, home.a.global_)
    assert_tcp_intact(home.a, home.far, FAR)
    assert_tcp_intact(home.box, home.a, home.a.global_)


def test_tcp_with_default_offloads(auto_home):
    assert_tcp_both_ways(auto_home.ready())
    assert auto_home.seam6.count("drop-too-big") == 0


def narrow(home, port, node):
    home.box.ip(f"link set {port} mtu 1280")
    node.ip("link set eth mtu 1280")


@pytest.mark.parametrize("datapath", ["auto", "xdp"])
def test_tcp_across_an_mtu_step(auto_lab, datapath):
    auto_lab.datapath = datapath
    home = Home(auto_lab)
    narrow(home, "eth0", home.a)
    home.ready()
    # The narrow end's MSS would hide the step, so its routes claim more.
    home.a.ip(f"route add {FAR} via {home.router.link_local()} dev eth "
              "advmss 1440",
              f"route add {PREFIX}/64 dev eth metric 1 advmss 1440")
    assert_tcp_both_ways(home)
    assert home.seam6.count("sent-too-big") >= 2


def test_packet_too_big_quotes_the_packet(home):
    narrow(home, "eth0", home.a)
    home.ready()
    assert home.b.pings(home.a.global_)
    tap = Tap(home.b)
    packet = IPv6(src=home.b.global_, dst=home.a.global_) / UDP() / bytes(1233)
    tap.send(Ether(src=home.b.mac(), dst=home.box.mac("eth1")) / packet)
    assert bytes(tap.wait(ICMPv6PacketTooBig)) == bytes(
        Ether(src=home.box.mac("eth1"), dst=home.b.mac()) /
        IPv6(src=home.box.address(interface="up0"), dst=home.b.global_) /
        ICMPv6PacketTooBig(mtu=1280) / bytes(packet)[:1232])


def test_off_link_senders_are_not_learnt(home):
    home.ready()
    assert home.far.pings(home.a.global_)
    receiver, tap = Receiver(home.a), Tap(home.router)
    header = Ether(src=home.router.mac(), dst=home.box.mac("up0"))
    for batch in range(30):
        for n in range(100):
            tap.send(header / IPv6(src=f"2001:db8:9:{batch}::{n}",
                                   dst=home.a.global_) / UDP(dport=PORT))
        wait_for(lambda: len(receiver.payloads()) == 100 * (batch + 1))
    assert not [address for address in home.seam6.neighbors()
                if not address.startswith(("fe80:", "2001:db8:1:"))]


def test_ipv4_stays_the_kernels(home):
    home.ready()
    home.box.ip("address add 192.0.2.1/24 dev eth0")
    home.a.ip("address add 192.0.2.2/24 dev eth")
    tap = Tap(home.b)
    assert home.a.pings("192.0.2.1") and home.box.pings("192.0.2.2")
    assert home.a.pings(home.b.global_)
    assert {frame.type for frame in tap.frames()} == {0x86DD}


def test_invalid_nd_is_counted_and_changes_nothing(home):
    home.ready()
    tap, beyond = Tap(home.a), Tap(home.b)
    header = Ether(src="02:00:00:00:00:05", dst="33:33:00:00:00:01")
    for hops, source, message in [
            (254, "fe80::bad", ICMPv6ND_RA()),
            (255, PREFIX + "bad", ICMPv6ND_RA()),
            (255, "fe80::bad", ICMPv6ND_NA(tgt=home.b.global_, S=0, cksum=1)),
            (255, "fe80::bad", ICMPv6ND_NA(tgt=home.b.global_, S=1))]:
        tap.send(header / IPv6(src=source, dst="ff02::1", hlim=hops) / message)
    assert home.a.pings(home.b.global_)
    counters = home.seam6.show("counters")
    for reason in "hop-limit", "source", "checksum", "destination":
        assert counters[f"drop-nd-{reason}"] == 1
    assert not beyond.frames(IPv6, lambda f: f[IPv6].src.endswith("bad"))
    assert "fe80::bad" not in home.seam6.neighbors()
    assert home.seam6.states()["eth0"] == "forwarding"


def test_two_links_stay_apart(lab):
    """Both use the same addresses."""
    box, ends = lab.node("box"), {}
    for port in "up0", "eth0", "up1", "eth1":
        ends[port] = lab.node(port)
        lab.cable(box, port, ends[port])
        silent_address(ends[port], PREFIX + ("1" if "up" in port else "2"))
    Seam6(box, "[proxy one]\nupstream = up0\ndownstream = eth0\n"
          "[proxy two]\nupstream = up1\ndownstream = eth1").wait_forwarding()
    receivers = [Receiver(ends[f"eth{n}"]) for n in (0, 1)]
    for payload in b"%d", b"end %d":
        for n in 0, 1:
            for address in PREFIX + "2", "ff02::1":
                assert ends[f"up{n}"].pings(PREFIX + "2")
                send_udp(ends[f"up{n}"], address, payload % n)
    for n in 0, 1:
        assert receivers[n].until(b"end %d" % n) == [b"%d" % n] * 2
