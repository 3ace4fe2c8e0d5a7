# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""A reload applies the difference, or nothing."""

import os
import signal

import pytest

from daemons import Seam6
from home import (FAR, ONE_PORT, PREFIX, PROXY, ROUTER, Home, silent_address,
                  stray_ra)
from lab import assert_counts_down, stopwatch, wait_for
from multicast import GROUP, QUICK
from routers import EMBEDDED, SERVE, Network
from wire import Receiver, Stream, Tap, send_udp


def test_untouched_ports_lose_nothing(home):
    home.ready(QUICK)
    events = home.seam6.monitor()
    receivers = Receiver(home.a).join(GROUP), Receiver(home.router)
    wait_for(home.seam6.groups)
    assert home.a.pings(ROUTER)
    flows = (Stream(home.router, GROUP, rate=300),
             Stream(home.a, ROUTER, rate=300))

    home.seam6.reload(QUICK + ONE_PORT + "hold-down = 5m\n")
    assert home.seam6.states().keys() == {"up0", "eth0"}
    assert home.box.hooks("eth0") and not home.box.hooks("eth1")
    assert not home.b.pings(FAR, wait=0.3)
    home.seam6.write(PROXY.replace("home", "renamed") + "snooping = no\n")
    home.seam6.process.send_signal(signal.SIGHUP)
    wait_for(lambda: home.seam6.states().get("eth1") == "forwarding")
    wait_for(lambda: home.b.pings(FAR, wait=0.5))
    home.seam6.reload(PROXY)

    for flow, receiver in zip(flows, receivers):
        flow.assert_all_arrive(receiver)
    assert wait_for(lambda: {e["interface"] for e in events()
                             if e["event"] == "port"}) == {"eth1"}


@pytest.mark.parametrize("config, settings, words", [
    (ONE_PORT + "snoping = no", "", ':7: snoping = no: unknown key'),
    (ONE_PORT + "downstream = lo", "", "lo has link type"),
    (ONE_PORT, "max-neighbors = 99999", "takes a restart"),
    (ONE_PORT, "metrics = [2001:db8::1]:9906", "cannot serve metrics"),
])
def test_a_bad_file_is_refused_whole(auto_home, config, settings, words):
    seam6 = auto_home.start().seam6
    done = seam6.reload(config, settings, check=False)
    assert done.returncode == 1 and words in done.stderr
    assert words in seam6.log()
    assert seam6.states() == dict.fromkeys(("up0", "eth0", "eth1"),
                                           "forwarding")


def test_the_setting_that_the_log_names_ends_a_hold_down(auto_home):
    home, elapsed = auto_home.ready(), stopwatch()
    Tap(home.a).send(stray_ra())
    home.seam6.wait_state("eth0", "held-down")
    home.seam6.reload(PROXY + "hold-down = 10m")
    assert_counts_down(home.seam6.port("eth0")["hold_down_left"], 600, elapsed)
    home.seam6.reload(PROXY + "ra-guard = yes")
    home.seam6.wait_forwarding()


def test_from_nothing_through_every_job_and_back(home):
    home.advertise()
    silent_address(home.box, PREFIX + "2", "up0")
    seam6 = Seam6(home.box, "")
    routed = "".join(f"[interface {port}]\nmld = yes\npim = yes\n"
                     "vlanhello = yes\n" for port in ("up0", "eth0"))
    for config in [PROXY, QUICK + PROXY.replace("proxy", "mld-proxy"), routed,
                   f"[interface up0]\nanswer = {PREFIX}a:0:0:0/80", PROXY]:
        seam6.reload(config)
        seam6.wait_forwarding()
        assert bool(seam6.show("pim")) == (config == routed)
        assert bool(seam6.show("switches")) == (config == routed)
        if "answer" in config:
            home.router.pings(PREFIX + "a:0:0:1", wait=0.2)
            wait_for(lambda: seam6.count("answer-prefix"))
    assert home.far.pings(home.a.address())
    seam6.reload("")
    assert not any(map(home.box.hooks, ("up0", "eth0", "eth1")))
    assert {name for name, table in seam6.show("summary")["tables"].items()
            if table["entries"]} == set()


@pytest.mark.parametrize("config", [ONE_PORT, ""], ids=["port", "link"])
def test_a_port_takes_along_the_neighbors_it_has_yet_to_report(auto_home,
                                                               config):
    """A file that is a pipe holds the controller inside the reload."""
    home, seam6 = auto_home.ready(), auto_home.seam6
    assert home.b.pings(ROUTER)
    late, router = silent_address(home.b, PREFIX + "b"), Receiver(home.router)
    seam6.config.unlink()
    os.mkfifo(seam6.config)
    seam6.process.send_signal(signal.SIGHUP)
    with seam6.config.open("w") as pipe:
        send_udp(home.b, ROUTER, b"one way", source=late)
        router.until(b"one way")
        pipe.write(config)
    wait_for(lambda: "reloaded" in seam6.log())
    entries = seam6.show("summary")["tables"]["neighbors"]["entries"]
    neighbors = seam6.neighbors()  # second, since a listing sweeps the map
    assert late not in neighbors and entries <= len(neighbors)


def test_the_datapath_changes(auto_lab):
    auto_lab.datapath = "xdp"
    home = Home(auto_lab).ready()
    for datapath in "tc", "xdp":
        auto_lab.datapath = datapath
        home.seam6.reload(PROXY)
        assert ("xdp" in home.box.query("link show eth0")[0]) == (
            datapath == "xdp")
        assert home.a.pings(FAR)


def test_a_router_is_made_the_rp(auto_lab):
    net = Network(auto_lab, ("sender", "rp"), ("rp", "viewer"),
                  serve="").start()
    receiver, router = Receiver(net["viewer"]), net.daemons["rp"]
    receiver.join(EMBEDDED, "eth2")
    wait_for(router.groups)
    router.config.write_text(router.config.read_text() + "[pim]\n" + SERVE)
    router.cli("reload")
    wait_for(lambda: send_udp(net["sender"], EMBEDDED, b"x", interface="eth1")
             or receiver.payloads())


def test_a_run_without_a_file(auto_lab):
    seam6 = Seam6(auto_lab.node("box"), arguments="-u up0 -d eth0".split())
    seam6.process.send_signal(signal.SIGHUP)
    assert "no file" in seam6.cli("reload", check=False).stderr


def test_xdp_that_cannot_be_had_is_refused(auto_home):
    home = auto_home
    home.box.ip("link add lan up type bridge")
    home.ready().seam6.reload(PROXY + "downstream = lan")
    home.lab.datapath = "xdp"
    refusal = home.seam6.reload(PROXY + "downstream = lan", check=False)
    assert refusal.returncode == 1 and "lan refuses" in refusal.stderr
    wait_for(lambda: "xdp" not in home.box.query("link show eth0")[0])
    assert home.a.pings(FAR)


def test_a_full_table_of_answers_is_replaced(auto_lab):
    def answers(block):
        return "[interface up0]\n" + "".join(
            f"answer = 2001:db8:{block}::{n:x}\n" for n in range(4096))

    seam6 = Seam6(auto_lab.node("box"), answers("a"))
    seam6.reload(answers("b"))
    assert "no memory" not in seam6.log()
