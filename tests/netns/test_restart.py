# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""A new controller takes over from a dead one, and nothing is lost."""

import json
import re
import signal

import pytest
from scapy.layers.inet import UDP

from daemons import Seam6
from home import FAR, PROXY, stray_ra
from lab import PATIENCE, assert_counts_down, stopwatch, wait_for
from multicast import GROUP, OTHER, QUICK, SOURCE, SSM, Television
from routers import EMBEDDED, Network
from wire import BLOCK_SOURCE, JOIN_SOURCE, Receiver, Stream, Tap

KEEP = "keep-forwarding = yes"


@pytest.fixture(params=["kill", "stop"])
def end(request):
    return lambda seam6: getattr(seam6, request.param)()


def test_a_ping_and_a_stream_lose_nothing(home, end):
    home.box.sysctl("conf/up0/accept_ra", 0)  # so that only seam6 has a route
    home.ready(QUICK, KEEP).seam6.wait_filtering()
    receiver = Receiver(home.a).join(GROUP)
    wait_for(home.seam6.groups)
    assert home.a.pings(FAR)
    known = home.seam6.neighbors().keys()
    log = home.lab.file("ping.log")
    ping = home.a.spawn(
        ["ping", "-n", "-i", "0.002", "-w", f"{10 * PATIENCE}", FAR], log)
    flow = Stream(home.router, GROUP)
    flow.pass_by(20)

    end(home.seam6)
    flow.pass_by(20)
    home.radvd.send_signal(signal.SIGSTOP)
    again = Seam6(home.box, PROXY + "downstream = absent0\n",
                  settings="max-neighbors = 999")
    assert again.states() == {"up0": "forwarding", "eth0": "forwarding",
                              "eth1": "forwarding", "absent0": "absent"}
    assert again.neighbors().keys() >= known
    assert list(again.groups()) == [("eth0", GROUP)]
    flow.assert_all_arrive(receiver)
    wait_for(lambda: log.read_text().count("seq=") > 200)
    ping.send_signal(signal.SIGINT)
    ping.wait(PATIENCE)
    answered = sorted(map(int, re.findall(r"seq=(\d+)", log.read_text())))
    assert answered == list(range(1, len(answered) + 1))


def test_a_hold_down_is_made_without_a_controller_and_inherited(home):
    home.ready("hold-down = 30m").seam6.kill()
    elapsed = stopwatch()
    Tap(home.a).send(stray_ra())
    assert not home.a.pings(FAR, wait=0.3)
    again = Seam6(home.box, PROXY)
    assert again.states()["eth0"] == "held-down"
    assert_counts_down(again.port("eth0")["hold_down_left"], 1800, elapsed)


def test_source_filters_are_inherited(lab, end):
    tv = Television(lab, "mld-proxy").start(settings=KEEP)
    receiver = Receiver(tv.a).filter(JOIN_SOURCE, SSM, SOURCE)
    other = Receiver(tv.b).join(GROUP).filter(BLOCK_SOURCE, GROUP, OTHER)
    tv.wait_member("eth0", SSM)
    wait_for(lambda: tv.wait_member("eth1")["sources"])
    flow, unwanted = Stream(tv.source, SSM, source=SOURCE), Tap(tv.b)
    Stream(tv.source, GROUP, source=OTHER)
    end(tv.seam6)
    again = Seam6(tv.box, "[mld]\nquery-interval = 60m\n"
                  "query-response-interval = 50m\n"
                  "[mld-proxy]\nupstream = up0\ndownstream = eth0 eth1")
    assert {key: (g["mode"], g["sources"])
            for key, g in again.groups().items()} == {
        ("eth0", SSM): ("include", [SOURCE]),
        ("eth1", GROUP): ("exclude", [OTHER])}
    flow.assert_all_arrive(receiver)
    assert not unwanted.frames(UDP) and not other.payloads()


@pytest.mark.parametrize("name", ["r1", "rp", "r2"])
def test_a_pim_router_loses_nothing(lab, name):
    net = Network(lab, ("sender", "r1"), ("r1", "rp"), ("rp", "r2"),
                  ("r2", "viewer")).start()
    receiver = Receiver(net["viewer"]).join(EMBEDDED, "eth4")
    wait_for(lambda: net.routes("rp"))
    flow = Stream(net["sender"], EMBEDDED, interface="eth1")
    wait_for(lambda: net.daemons["r1"].count("pim-received-register-stop"))
    flow.pass_by(150)
    net.daemons[name].kill()
    net.start_router(name)
    flow.pass_by(300)  # past the time for which inherited routes stay
    flow.assert_all_arrive(receiver)
    assert net.routes(name)[net.address("sender")]["oifs"]


def bpftool(node, *arguments):
    return json.loads(node.run(["bpftool", "-j", *map(str, arguments)]).stdout)


def map_id(seam6, name):
    ids = re.findall(r"map_id:\s*(\d+)", seam6.node.run(
        ["sh", "-c", f"cat /proc/{seam6.process.pid}/fdinfo/*"],
        check=False).stdout)
    return next(n for n in ids if bpftool(
        seam6.node, "map", "show", "id", n)["name"] == name)


def test_an_unknown_layout_is_replaced(home):
    shared, key = map_id(home.ready().seam6, "shared"), ["key", 0, 0, 0, 0]
    home.seam6.kill()
    entry = bpftool(home.box, "map", "lookup", "id", shared, *key)
    assert entry["formatted"]["value"]["layout"] == 2
    bpftool(home.box, "map", "update", "id", shared, *key,
            "value", 9, 9, 9, 9, *entry["value"][4:])
    again = Seam6(home.box, PROXY).wait_forwarding()
    assert f"layout {0x09090909}" in again.log()
    assert home.a.pings(FAR)


def test_a_start_that_fails_leaves_the_old_data_plane(auto_home):
    home = auto_home.ready()
    home.seam6.kill()
    assert home.seam6.cli("run", "-u", "up0", "-d", "eth0", "-d", "lo",
                          check=False).returncode == 1
    assert home.a.pings(FAR)


def test_a_start_that_fails_halfway_keeps_known_hosts(auto_home):
    home = auto_home
    home.box.ip("link add br0 up type bridge")  # which has no native XDP
    home.ready().seam6.reload(PROXY + "downstream = br0")
    assert home.a.pings(FAR)
    home.seam6.kill()
    home.lab.datapath = "xdp"
    home.seam6.write(PROXY + "downstream = br0")
    assert "br0" in home.seam6.cli("run", "-c", home.seam6.config,
                                   check=False).stderr
    for port in "up0", "br0", "eth0", "eth1":
        assert home.box.hooks(port)
    assert home.a.pings(FAR)


def test_detach_finds_a_lone_xdp_program(home):
    home.ready(settings="tcx = no").seam6.kill()
    home.box.run("tc qdisc del dev eth0 clsact")
    home.seam6.cli("detach")
    assert not [link for link in home.box.query("link show") if "xdp" in link]
