# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""`downstream = tap*`: ports that come and go with virtual machines."""

from daemons import Seam6
from home import FAR
from lab import wait_for

TAPS = "[proxy home]\nupstream = up0\ndownstream = eth0 tap*\n"


def guest(home, port):
    node = home.lab.node(port)
    home.lab.cable(home.box, port, node)
    return node


def wait_ports(seam6, *names):
    wait_for(lambda: seam6.states() == dict.fromkeys(names, "forwarding"))


def test_guests_start_and_stop(home):
    early = guest(home.advertise(), "tap0")
    seam6 = Seam6(home.box, TAPS)
    wait_ports(seam6, "up0", "eth0", "tap0")
    for _ in range(2):
        late = guest(home, "tap1")
        wait_ports(seam6, "up0", "eth0", "tap0", "tap1")
        assert home.far.pings(late.address()) and late.pings(early.address())
        home.box.ip("link del tap1")
        wait_ports(seam6, "up0", "eth0", "tap0")
        assert early.pings(FAR)
    assert seam6.log().count("tap1: taken up by the pattern tap*") == 2
    assert "absent" not in seam6.log()

    home.box.ip("link add br0 type bridge", "link set tap0 master br0")
    wait_ports(seam6, "up0", "eth0")
    assert not home.box.hooks("tap0")


def test_a_guest_outlasts_a_reload_and_a_restart(auto_home):
    home = auto_home.advertise()
    first = Seam6(home.box, "[proxy]\nupstream = up0\ndownstream = tap*")
    wait_ports(first, "up0")
    address = guest(home, "tap0").address()
    first.reload(TAPS)
    assert home.far.pings(address)
    assert first.log().count("taken up") == 1
    first.kill()
    second = Seam6(home.box, TAPS)
    assert second.neighbors()[address]["interface"] == "tap0"
    assert home.far.pings(address)


def test_what_a_pattern_leaves_alone(auto_lab):
    box = auto_lab.node("box")
    for n in range(4):
        auto_lab.cable(box, f"tap{n}", box, f"vm{n}")
    box.ip("link add br0 type bridge", "link set tap3 master br0")
    box.run([b"ip", b"tuntap", b"add", b"tap\xff", b"mode", b"tap"])
    seam6 = Seam6(box, "[proxy a]\nupstream = tap0\ndownstream = tap* v*\n"
                  "[proxy b]\nupstream = vm0\ndownstream = vm?\n"
                  "[interface tap1]\n")
    assert {port["name"]: port["link"] for port in seam6.show("ports")} == {
        "tap0": "a", "tap2": "a",
        "vm0": "b", "vm1": "b", "vm2": "b", "vm3": "b"}
    done = seam6.cli("check", "-c", seam6.config)
    assert "tap*: takes tap2\nv*: takes no interface" in done.stdout
    assert "tap* leaves out tap3: tap3 is a member of br0" in done.stderr
    assert "[interface tap1]" in seam6.cli("check", "--print", "-c",
                                           seam6.config).stdout
