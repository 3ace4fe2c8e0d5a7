# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Behind a switch that snoops, whose querier has only just asked.

    router --- switch --- up0  box  eth0 --- hub --- host

The switch forwards a group only to where it was reported, solicited-node
groups too.
"""

import json

import pytest
from scapy.layers.inet6 import ICMPv6MLQuery, ICMPv6MLQuery2, IPv6

from daemons import Seam6
from home import ONE_PORT, PREFIX, ROUTER, silent_address, switch
from lab import wait_for
from multicast import GROUP, QUICK, mld
from wire import Receiver, Tap, send_udp

QUERIER, HOST = "fe80::8000:0:0:1", PREFIX + "a"
CONFIGS = {
    "snooping": QUICK + ONE_PORT,
    "flooding": ONE_PORT + "snooping = no\n",
    "mld-proxy": QUICK + ONE_PORT.replace("proxy", "mld-proxy"),
}


class Flat:
    def __init__(self, lab, kind, version=2):
        self.kind, self.version = kind, version
        self.router, self.box, self.host = nodes = [
            lab.node(name) for name in ("router", "box", "host")]
        for node in nodes:
            node.sysctl("conf/default/accept_dad", 0)
            # Or their own repeats would make up for what is lost.
            for name in "mldv1", "mldv2":
                node.sysctl(
                    f"conf/default/{name}_unsolicited_report_interval", 1)
        self.switch = switch(lab, "switch", (self.router, "eth"),
                             (self.box, "up0"),
                             options=f"mcast_mld_version {version}")
        self.hub = switch(lab, "hub", (self.box, "eth0"), (self.host, "eth"))
        silent_address(self.router, ROUTER)
        self.upstream = Tap(self.router)
        self.host.link_local()

    def query(self):
        message = (ICMPv6MLQuery(mrd=1) if self.version == 1 else
                   ICMPv6MLQuery2(mrd=1, QRV=2, QQIC=125))
        frame = mld(message, "ff02::1", QUERIER)
        frame.src, frame.dst = self.router.mac(), "33:33:00:00:00:01"
        wait_for(lambda: self.upstream.send(frame) or "router ports" in
                 self.switch.run("bridge -details mdb").stdout)

    def start(self):
        if self.kind != "bridge":
            self.seam6 = Seam6(self.box, CONFIGS[self.kind]).wait_forwarding()
            return
        self.box.ip("link add br0 up type bridge", "link set up0 master br0",
                    "link set eth0 master br0")

    def rest(self):
        """Until the Queries that follow a start are over, and answered."""
        if self.kind in ("snooping", "flooding"):
            wait_for(lambda: self.seam6.count("mld-sent-query") >=
                     3 + (self.kind == "snooping"))
        else:
            wait_for(lambda: self.seam6.count("mld-sent-report") >= 2)
        self.query()

    def join(self, group=GROUP):
        silent_address(self.host, HOST)
        self.group, self.receiver = group, Receiver(self.host).join(group)

    def known(self):
        tables = json.loads(self.switch.run("bridge -json mdb").stdout)
        return {entry["grp"] for table in tables
                for entry in table["mdb"] if entry["port"] == "p2"}

    def assert_served(self):
        wait_for(lambda: self.group in self.known())
        self.receiver.payloads().clear()
        wait_for(lambda: send_udp(self.router, self.group, b"x", source=ROUTER)
                 or self.receiver.payloads())
        if self.kind != "mld-proxy":
            wait_for(lambda: "ff02::1:ff00:a" in self.known())
            self.router.ip("neighbor flush dev eth")
            assert self.router.pings(HOST)
        assert not self.upstream.frames(ICMPv6MLQuery2)
        assert not self.upstream.frames(ICMPv6MLQuery)


@pytest.fixture(params=[
    ("snooping", 1), ("snooping", 2), ("flooding", 1), ("flooding", 2),
    ("mld-proxy", 2)], ids=str)
def flat(request, auto_lab):
    return Flat(auto_lab, *request.param)


def test_what_the_switch_missed_or_forgot_is_reported_again(flat):
    flat.query()
    flat.join()
    flat.start()
    flat.assert_served()

    flat.rest()
    flat.switch.ip("link set p2 down")
    flat.seam6.wait_state("up0", "down")
    assert not flat.known()
    flat.switch.ip("link set p2 up")
    flat.assert_served()


@pytest.mark.parametrize("kind", ["flooding", "mld-proxy"])
def test_a_loss_of_carrier_that_is_over_before_it_is_seen(auto_lab, kind):
    flat = Flat(auto_lab, kind)
    flat.query()
    flat.join()
    flat.start()
    flat.assert_served()
    flat.rest()
    wait_for(lambda: flat.seam6.rests_during(
        lambda: flat.router.run("ping -c 4 -i 0.5 ::1")))
    flat.seam6.freeze()
    for state in "down", "up":
        flat.switch.ip(f"link set p2 {state}")
        wait_for(lambda: flat.box.query(
            "link show up0")[0]["operstate"].endswith(state.upper()))
    assert flat.group not in flat.known()
    flat.seam6.thaw()
    flat.assert_served()


def test_a_host_that_joins_while_its_port_starts(flat):
    flat.hub.ip("link set p1 down")
    # The kernel may take a second to tell that the carrier has gone.
    wait_for(lambda: flat.box.query("link show eth0")[0]["operstate"] != "UP")
    flat.seam6 = Seam6(flat.box, CONFIGS[flat.kind])
    flat.seam6.wait_state("up0")
    flat.query()
    flat.seam6.freeze()
    flat.hub.ip("link set p1 up")
    flat.join()
    wait_for(lambda: "disabled" not in flat.hub.run("bridge link").stdout)
    flat.seam6.thaw()
    flat.assert_served()


@pytest.mark.parametrize("how", ["kill", "stop"])
@pytest.mark.parametrize("kind", CONFIGS)
def test_a_host_that_joins_during_a_restart(auto_lab, kind, how):
    flat = Flat(auto_lab, kind)
    flat.start()
    flat.query()
    getattr(flat.seam6, how)()
    flat.join()
    flat.start()
    flat.assert_served()


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("kind", ["bridge", "snooping", "flooding"])
def test_any_source_in_the_source_specific_range(lab, kind, version):
    flat = Flat(lab, kind, version)
    flat.start()
    flat.query()
    if kind == "snooping":
        flat.seam6.wait_filtering()
    flat.join("ff3e::1234")
    flat.assert_served()


@pytest.mark.parametrize("kind", ["snooping", "flooding"])
def test_the_box_answers_for_an_address_downstream(auto_lab, kind):
    flat = Flat(auto_lab, kind)
    silent_address(flat.box, PREFIX + "b", "eth0")
    flat.start()
    wait_for(lambda: "ff02::1:ff00:b" in flat.known())
    flat.rest()
    flat.switch.run("bridge mdb del dev br0 port p2 grp ff02::1:ff00:b")
    flat.query()
    wait_for(lambda: "ff02::1:ff00:b" in flat.known())
    assert flat.router.pings(PREFIX + "b")


def test_a_querier_downstream_stays_in_office(auto_lab):
    """Without snooping, so that all Queries of the box's are prompts."""
    flat = Flat(auto_lab, "flooding")
    flat.hub.sysctl("conf/br0/addr_gen_mode", 1)
    flat.hub.sysctl("conf/br0/disable_ipv6", 0)
    silent_address(flat.hub, "fe80::ffff:ffff:ffff:fffe", "br0")
    flat.hub.ip("link set br0 type bridge mcast_snooping 1 mcast_querier 1 "
                "mcast_mld_version 2 mcast_query_interval 100 "
                "mcast_startup_query_interval 100")
    tap = Tap(flat.host)

    def senders():
        return [frame[IPv6].src[-4:] for frame in tap.frames(ICMPv6MLQuery2)]

    wait_for(senders)
    flat.start()
    wait_for(lambda: senders().count("ffff") == 3 and senders()[-1] == "fffe")
    assert not tap.complaints()
