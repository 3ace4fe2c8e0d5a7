# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Real drivers, on the cards that QEMU emulates: `make test-cards`."""

import pytest

from guest import boot_node, move
from home import FAR, Home
from lab import Lab, wait_for
from multicast import GROUP
from wire import Receiver, assert_tcp_intact, send_udp

# In the order of VM_CABLES, with three cables each.
DRIVERS = ["virtio_net", "e1000e", "igb"]


class CardLab(Lab):
    """The box's cables have a card at each end, with its default offloads."""

    def __init__(self, directory, driver):
        super().__init__(directory)
        self.boot = boot_node(self)
        self.boot.run(["modprobe", driver])
        self.next_cable = 3 * DRIVERS.index(driver)

    def card(self, end):
        address = f"52:54:00:00:{self.next_cable:02x}:{end:02x}"
        return wait_for(lambda: [link["ifname"]
                                 for link in self.boot.query("link")
                                 if link.get("address") == address])[0]

    def cable(self, one, name, other, other_name="eth"):
        if one.name != "box":
            return super().cable(one, name, other, other_name)
        move(self.boot, self.card(0), one, name)
        move(self.boot, self.card(1), other, other_name)
        self.next_cable += 1
        for node, interface in (one, name), (other, other_name):
            node.link_local(interface)


@pytest.fixture
def home(tmp_path, driver):
    lab = CardLab(tmp_path, driver)
    with lab.stack:
        yield Home(lab).ready()


@pytest.mark.parametrize("driver, datapath", [
    ("virtio_net", "tc"), ("e1000e", "tc"), ("igb", "xdp")])
def test_auto_chooses_what_works(home, driver, datapath):
    seam6 = home.seam6
    assert f"driver: {driver}\n" in home.box.run("ethtool -i up0").stdout
    wait_for(lambda: home.a.pings(FAR, wait=0.2) and
             home.b.pings(FAR, wait=0.2))
    receivers = [Receiver(host).join(GROUP) for host in (home.a, home.b)]
    wait_for(lambda: len(seam6.wait_filtering().groups()) == 2)

    before = seam6.show("counters")
    assert_tcp_intact(home.a, home.far, FAR, size=2 << 20)
    assert_tcp_intact(home.far, home.b, home.b.global_, size=2 << 20)
    assert_tcp_intact(home.a, home.box, home.box.address(interface="up0"),
                      size=1 << 16)
    between = seam6.show("counters")
    stream = [b"%d" % number for number in range(100)]
    send_udp(home.router, GROUP, *stream, b"end")
    assert [each.until(b"end") for each in receivers] == [stream] * 2
    after = seam6.show("counters")

    assert {port["datapath"] for port in seam6.show("ports")} == {datapath}
    assert not after["xdp-lost"]
    if datapath == "xdp":
        assert (between["forward-unicast"] - before["forward-unicast"] >
                10 * (between["pass-to-tc"] - before["pass-to-tc"]))
        assert after["pass-to-tc"] - between["pass-to-tc"] < len(stream) / 2
