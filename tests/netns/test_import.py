# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Moving in from ndppd and odhcpd."""

import re
import subprocess

import pytest

from daemons import ROOT, SEAM6, Seam6
from home import FAR, PREFIX

SAMPLES = ROOT / "tests/samples"
DNS = "dns = 2001:db8:1::53\n"


def seam6(*arguments, text=""):
    return subprocess.run([SEAM6, *arguments], input=text, text=True,
                          capture_output=True, timeout=60)


def imported(path, text=""):
    """The settings, and the lines that drew a note."""
    done = seam6("import", path, text=text)
    assert done.returncode == 0, done.stderr
    return (done.stdout.split("\n\n", 1)[1],
            [int(n) for n in re.findall(rf"{path}:(\d+): ", done.stderr)])


def link(upstream, downstream):
    return (f"[proxy {upstream}]\nupstream = {upstream}\n"
            f"downstream = {downstream}\n")


@pytest.mark.parametrize("sample, settings, noted", [
    ("ndppd-routed.conf", "[interface up0]\n"
     "answer = 2001:db8:1::77/128 2001:db8:1:0:c::/80 2001:db8:1:0:d::/80\n",
     [2, 5, 6, 10, 14, 15]),
    ("ndppd-link.conf", link("up0", "eth0 eth1"), [3, 5, 8, 10]),
    ("openwrt/dhcp", link("pppoe-wan", "br-lan eth0.3") + DNS,
     [11, 13, 23, 30])])
def test_a_sample(sample, settings, noted):
    assert imported(SAMPLES / sample) == (settings, noted)
    for command in "run", "check":
        done = seam6(command, "-c", SAMPLES / sample)
        assert done.returncode == 1
        assert f"seam6 import {SAMPLES / sample}" in done.stderr


def test_devices_are_guessed_aloud_without_the_network_file():
    text = (SAMPLES / "openwrt/dhcp").read_text()
    assert imported("/dev/stdin", "\ufeff" + text.replace("\n", "\r\n")) == (
        link("wan", "br-lan guest") + DNS, [7, 11, 13, 16, 20, 23, 30])


@pytest.mark.parametrize("text, words", [
    ("[proxy home]\n", "is neither"),
    ("\nproxy a {\n rule ::1 {\n}", ':2: the block of "proxy" is not closed'),
    ("proxy a {\n}\n}", ":3: this } closes no block"),
    ("proxy a {\n rule 2001:xx::/64 { static } }", ":2: rule 2001:xx::/64"),
    ("config dhcp lan\n option ra 'relay\n", ":2: a quotation mark"),
    ("config dhcp lan\n option ra server\n", "nothing to carry over"),
    ("config dhcp lan\n option ra relay\n", '"master"')])
def test_a_refusal(text, words):
    done = seam6("import", "/dev/stdin", text=text)
    assert (done.returncode, done.stdout) == (1, "")
    assert words in done.stderr


def test_an_imported_link_carries_traffic(auto_home):
    home = auto_home.advertise()
    Seam6(home.box, imported(SAMPLES / "ndppd-link.conf")[0]).wait_forwarding()
    assert home.far.pings(home.a.address()) and home.b.pings(home.a.address())


def test_imported_rules_are_answered(auto_home):
    home, gateway = auto_home, f"{PREFIX[:-1]}0:c::1"
    home.box.sysctl("conf/all/forwarding", 1)
    home.box.ip(f"address add {PREFIX}2/64 dev up0 nodad",
                f"address add {gateway}/80 dev eth0 nodad",
                f"route add default via {PREFIX}1")
    home.a.ip(f"address add {gateway}0/80 dev eth nodad",
              f"route add default via {gateway}")
    Seam6(home.box,
          imported(SAMPLES / "ndppd-routed.conf")[0]).wait_forwarding()
    home.box.link_local("eth0"), home.box.link_local("up0")
    assert home.a.pings(FAR)
