# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The data plane's loops: at their limits, and in the kernel's interpreter."""

import os
import pathlib
import socket
import subprocess

import pytest
from scapy.layers.inet6 import (ICMPv6ND_NS, ICMPv6NDOptSrcLLAddr,
                                ICMPv6PacketTooBig, IPv6)
from scapy.layers.l2 import Ether

from daemons import SEAM6, Seam6
from home import Home
from lab import wait_for
from multicast import GROUP, QUICK, Television, mld, payloads, report
from wire import Receiver, Tap, send_udp

LONGEST_ND = 9216


@pytest.fixture
def interpreter():
    """The setting is the whole machine's, so only a guest's is changed."""
    if not os.environ.get("SEAM6_GUEST"):
        pytest.skip("not under scripts/vm")

    def sysctl(*arguments):
        return subprocess.check_output(
            ["nsenter", "-t", "1", "-n", "sysctl", *arguments], text=True)

    before = sysctl("-n", "net.core.bpf_jit_enable").strip()
    sysctl("net.core.bpf_jit_enable=0")
    yield
    sysctl(f"net.core.bpf_jit_enable={before}")


@pytest.fixture
def without_btf(tmp_path, monkeypatch):
    """As on most routers. seam6 then makes the walks over ports static."""
    hidden = tmp_path / "seam6"
    hidden.write_text(f"""#!/bin/sh
        exec unshare --mount sh -c \\
            'mount -t tmpfs none /sys/kernel/btf && exec "$@"' - {SEAM6} "$@"
        """)
    hidden.chmod(0o755)
    monkeypatch.setattr("daemons.SEAM6", str(hidden))


def test_without_btf_ports_work_up_to_the_limit(without_btf, auto_lab):
    box, hosts = auto_lab.node("box"), auto_lab.node("hosts")
    ports = [f"eth{n}" for n in range(16)]
    for node in box, hosts:
        node.sysctl("conf/default/accept_dad", 0)
    for port in ports:
        auto_lab.cable(box, port, hosts, port)

    def link(names):
        return (QUICK + f"[proxy p]\nupstream = {names[0]}\n"
                f"downstream = {' '.join(names[1:])}\n")

    seam6 = Seam6(box, link(ports[:2]))
    refusal = seam6.reload(link(ports + ["extra"]), check=False).stderr
    assert "more than 16 ports take a restart" in refusal
    seam6.reload(link(ports))
    seam6.wait_forwarding().wait_filtering()
    taps = [Tap(hosts, port) for port in ports[1:]]
    Receiver(hosts).join(GROUP, *ports[1:])
    wait_for(lambda: len(seam6.groups()) == len(taps))
    for group in "ff02::1234", GROUP:
        send_udp(hosts, group, group.encode(), interface=ports[0])
    wait_for(lambda: [payloads(tap) for tap in taps] ==
             [[b"ff02::1234", GROUP.encode()]] * len(taps))


@pytest.mark.vm
def test_without_a_jit(interpreter, without_btf, lab):
    home = Home(lab).ready()
    descriptors = pathlib.Path(f"/proc/{home.seam6.process.pid}/fdinfo")
    facts = "".join(file.read_text() for file in descriptors.iterdir()
                    if file.exists())
    assert "prog_jited:\t0" in facts and "prog_jited:\t1" not in facts

    assert home.far.pings(home.a.global_)
    receivers = [Receiver(host).join(GROUP) for host in (home.a, home.b)]
    wait_for(lambda: len(home.seam6.groups()) == 2)
    send_udp(home.router, GROUP, b"stream", b"end")
    assert [each.until(b"end") for each in receivers] == [[b"stream"]] * 2


def test_the_longest_nd_is_rewritten_to_its_end(lab):
    tv = Television(lab, "proxy")
    for node, port in ((tv.a, "eth"), (tv.box, "eth0"), (tv.box, "up0"),
                       (tv.source, "eth")):
        node.ip(f"link set {port} mtu {LONGEST_ND + 48}")
    tv.start()

    def solicitation(mac, length):
        nonces = b"\x0e\x01nonce." * ((length - 32) // 8)
        return (Ether(src=mac, dst="33:33:ff:00:00:09") /
                IPv6(src="fe80::7", dst="ff02::1:ff00:9") /
                ICMPv6ND_NS(tgt="fe80::9") /
                (nonces + bytes(ICMPv6NDOptSrcLLAddr(lladdr=mac))))

    # Not a Tap: scapy cannot take that many options apart.
    upstream = tv.source.socket(socket.SOCK_RAW, socket.AF_PACKET)
    with tv.source.inside():
        upstream.bind(("eth", 0x86dd))
    for length in LONGEST_ND + 8, LONGEST_ND:
        Tap(tv.a).send(solicitation(tv.a.mac(), length))
    while len(frame := upstream.recv(65536)) < LONGEST_ND:
        pass
    assert frame == bytes(solicitation(tv.box.mac("up0"), LONGEST_ND))
    assert tv.seam6.count("drop-nd-length") == 1


@pytest.mark.parametrize("group", ["ff02::1234", GROUP])
def test_a_sender_learns_the_least_mtu_of_all_ports(auto_lab, group):
    tv = Television(auto_lab, "proxy")
    tv.box.ip("link set eth0 mtu 1400", "link set eth1 mtu 1300")
    tv.start()
    for port, host in ("eth0", tv.a), ("eth1", tv.b):
        Tap(host).send(mld(report(GROUP)))
        tv.wait_member(port)
    wire = Tap(tv.source)
    tv.send(b"x" * 1400, group=group)
    assert wire.wait(ICMPv6PacketTooBig).mtu == 1300
    assert tv.seam6.count("copy-too-big") == 2
