# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Rules, other tables, and routers that each have their own prefix.

                far --- wan  router   eth ---+
                                           switch --- up0  box  eth0 --- a
               far2 --- wan  router2  eth ---+                  eth1 --- b

Both far hosts have the address FAR, so the one that gets a packet tells which
router it went by.
"""

import pytest

from daemons import radvd
from home import FAR, PREFIX, ROUTER, Home, plug, silent_address, switch
from home4 import A4, B4, FAR4, ROUTER4, Home4
from lab import wait_for
from wire import Receiver, send_udp

SECOND, OTHER_PREFIX = PREFIX + "ffff", "2001:db8:2::"
A, B = PREFIX + "a", PREFIX + "b"


class TwoRouters(Home):
    def __init__(self, lab):
        super().__init__(lab, self.segment)
        self.router2, self.far2 = lab.node("router2"), lab.node("far2")
        self.router2.sysctl("conf/all/forwarding", 1)
        for node in self.router2, self.far2:
            node.sysctl("conf/default/accept_dad", 0)
        plug(self.switch, self.router2, "eth")
        lab.cable(self.router2, "wan", self.far2)
        self.router2.ip(f"address add {SECOND}/64 dev eth",
                        "address add 2001:db8:f::1/64 dev wan")
        self.far2.ip(f"address add {FAR}/64 dev eth")
        self.ends = {1: Receiver(self.far), 2: Receiver(self.far2)}
        self.sent = 0

    def segment(self, box, name, router):
        self.switch = switch(box.lab, "switch", (box, name), (router, "eth"))

    def by_hand(self):
        self.box.ip(f"address add {PREFIX}2/64 dev up0 nodad")
        for host, address in (self.a, A), (self.b, B):
            silent_address(host, address)
            host.ip(f"route add default via {ROUTER}")
        return self

    def wait_way(self, host, source, router):
        """Until a packet goes by that router."""
        mark = b"%d" % self.sent
        self.sent += 1
        wait_for(lambda: send_udp(host, FAR, mark, source=source) or
                 mark in self.ends[router].payloads())

    def assert_way(self, host, source, router):
        """That the very next packet does."""
        mark = b"%d" % self.sent
        self.sent += 1
        send_udp(host, FAR, mark, source=source)
        wait_for(lambda: [e for e in self.ends.values()
                          if mark in e.payloads()])
        assert mark in self.ends[router].payloads()


def test_the_rules_of_wg_quick(auto_lab):
    home = Home(auto_lab, auto_lab.tunnel)
    home.box.ip(f"address add {PREFIX}2/64 dev up0",
                "link add wan up type veth peer name modem",
                "link set modem up", "route add default via fe80::1 dev wan")
    silent_address(home.a, A)
    home.a.ip(f"route add default via {PREFIX}2")
    home.start()
    assert not home.a.pings(FAR, wait=0.2)

    home.box.run("ip -6 -batch -", input="""
        route add ::/0 dev up0 table 51820
        rule add not fwmark 51820 table 51820
        rule add table main suppress_prefixlength 0""")
    wait_for(lambda: home.a.pings(FAR, wait=0.2))
    assert home.far.pings(A) and home.box.pings(FAR)

    home.seam6.stop()
    home.start()
    assert home.a.pings(FAR)
    home.box.run("ip -6 rule del table 51820")
    wait_for(lambda: not home.a.pings(FAR, wait=0.2))


def test_a_vpn_of_the_box_leaves_the_hosts_their_router(auto_home):
    home = auto_home
    home.lab.tun(home.box, "wg0")
    home.box.run("ip -6 -batch -", input="""
        route add ::/0 dev wg0 table 51820
        rule add not fwmark 51820 table 51820
        rule add not fwmark 51820 prohibit priority 40000""")
    home.ready()
    assert home.a.pings(FAR) and home.far.pings(home.b.global_)


def test_the_rules_choose_the_router(auto_lab):
    home = TwoRouters(auto_lab).by_hand()
    home.box.ip(f"route add default via {ROUTER}",
                f"route add default via {SECOND} table 7")
    home.start()
    unfit = ["fwmark 0x100/0x100", "iif lo", "uidrange 1000-1000", "oif up0"]
    # Each step's first way is new, so that waiting for it proves something.
    for commands, ways in [
        ([f"rule add from {B} table 7"], {B: 2, A: 1}),
        ([f"rule add not from {B} table 7"], {A: 2, B: 1}),
        (["rule add to 2001:db8:f::/48 table 7"], {B: 2, A: 2}),
        (["rule add priority 9 table 7",
          f"rule add priority 8 from {A} goto 32766"], {A: 1, B: 2}),
        (["rule add iif eth0 table 7"], {A: 2, B: 2}),
        ([*(f"rule add {selector} table 7" for selector in unfit),
          f"route add default from {B} via {SECOND}"], {A: 1, B: 2}),
    ]:
        home.box.run("ip -6 -batch -", input="\n".join([
            "rule flush", "rule add priority 32766 table main", *commands]))
        for source, way in ways.items():
            home.wait_way(home.a if source == A else home.b, source, way)
        for source, way in ways.items():
            home.assert_way(home.a if source == A else home.b, source, way)
        assert home.a.pings(B)


@pytest.mark.parametrize("way", [f"via {ROUTER4}", "via inet6 fe80::1"])
def test_a_rule_for_ipv4(auto_lab, way):
    home = Home4(auto_lab).numbered()
    home.router.ip("address add fe80::1/64 dev eth")
    home.box.ip(f"route replace default {way} dev up0")
    home.seam6.catch_up()
    assert home.a.pings(FAR4) and home.b.pings(FAR4)
    home.box.ip(f"rule add from {A4} prohibit")
    wait_for(lambda: not home.a.pings(FAR4, wait=0.2))
    assert home.b.pings(FAR4) and home.a.pings(B4)


def test_a_restart_leads_no_source_past_its_table(auto_home):
    """The other sources' way to that prefix is the router's default route."""
    home = auto_home.ready()
    home.box.ip("link add vpn up type veth peer name peer", "link set peer up",
                f"route add {FAR} dev vpn table 100")
    home.box.run(f"ip -6 rule add from {home.a.global_} lookup 100")
    wait_for(lambda: not home.a.pings(FAR, wait=0.2))
    home.seam6.kill()
    home.start()
    assert home.b.pings(FAR)
    assert not home.a.pings(FAR, wait=0.2)


def test_each_source_goes_to_the_router_that_gave_it(auto_lab):
    """RFC 8028: a provider drops what is not from its own prefix."""
    auto_lab.datapath = "xdp"
    home = TwoRouters(auto_lab).advertise()
    radvd(home.router2, f"prefix {OTHER_PREFIX}/64 {{}};")
    home.start()
    first, second = home.a.address(PREFIX[:-1]), home.a.address(
        OTHER_PREFIX[:-1])
    home.seam6.catch_up()
    for _ in "slow path", "flow cache":
        home.assert_way(home.a, first, 1)
        home.assert_way(home.a, second, 2)

    home.seam6.kill()
    home.start()
    home.wait_way(home.a, first, 1)
    home.wait_way(home.a, second, 2)
