# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""`advertise`, and what seam6 puts into the RAs that it relays."""

import pytest
from scapy.layers.inet6 import (ICMPv6ND_NA, ICMPv6ND_NS, ICMPv6ND_RA,
                                ICMPv6ND_RS, ICMPv6NDOptDNSSL, ICMPv6NDOptMTU,
                                ICMPv6NDOptPrefixInfo, ICMPv6NDOptRDNSS,
                                ICMPv6NDOptSrcLLAddr, IPv6)
from scapy.layers.l2 import Ether

from daemons import SEAM6, Seam6
from home import ADVERT, FAR, PREFIX, PROXY, ROUTER, Home, stray_ra
from lab import end, wait_for
from wire import Tap, assert_tcp_intact

NEW = "2001:db8:2::"
PI_HOLE, BACKUP, THEIRS = PREFIX + "53", "2001:db8:f::53", "2001:db8:f::35"
DEFAULT = f"default via {ROUTER} dev up0"


def number(home):
    home.box.ip(f"address add {PREFIX}2/64 dev up0 nodad",
                f"route add {DEFAULT}")
    return home


def routers(host):
    return [route["gateway"] for route in host.query("-6 route show default")]


def is_deprecated(host, address):
    return [a for a in host.addresses()
            if a["local"] == address and a.get("deprecated")]


def resolvers(tap):
    """Those that a host would have after the RAs so far."""
    lifetimes = {}
    for ra in tap.frames(ICMPv6NDOptRDNSS):
        lifetimes.update(dict.fromkeys(ra[ICMPv6NDOptRDNSS].dns,
                                       ra[ICMPv6NDOptRDNSS].lifetime))
    return {address for address, left in lifetimes.items() if left}


def mtu(host):
    return int(host.setting("conf/eth/mtu"))


def test_hosts_behind_a_tunnel_configure_themselves(auto_lab):
    home = number(Home(auto_lab, auto_lab.tunnel))
    home.box.ip("link set up0 mtu 1420",
                "address add 2001:db8:48::2/48 dev up0")
    tap, beyond = Tap(home.a), Tap(home.router)
    home.start(f"advertise = yes\ndns = {PI_HOLE} {BACKUP}")
    a, own = home.a.address(), home.box.link_local("eth0")
    wait_for(lambda: routers(home.a) == [own])
    assert home.a.pings(FAR) and home.far.pings(home.b.address())
    assert home.a.pings(f"{own}%eth") and home.box.pings(a)
    assert mtu(home.a) == 1420
    assert_tcp_intact(home.a, home.far, FAR, 1 << 20)

    mac, host = home.box.mac("eth0"), home.a.link_local()
    tap.seen.clear()
    Tap(home.a).send(
        Ether(src=home.a.mac(), dst="33:33:00:00:00:02") /
        IPv6(src=host, dst="ff02::2") / ICMPv6ND_RS())
    answer = tap.wait(ICMPv6ND_RA, lambda frame: frame[IPv6].dst == host)
    assert bytes(answer) == bytes(
        Ether(src=mac, dst=home.a.mac()) / IPv6(src=own, dst=host) /
        ICMPv6ND_RA(prf=0, P=1, routerlifetime=1800) /
        ICMPv6NDOptMTU(mtu=1420) /
        ICMPv6NDOptPrefixInfo(prefix=PREFIX, validlifetime=5400,
                              preferredlifetime=2700) /
        ICMPv6NDOptRDNSS(lifetime=1800, dns=[PI_HOLE, BACKUP]) /
        ICMPv6NDOptSrcLLAddr(lladdr=mac))
    assert not tap.complaints()
    assert not beyond.frames(ICMPv6ND_RA)
    assert f"up0: advertising {PREFIX}/64" in home.seam6.log()


def test_the_box_stays_a_router_when_it_is_probed(auto_home):
    """Whether the port has a link-local address or not."""
    home = number(auto_home)
    home.box.sysctl("conf/eth1/disable_ipv6", 1)
    home.box.link_local("eth0")
    home.start("advertise = yes")
    for host, port in (home.a, "eth0"), (home.b, "eth1"):
        address, [router], tap = host.address(), routers(host), Tap(host)
        tap.send(Ether(src=host.mac(), dst=home.box.mac(port)) /
                 IPv6(src=address, dst=router) / ICMPv6ND_NS(tgt=router))
        assert tap.wait(ICMPv6ND_NA, lambda na: na.tgt == router).R
        assert host.pings(FAR)

    home.seam6.stop()
    wait_for(lambda: not routers(home.a) and not routers(home.b))


def test_it_follows_addresses_and_the_route(auto_home):
    home = number(auto_home).start("advertise = yes\nfirewall = yes")
    old = home.a.address()
    home.router.ip(f"address add {NEW}1/64 dev eth")
    home.box.ip(f"address add {NEW}2/64 dev up0 valid_lft 900 "
                "preferred_lft 600")
    new = home.a.address(NEW[:-1])
    assert home.far.pings(new)
    [address] = [a for a in home.a.addresses() if a["local"] == new]
    assert address["preferred_life_time"] <= 600
    assert address["valid_life_time"] <= 900

    home.box.ip(f"route replace default via {NEW}1 dev up0",
                f"address del {PREFIX}2/64 dev up0")
    wait_for(lambda: is_deprecated(home.a, old))
    assert not is_deprecated(home.a, new) and home.a.pings(FAR)

    home.box.ip(f"route del default via {NEW}1")
    wait_for(lambda: not routers(home.a))
    assert home.a.pings(home.b.address(NEW[:-1]))
    home.box.ip(f"route add default via {NEW}1 dev up0 table 51820")
    home.box.run("ip -6 rule add not fwmark 51820 table 51820")
    wait_for(lambda: routers(home.a))
    assert home.a.pings(FAR)

    home.seam6.reload(PROXY)
    wait_for(lambda: is_deprecated(home.a, new) and not routers(home.a))


def test_it_yields_to_a_router(auto_home):
    home = number(auto_home).start("advertise = yes")
    a = home.a.address()
    home.advertise()
    wait_for(lambda: routers(home.a) == [home.router.link_local()])
    assert not is_deprecated(home.a, a) and home.a.pings(FAR)

    end(home.radvd)
    wait_for(lambda: routers(home.a) == [home.box.link_local("eth0")])
    assert home.a.pings(FAR)


def test_resolvers_in_relayed_ras(auto_home):
    home, tap = auto_home, Tap(auto_home.a)
    home.advertise(ADVERT + f"RDNSS {THEIRS} {{}}; DNSSL home.arpa {{}};")
    home.start(f"dns = {PI_HOLE}\ndns = {BACKUP}")
    home.a.address()
    ra = tap.wait(ICMPv6NDOptPrefixInfo)
    assert ra[ICMPv6NDOptRDNSS].dns == [PI_HOLE, BACKUP]
    assert ra[ICMPv6NDOptDNSSL].searchlist == ["home.arpa."]
    assert ICMPv6NDOptMTU not in ra and not tap.complaints()
    assert resolvers(tap) == {PI_HOLE, BACKUP}

    for keys, wanted in [(f"dns = {BACKUP}", BACKUP), ("", THEIRS),
                         (f"dns = {PI_HOLE}", PI_HOLE)]:
        home.seam6.reload(PROXY + keys)
        wait_for(lambda: resolvers(tap) == {wanted})


def test_hosts_learn_a_smaller_uplink_mtu(auto_home):
    home = auto_home.advertise()
    home.box.ip("link set up0 mtu 1400", "link set eth1 mtu 1300")
    home.b.ip("link set eth mtu 1300")
    home.start()
    home.a.address(), home.b.address()
    assert (mtu(home.a), mtu(home.b)) == (1400, 1300)
    home.box.ip("link set up0 mtu 1500")
    wait_for(lambda: mtu(home.a) == 1500)


def test_a_flag_sets_its_key(auto_home):
    home = number(auto_home)
    seam6 = Seam6(home.box, arguments=["-u", "up0", "-d", "eth0",
                                       "--advertise", "--ra-guard"])
    home.a.address()
    Tap(home.a).send(stray_ra())
    wait_for(lambda: seam6.count("drop-ra-guard"))
    assert home.a.pings(FAR)
    refused = seam6.cli("run", "--advertise", check=False)
    assert refused.returncode == 2 and "advertise = yes" in refused.stderr


@pytest.mark.parametrize("value, cause", [
    ("192.0.2.53", "cannot carry an IPv4 address"),
    ("ff02::fb", "that hosts can reach"), ("::1", "that hosts can reach"),
    (" ".join(f"2001:db8::{n}" for n in range(1, 10)), "at most 8")])
def test_a_bad_resolver_is_named(auto_lab, value, cause):
    done = auto_lab.node("box").run([SEAM6, "check", "-c", "/dev/stdin"],
                                    input=f"{PROXY}dns = {value}", check=False)
    assert done.returncode == 1 and cause in done.stderr
