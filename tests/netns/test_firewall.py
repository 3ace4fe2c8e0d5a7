# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""`firewall = yes`: netfilter's forward chain holds for the hosts."""

import re

import pytest
from scapy.layers.inet import UDP
from scapy.layers.inet6 import ICMPv6EchoRequest, ICMPv6PacketTooBig, IPv6
from scapy.layers.l2 import Ether

from daemons import ROOT, SEAM6, Seam6
from home import (FAR, PREFIX, PROXY, ROUTER, Home, by_hand, containers,
                  failed_dad, no_neighbor_discovery, silent_address)
from lab import HAS_TCX, wait_for
from wire import PORT, Receiver, Stream, Tap, assert_tcp_intact, send_udp

ON = "firewall = yes\n"
OPEN = PORT + 2
RULES = f"""table inet t {{ chain forward {{
    type filter hook forward priority 0; policy drop;
    ct state established,related accept
    iifname eth0 oifname up0 accept
    iifname eth1 oifname up0 udp dport {OPEN} accept
    iifname up0 oifname eth0 udp dport {OPEN} accept
    iifname eth0 oifname eth1 udp dport {OPEN} accept
}}; }}\n"""
IP6TABLES = f"""*filter
:FORWARD DROP
-A FORWARD -m conntrack --ctstate ESTABLISHED,RELATED -j ACCEPT
-A FORWARD -i eth0 -o up0 -j ACCEPT
-A FORWARD -i eth1 -o up0 -p udp --dport {OPEN} -j ACCEPT
-A FORWARD -i up0 -o eth0 -p udp --dport {OPEN} -j ACCEPT
-A FORWARD -i eth0 -o eth1 -p udp --dport {OPEN} -j ACCEPT
COMMIT\n"""


def nft(node, rules):
    node.run("nft -f -", input=rules)


def hook(node, name, rule, kind="filter"):
    nft(node, f"table inet {name} {{ chain c {{ type {kind} hook {name} "
              f"priority -150; {rule}; }}; }}\n")


def guarded(home, keys="", **options):
    nft(home.box, RULES)
    return home.ready(ON + keys, **options)


def arrives(sender, receiver, address, port):
    """Without the controller, the kernel delivers before send() returns."""
    listener = Receiver(receiver, port)
    with listener.sock, sender.socket() as sock:
        sock.sendto(b"knock", (address, port))
        return bool(listener.payloads())


def assert_rules_hold(home):
    a, b = home.a.global_, home.b.global_
    assert home.a.pings(FAR)
    for way in ((home.far, home.a, a), (home.a, home.b, b),
                (home.b, home.far, FAR)):
        wait_for(lambda: arrives(*way, OPEN))
        assert not arrives(*way, PORT)
    assert not arrives(home.router, home.b, b, OPEN)
    assert not arrives(home.b, home.a, a, OPEN)


def kernel_state(box):
    return [re.sub(r" expires \d+sec", "", box.run(command).stdout)
            for command in ("ip -6 rule", "ip -6 route show table all",
                            "ip -6 neighbor show nud permanent",
                            "sysctl net.ipv6.conf")]


def test_the_rules_hold_with_true_interfaces(home):
    assert_rules_hold(guarded(home))
    assert_tcp_intact(home.a, home.far, FAR, 4 << 20)
    assert home.a.pings(FAR, "-s 5000")
    assert "skipped" not in home.seam6.log()


@pytest.mark.parametrize("variant", ["nft", "legacy"])
def test_ip6tables(auto_home, variant):
    home = auto_home
    home.box.run(f"ip6tables-{variant}-restore", input=IP6TABLES)
    home.ready()
    for words in home.seam6.log(), home.seam6.cli(
            "check", "-c", home.seam6.config).stderr:
        assert '"FORWARD"' in words and "firewall = yes" in words
    assert home.far.pings(home.a.global_)
    home.seam6.reload(PROXY + ON)
    assert_rules_hold(home)
    assert not home.seam6.cli("check", "-c", home.seam6.config).stderr


def test_whole_frames(home):
    home.ready(ON)
    assert home.a.pings(ROUTER)
    out, host = Tap(home.router), Tap(home.a)
    macs = home.a.mac(), home.box.mac("eth0"), home.box.mac("up0")
    packets = [IPv6(src=home.a.global_, dst=ROUTER, hlim=hops, tc=7, fl=9) /
               UDP(sport=PORT, dport=PORT) / b"data"
               for hops in (1, 255, 64, 254, 2, 255, 1)]
    for packet in packets:
        host.send(Ether(src=macs[0], dst=macs[1]) / packet)
    wait_for(lambda: len(out.frames(UDP)) == len(packets))
    link = Ether(src=macs[2], dst=home.router.mac())
    assert list(map(bytes, out.frames(UDP))) == [
        bytes(link / packet) for packet in packets]


def test_it_is_still_one_link(auto_home):
    home = guarded(auto_home)
    assert failed_dad(home.b, home.a.global_) and failed_dad(home.a, ROUTER)
    assert home.router.pings(f"{home.a.link_local()}%eth")
    listener = Receiver(home.b).join("ff02::fb")
    wait_for(lambda: send_udp(home.router, "ff02::fb", b"mDNS") or
             listener.payloads())
    assert home.box.pings(FAR) and home.box.pings(home.a.global_)
    assert home.a.pings(home.box.address(interface="up0"))


def test_a_packet_that_waited_passes_the_chain(home):
    guarded(home)
    hook(home.box, "forward", f"ether saddr != {home.router.mac()} "
         f"iifname up0 udp dport {OPEN} drop")
    shut, let_in = Receiver(home.a), Receiver(home.a, OPEN)
    home.router.ip(f"route add {PREFIX}5 via "
                   f"{home.box.link_local('up0')} dev eth")
    address = silent_address(home.a, PREFIX + "5")
    home.seam6.freeze()
    for port in PORT, OPEN:
        home.far.socket().sendto(b"waited", (address, port))
    home.seam6.thaw()
    assert wait_for(let_in.payloads) == [b"waited"] and not shut.payloads()
    assert home.seam6.count("queue-released") == 2


@pytest.mark.parametrize("routes", [0, 1])
@pytest.mark.parametrize("mark", ["0", "0x01000000", "0x12000000",
                                  "mark | 0x01000000"])
def test_a_rewritten_mark_opens_nothing(auto_home, routes, mark):
    home = auto_home
    home.box.sysctl("conf/all/forwarding", routes)
    home.box.sysctl("conf/up0/accept_ra", 2)
    guarded(home)
    assert_rules_hold(home)
    hook(home.box, "prerouting", f"meta mark set {mark}")
    assert not arrives(home.b, home.a, home.a.global_, OPEN)
    assert not arrives(home.a, home.b, home.b.global_, PORT)
    assert not arrives(home.far, home.b, home.b.global_, OPEN)
    if mark == "0":
        assert_rules_hold(home)


def test_it_holds_without_the_controller(home):
    guarded(home)
    assert_rules_hold(home)
    home.seam6.kill()
    home.a.global_ = silent_address(home.a, PREFIX + "5")
    assert_rules_hold(home)


def test_no_change_lets_one_packet_in(home):
    guarded(home, settings="keep-forwarding = yes")
    assert_rules_hold(home)
    shut, out = Receiver(home.a), Receiver(home.far)
    attack = Stream(home.far, home.a.global_, rate=1000)
    allowed = Stream(home.a, FAR)
    allowed.pass_by(5)
    home.seam6.reload(PROXY + ON + "hold-down = 5m", "keep-forwarding = yes")
    home.seam6.stop()
    home.start(ON).seam6.kill()
    home.start(ON)
    home.box.run("ip -6 rule add to 2001:db8:9::/64 lookup 9")
    allowed.assert_all_arrive(out)
    home.seam6.kill()
    home.start(ON, "tcx = no")  # the kernel drops some while it adds a qdisc
    for port in "up0", "eth0":
        home.box.ip(f"link set {port} down", f"link set {port} up")
    wait_for(lambda: arrives(home.far, home.a, home.a.global_, OPEN))
    attack.pass_by(20)
    assert not shut.payloads()


def test_what_others_remove_or_put_first_is_mended(auto_home):
    home = guarded(auto_home)
    for command in ("ip -6 rule flush protocol 166",
                    "ip -6 route flush table all protocol 166",
                    "ip -6 neighbor flush nud permanent dev eth0",
                    f"ip -6 rule add to {PREFIX}/64 lookup main"):
        before = kernel_state(home.box)[2:]
        home.box.run(command)
        wait_for(lambda: arrives(home.far, home.a, home.a.global_, OPEN) and
                 kernel_state(home.box)[2:] == before)
    assert_rules_hold(home)
    home.seam6.stop()
    assert "forwarding = 1" not in home.box.run("sysctl net.ipv6.conf").stdout


@pytest.mark.parametrize("end", ["reload", "stop", "detach", "restart"])
def test_the_box_is_left_as_found(auto_home, end):
    home = auto_home.ready()
    for port in "up0", "eth0", "eth1":
        home.box.link_local(port)
    home.box.address(interface="up0")
    before = kernel_state(home.box)
    nft(home.box, RULES)
    home.seam6.reload(PROXY + ON)
    assert_rules_hold(home)
    assert home.box.pings(FAR) and kernel_state(home.box) != before
    if end == "reload":
        home.seam6.reload(PROXY)
        assert home.far.pings(home.b.global_)
    elif end == "stop":
        home.seam6.stop()
    else:
        home.seam6.kill()
        home.seam6.cli("detach") if end == "detach" else home.start()
    assert kernel_state(home.box) == before


def test_other_interfaces_are_not_opened(auto_home):
    home = auto_home
    others = [home.lab.node(name) for name in ("one", "two")]
    for n, node in enumerate(others, 2):
        home.lab.cable(home.box, f"lan{n}", node)
        home.box.ip(f"address add 2001:db8:{n}::1/64 dev lan{n} nodad")
        silent_address(node, f"2001:db8:{n}::2")
        node.ip(f"route add default via 2001:db8:{n}::1")
        assert node.pings(f"2001:db8:{n}::1")
    home.ready(ON)
    assert home.a.pings(FAR) and others[0].pings("2001:db8:2::1")
    ways = ((others[0], others[1], "2001:db8:3::2", PORT),
            (others[0], home.a, home.a.global_, PORT),
            (home.a, others[0], "2001:db8:2::2", PORT))
    assert not any(arrives(*way) for way in ways)

    home.box.sysctl("conf/all/forwarding", 1)
    wait_for(lambda: all(arrives(*way) for way in ways))
    home.seam6.stop()
    assert arrives(*ways[0])


def test_another_interface_reaches_hosts_by_their_true_port(auto_home):
    home = auto_home
    home.box.sysctl("conf/up0/accept_ra", 2)
    container, _ = containers(home.lab, home.box)
    guarded(home)
    nft(home.box, "add rule inet t forward iifname docker0 "
                  "oifname { up0, eth1 } accept\n")
    wait_for(lambda: arrives(container, home.b, home.b.global_, PORT))
    for address in home.a.global_, silent_address(home.a, PREFIX + "5"):
        shut = Receiver(home.a)
        for _ in range(3):
            send_udp(container, address, b"knock")
            wait_for(lambda: address in home.seam6.neighbors())
        assert not shut.payloads()


@pytest.mark.parametrize("fib", ["saddr . mark . iif", "saddr . iif"])
def test_a_reverse_path_filter(auto_home, fib):
    home = auto_home
    hook(home.box, "prerouting", "icmpv6 type { nd-router-advert, "
         f"nd-neighbor-solicit }} accept; fib {fib} oif missing drop")
    guarded(home)
    if "mark" not in fib:
        wait_for(lambda: home.a.pings(FAR, wait=0.3))
    assert_rules_hold(home)
    assert home.a.pings(home.box.address(interface="up0"))


def test_address_translation_and_a_set_hop_limit(auto_home):
    home = guarded(auto_home)
    hook(home.box, "postrouting", "oifname up0 masquerade", "nat")
    hook(home.box, "forward", "oifname up0 ip6 hoplimit set 65")
    own, out = home.box.address(interface="up0"), Tap(home.router)
    wait_for(lambda: home.a.pings(FAR, wait=0.3))
    assert {(f[IPv6].src, f.hlim) for f in out.frames(
        ICMPv6EchoRequest)} == {(own, 65)}


def test_a_smaller_uplink_is_reported(auto_home):
    home = auto_home
    home.box.ip("link set up0 mtu 1400")
    guarded(home, "advertise-mtu = no")
    assert home.a.pings(FAR)
    tap = Tap(home.a)
    send_udp(home.a, FAR, bytes(1400))
    assert tap.wait(ICMPv6PacketTooBig).mtu == 1400


def test_upstream_does_not_reach_the_box_as_a_host_would(auto_home):
    home = guarded(auto_home)
    hook(home.box, "input", f"iifname up0 udp dport {PORT} drop")
    service = Receiver(home.box).join("ff02::fb", "eth0")
    own = home.box.link_local("eth0")
    assert home.a.pings(f"{own}%eth")
    home.router.ip(f"neighbor replace {own} lladdr {home.box.mac('up0')} "
                   "dev eth")
    for node in home.router, home.a:
        for address in own, "ff02::fb":
            send_udp(node, address, node.name.encode())
    assert wait_for(service.payloads) == [b"a", b"a"]


def test_link_guard(home):
    home.ready("link-guard = yes")
    own, host = home.router.link_local(), home.a.link_local()
    listeners = [Receiver(node).join("ff02::fb", port).join("ff05::1", port)
                 for node, port in ((home.a, "eth"), (home.box, "up0"))]
    wait_for(home.seam6.groups)
    assert home.router.pings(home.a.global_)
    home.router.ip(f"neighbor replace {host} lladdr {home.box.mac('up0')} "
                   "dev eth")
    for address in "ff02::fb", "ff05::1", host:
        send_udp(home.router, address, b"upstream")
    send_udp(home.router, home.a.global_, b"upstream", source=own)
    send_udp(home.b, "ff02::fb", b"neighbour")
    assert listeners[0].until(b"neighbour") == []
    assert listeners[1].until(b"neighbour") == [b"upstream"] * 2
    assert home.seam6.count("drop-link-guard") == 4

    client = Receiver(home.a, 546)
    home.router.socket().sendto(b"DHCP", (host, 546, 0, home.router.index()))
    assert wait_for(client.payloads) and failed_dad(home.a, ROUTER)


def test_a_port_without_ipv6_is_named_and_shut(auto_home):
    home = auto_home
    home.box.sysctl("conf/eth1/disable_ipv6", 1)
    guarded(home)
    assert "net.ipv6.conf.eth1.disable_ipv6" in home.seam6.log()
    assert home.a.pings(FAR)
    assert not arrives(home.router, home.b, home.b.global_, OPEN)


def test_the_flag(auto_home):
    home = auto_home
    address = by_hand(home, f"via {ROUTER}")
    nft(home.box, RULES)
    Seam6(home.box, arguments="-u up0 -d eth0 --firewall".split())
    assert home.a.pings(FAR)
    assert not arrives(home.far, home.a, address, PORT)


def manual(language, n=0):
    return re.findall(rf"```{language}\n(.*?)```",
                      (ROOT / "docs/firewall.md").read_text(), re.S)[n]


def test_the_manuals_cellular_router(auto_lab):
    home = Home(auto_lab, lambda box, _, router: auto_lab.tunnel(
        box, "wwan0", router, passes=no_neighbor_discovery))
    nft(home.box, manual("nft"))
    home.advertise().seam6 = Seam6(home.box, manual("ini")).wait_forwarding()
    address, own = home.a.address(), home.box.address(interface="wwan0")
    host, box, far = Receiver(home.a), Receiver(home.box), Receiver(home.far)
    assert home.a.pings(FAR) and home.box.pings(FAR) and home.a.pings(own)
    for target in address, own:
        send_udp(home.far, target, b"attack")
    for target in "ff02::1", home.a.link_local():
        send_udp(home.router, target, b"attack")
    assert_tcp_intact(home.a, home.far, FAR, 1 << 20)
    assert not host.payloads() and not box.payloads()
    send_udp(home.a, FAR, b"out")
    assert wait_for(far.payloads)
    assert "warning" not in home.seam6.log()


def shaped(box, device):
    return int(re.search(r"Sent (\d+) bytes", box.run(
        f"tc -s qdisc show dev {device} root").stdout)[1])


@pytest.mark.parametrize("tcx", ["yes", "no"])
@pytest.mark.parametrize("first", ["shaper", "seam6"])
def test_the_manuals_shapers(auto_home, first, tcx):
    home = auto_home
    script = manual("sh").splitlines()
    if tcx == "no" or not HAS_TCX:
        script[2:] = manual("sh", 1).splitlines()
    script.append("tc qdisc add dev eth0 root tbf rate 9mbit burst 16k "
                  "latency 50ms")
    steps = [lambda: home.box.run(["sh", "-ec", "\n".join(script).replace(
        "wwan0", "up0")]), lambda: home.ready(settings=f"tcx = {tcx}")]
    for step in steps if first == "shaper" else steps[::-1]:
        step()
    wait_for(lambda: re.search("up0 has a shaper.*firewall = yes",
                               home.seam6.log()))
    assert "up0 has a shaper" in home.box.run(
        [SEAM6, "check", "-c", home.seam6.config]).stderr
    assert home.far.pings(home.a.global_)
    home.seam6.reload(PROXY + ON, f"tcx = {tcx}")
    assert_tcp_intact(home.far, home.a, home.a.global_, 300000)
    assert shaped(home.box, "ifb0") > 300000 < shaped(home.box, "eth0")


@pytest.mark.vm
def test_a_flowtable_and_cake(auto_home):
    home = guarded(auto_home)
    home.box.run("tc qdisc add dev up0 root cake bandwidth 50mbit")
    nft(home.box, """table inet t {
        flowtable fast { hook ingress priority 0; devices = { up0, eth0 }; }
        counter slow {}
    }
    insert rule inet t forward meta l4proto tcp counter name slow \
        flow add @fast\n""")
    assert_tcp_intact(home.a, home.far, FAR, 2 << 20)
    octets = re.search(r"bytes (\d+)",
                       home.box.run("nft list counters").stdout)[1]
    assert 0 < int(octets) < 1 << 18 and shaped(home.box, "up0") > 2 << 20
    assert_rules_hold(home)
