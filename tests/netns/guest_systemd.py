# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The unit, started at boot beside systemd-networkd: `make test-systemd`."""

import pathlib

import pytest

from daemons import Seam6
from guest import boot_node, move
from home import FAR, Home
from lab import HAS_TCX, Lab, wait_for
from multicast import GROUP
from wire import Receiver, send_udp


class BootLab(Lab):
    """Its box is the guest itself: see tests/guests/before-systemd."""

    def node(self, name):
        return boot_node(self) if name == "box" else super().node(name)

    def cable(self, one, name, other, other_name="eth"):
        if one.name != "boot":
            return super().cable(one, name, other, other_name)
        move(one, f"{name}-peer", other, other_name)


class Service(Seam6):
    def __init__(self, node):
        self.node = node

    def log(self):
        return self.node.run("journalctl -b -u seam6").stdout

    def property(self, name):
        return self.node.run(
            f"systemctl show seam6 --value -p {name}").stdout.strip()


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    lab = BootLab(tmp_path_factory.mktemp("boot"))
    with lab.stack:
        home = Home(lab).advertise()
        home.seam6 = Service(home.box)
        lab.stack.callback(lambda: print(home.box.run(
            "journalctl -b -u seam6 -u systemd-networkd").stdout))
        assert home.seam6.property("ActiveState") == "active"
        home.seam6.wait_forwarding()
        for host in home.a, home.b:
            host.address()
        yield home


def setup_state(box):
    file = pathlib.Path(f"/run/systemd/netif/links/{box.index('up0')}")
    return file.read_text().split("ADMIN_STATE=")[1].split()[0]


def qdiscs(box):
    return box.run("tc qdisc show dev up0").stdout


def test_the_box_and_the_hosts_are_online(home):
    wait_for(lambda: setup_state(home.box) == "configured")
    assert ("ingress" if HAS_TCX else "clsact") in qdiscs(home.box)
    assert home.far.pings(home.box.address(interface="up0"))
    assert home.a.pings(FAR)
    assert home.seam6.property("NRestarts") == "0"


def test_a_stream_outlasts_a_reload_and_a_crash(home):
    receiver = Receiver(home.a).join(GROUP)
    wait_for(home.seam6.groups)
    first = home.seam6.property("MainPID")
    home.box.run("systemctl reload seam6")
    send_udp(home.router, GROUP, b"reloaded")
    home.box.run("systemctl kill --signal=KILL seam6")
    send_udp(home.router, GROUP, b"killed")
    wait_for(lambda: home.seam6.property("MainPID") not in ("0", first) and
             home.seam6.property("ActiveState") == "active", pause=1)
    send_udp(home.router, GROUP, b"restarted", b"end")
    assert receiver.until(b"end") == [b"reloaded", b"killed", b"restarted"]


def test_networkd_sets_the_port_up_again(home):
    home.box.run("systemctl restart systemd-networkd")
    home.box.run("networkctl reconfigure up0")
    wait_for(lambda: setup_state(home.box) == "configured")
    wait_for(lambda: home.a.pings(FAR, wait=0.2))
    assert home.far.pings(home.box.address(interface="up0"))
