# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""What seam6 does with physical cards, tried on veths that bear their names.

That shows what seam6 decides and sets, not what the cards make of it.
"""
import subprocess

import pytest

from daemons import ROOT, SEAM6, Seam6
from home import FAR, ONE_PORT, PROXY, Home
from lab import wait_for

KEEP = "keep-forwarding = yes"
SHAPER = "tc qdisc add dev eth0 root tbf rate 100mbit burst 32k latency 1s"
ALL_XDP = {"up0": "xdp", "eth0": "xdp", "eth1": "xdp"}


@pytest.fixture(scope="module")
def disguise(tmp_path_factory):
    library = tmp_path_factory.mktemp("disguise") / "disguise.so"
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", library,
                    ROOT / "tests/netns/disguise.c"], check=True)
    return library


@pytest.fixture
def drivers(disguise, monkeypatch):
    """Takes a driver for each interface, for the processes that follow."""
    def give(**names):
        monkeypatch.setenv("LD_PRELOAD", str(disguise))
        monkeypatch.setenv("ASAN_OPTIONS", "verify_asan_link_order=0",
                           prepend=":")
        for interface, driver in names.items():
            monkeypatch.setenv(f"DRIVER_{interface}", driver)
    return give


@pytest.fixture
def igb_home(auto_home, drivers):
    drivers(up0="igb", eth0="igb", eth1="igb")
    for node in auto_home.router, auto_home.a, auto_home.b:
        node.run("ethtool -K eth tx off gro on")
    return auto_home


def datapaths(seam6):
    return {port["name"]: port["datapath"] for port in seam6.show("ports")}


def xdp_program(node, interface):
    """Its id, or None."""
    link = node.query(f"link show {interface}")[0]
    return link.get("xdp", {}).get("prog", {}).get("id")


def promiscuous(box):
    return {link["ifname"] for link in box.query("link")
            if "PROMISC" in link["flags"]}


@pytest.mark.parametrize("ending", ["stop", "detach"])
def test_firmware_that_filters_nd_is_made_promiscuous(auto_home, drivers,
                                                      ending):
    box = auto_home.box
    drivers(up0="brcmfmac", eth1="brcmfmac")
    box.ip("link set eth1 promisc on")
    seam6 = auto_home.start().seam6
    assert promiscuous(box) == {"up0", "eth1"}
    box.ip("link set up0 promisc off")
    wait_for(lambda: "up0" in promiscuous(box))
    if ending == "stop":
        seam6.stop()
    else:
        seam6.kill()
        seam6.cli("detach")
    assert promiscuous(box) == {"eth1"}


def test_a_port_is_promiscuous_only_once_it_answers(auto_home, drivers):
    drivers(up0="brcmfmac")
    port = "[interface up0]\nvlanhello = yes\n"
    seam6 = Seam6(auto_home.box, port).wait_forwarding()
    assert promiscuous(auto_home.box) == set()
    seam6.reload(port + "answer = 2001:db8::/64")
    assert promiscuous(auto_home.box) == {"up0"}


def test_a_setting_is_added_to_those_that_were_inherited(auto_home, drivers):
    """Undisguised, it leaves the same notes as version 0.1.0 did."""
    home = auto_home.ready()
    home.seam6.kill()
    drivers(up0="brcmfmac")
    home.start()
    assert "adopted" in home.seam6.log()
    assert promiscuous(home.box) == {"up0"}
    assert home.a.pings(FAR)
    home.seam6.stop()
    flags = home.box.query("link show up0")[0]["flags"]
    assert not {"PROMISC", "ALLMULTI"} & set(flags)
    assert not home.box.hooks("up0")


@pytest.mark.vm
@pytest.mark.parametrize("routes", [False, True])
def test_lro_is_off_while_a_port_forwards(auto_lab, routes):
    """Of the virtual devices, a bond can be told to have it."""
    box = auto_lab.node("box")
    box.ip("link add up0 type bond")
    box.run("ethtool -K up0 lro on")

    def has_lro():
        return "large-receive-offload: on" in box.run("ethtool -k up0").stdout

    assert has_lro()
    seam6 = Seam6(box, ONE_PORT)
    assert not has_lro()
    box.run("ethtool -K up0 lro on", check=False)
    wait_for(lambda: not has_lro())
    box.sysctl("conf/all/forwarding", int(routes))
    seam6.stop()
    assert has_lro() != routes


@pytest.mark.parametrize("later", [False, True])
def test_a_shaper_sees_what_is_forwarded(igb_home, later):
    home, box = igb_home, igb_home.box

    def shaped():
        words = box.run("tc -s qdisc show dev eth0 root").stdout.split()
        return int(words[words.index("Sent") + 1])

    if not later:
        box.run(SHAPER)
    seam6 = home.ready().seam6
    if later:
        assert datapaths(seam6) == ALL_XDP
        assert home.far.pings(home.a.global_)
        box.run(SHAPER)
    wait_for(lambda: datapaths(seam6) == ALL_XDP | {"eth0": "tc"})
    assert "shaper" in seam6.port("eth0")["datapath_reason"]
    before = shaped()
    home.far.run(f"ping -c 20 -A -s 1200 {home.a.global_}")
    assert shaped() - before >= 20 * 1200
    box.run("tc qdisc del dev eth0 root")
    wait_for(lambda: datapaths(seam6) == ALL_XDP)
    assert seam6.port("eth0")["datapath_reason"] is None


def test_a_plain_queue_is_no_shaper(igb_home):
    igb_home.box.run("tc qdisc add dev eth0 root pfifo")
    assert datapaths(igb_home.start().seam6) == ALL_XDP


def test_a_card_that_resets_gets_no_program(auto_home, drivers):
    drivers(up0="igc", eth0="bnxt_en", eth1="qede")
    for port in auto_home.start().seam6.show("ports"):
        assert "resets the card" in port["datapath_reason"]
        assert not xdp_program(auto_home.box, port["name"])


def test_a_program_stays_while_it_is_not_needed(igb_home):
    home, box = igb_home.ready(settings=KEEP), igb_home.box
    seam6, program = home.seam6, xdp_program(igb_home.box, "up0")
    assert program
    box.ip("link set up0 down", "link set up0 up")
    seam6.reload(ONE_PORT, KEEP)
    box.run(SHAPER)
    wait_for(lambda: datapaths(seam6) == {"up0": "tc", "eth0": "tc"})
    assert "up0: moves to TC, since no port that it forwards" in seam6.log()
    assert xdp_program(box, "up0") == program

    seam6.stop()
    seam6 = Seam6(box, ONE_PORT).wait_forwarding()
    assert datapaths(seam6) == {"up0": "tc", "eth0": "tc"}
    assert xdp_program(box, "up0") not in (None, program)
    wait_for(lambda: home.a.pings(FAR, wait=1))

    program = xdp_program(box, "up0")
    seam6.reload(PROXY)
    assert datapaths(seam6) == ALL_XDP | {"eth0": "tc"}
    assert xdp_program(box, "up0") == program
    box.lab.datapath = "tc"
    seam6.reload(PROXY)
    assert not any(xdp_program(box, name) for name in ALL_XDP)


def refuse_xdp(node):
    """A veth takes frames from XDP only while its peer has NAPI."""
    node.run("ethtool -K eth gro off")


def losses(seam6):
    return {port["name"]: port["xdp_lost"] for port in seam6.show("ports")}


def test_auto_moves_a_port_that_loses_frames_to_tc(igb_home):
    home, seam6 = igb_home.ready(), igb_home.seam6
    assert home.far.pings(home.a.global_)
    assert datapaths(seam6) == ALL_XDP
    refuse_xdp(home.a)
    wait_for(lambda: home.far.pings(home.a.global_, wait=0.2))
    assert datapaths(seam6) == ALL_XDP | {"eth0": "tc"}
    assert "lost frames" in seam6.port("eth0")["datapath_reason"]
    assert "eth0: moves to TC, since its driver has lost" in seam6.log()
    assert seam6.port("eth0")["xdp_lost"] > 0
    assert home.far.pings(home.b.global_)


def test_a_port_without_carrier_is_not_blamed(igb_home):
    home, seam6 = igb_home.ready(), igb_home.seam6
    assert home.far.pings(home.a.global_)
    seam6.freeze()
    home.a.ip("link set eth down")
    assert not home.far.pings(home.a.global_, wait=0.1)
    seam6.thaw()
    wait_for(lambda: seam6.port("eth0")["xdp_lost"])
    home.a.ip("link set eth up")
    seam6.wait_forwarding()
    assert datapaths(seam6) == ALL_XDP
    assert "refuses" not in seam6.log()


@pytest.mark.parametrize("lab", ["xdp"], indirect=True)
def test_losses_are_counted_for_their_port_and_namespace(lab):
    """Both boxes have the same ifindexes. One has given up its privileges."""
    other = Home(lab).start()
    lab.datapath = "tc"
    home = Home(lab)
    for node in home.router, home.a, home.b:
        node.run("ethtool -K eth tx off gro on")
    seam6 = home.ready().seam6
    lab.datapath = "xdp"
    seam6.reload(PROXY)
    assert home.box.index("eth0") == other.box.index("eth0")
    assert home.far.pings(home.a.global_)
    refuse_xdp(home.a)
    for _ in range(20):
        home.far.socket().sendto(b"lost", (home.a.global_, 9))
    wait_for(lambda: seam6.count("xdp-lost") >= 20)
    seen = losses(seam6)
    assert seen["eth0"] >= 20 and seen["up0"] == seen["eth1"] == 0
    assert seam6.log().count("eth0: its driver refuses the frames") == 1
    assert "set datapath = auto" in seam6.log()
    assert datapaths(seam6) == ALL_XDP
    assert other.seam6.count("xdp-lost") == 0


@pytest.mark.parametrize("lab", ["xdp"], indirect=True)
def test_without_btf_only_the_count_is_missing(home, monkeypatch):
    hidden = home.lab.file("seam6", f"""#!/bin/sh
        exec unshare --mount sh -c \\
            'mount -t tmpfs none /sys/kernel/btf && exec "$@"' - {SEAM6} "$@"
        """)
    hidden.chmod(0o755)
    monkeypatch.setattr("daemons.SEAM6", str(hidden))
    seam6 = home.ready().seam6
    assert seam6.log().count("go uncounted, since the kernel has no BTF") == 1
    assert datapaths(seam6) == ALL_XDP
    assert home.a.pings(FAR)
