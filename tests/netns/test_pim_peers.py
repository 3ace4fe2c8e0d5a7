# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""What other implementations of PIM send, played to the daemon.

The recording is of three FRR routers. seam6 takes the place of the RP:

    first hop --- eth1  rp  eth2 --- last hop
"""

from scapy.layers.inet import UDP
from scapy.layers.inet6 import IPv6
from scapy.layers.l2 import Ether

from daemons import ROOT, Seam6
from home import silent_address
from lab import wait_for
from wire import Tap, read_frames

RECORDING = ROOT / "tests/captures/frr_pim6-embedded-rp.pcap"
PIM = 103
HELLO, REGISTER_STOP, JOIN_PRUNE = 0, 2, 3
REGISTER_HEADER, SOURCE_FLAGS, SPARSE = 8, -18, 0x04
RP, FIRST_HOP, SOURCE = "2001:db8:12::2", "2001:db8:12::1", "2001:db8:1::1"
GROUP = "ff7e:240:2001:db8:12::77"


def message(frame):
    return bytes(frame[IPv6].payload)


def of_type(kind):
    return lambda frame: (frame[IPv6].nh == PIM and
                          message(frame)[0] & 0x0f == kind)


def addressed(frame):
    return frame[IPv6].src, frame[IPv6].dst, message(frame)


def play_rp(lab, frames):
    """Returns the daemon and the far ends of its two links."""
    rp, taps = lab.node("rp"), []
    rp.sysctl("conf/default/accept_dad", 0)
    rp.sysctl("conf/default/addr_gen_mode", 1)
    rp.sysctl("conf/all/forwarding", 1)
    for name, hello, address in (("eth1", frames[19], RP),
                                 ("eth2", frames[26], "2001:db8:23::1")):
        peer = lab.node(name)
        peer.sysctl("conf/default/disable_ipv6", 1)
        lab.cable(rp, name, peer)
        rp.ip(f"link set {name} address {hello.src}")
        silent_address(rp, hello[IPv6].src, name)
        silent_address(rp, address, name)
        taps.append(Tap(peer))
    rp.ip(f"neighbor add {FIRST_HOP} lladdr {frames[9].src} dev eth1",
          f"route add {SOURCE} via {FIRST_HOP}")
    daemon = Seam6(rp, f"[pim]\nserve-rp = {GROUP}\n"
                   "[interface eth1]\npim = yes\n"
                   "[interface eth2]\npim = yes\n")
    return daemon.wait_forwarding(), *taps


def test_the_capture_of_frr_draws_the_answers_of_its_own_rp(lab):
    frames = dict(enumerate(read_frames(RECORDING), 1))
    daemon, up, down = play_rp(lab, frames)

    def assert_answers_like(number, kind):
        wait_for(lambda: addressed(frames[number]) in map(
            addressed, up.frames(IPv6, of_type(kind))))

    # RFC 7761 4.3.1: a new neighbour need not wait for the periodic Hello.
    for tap, number in (up, 9), (down, 56):
        tap.wait(IPv6, of_type(HELLO))
        before = len(tap.frames(IPv6, of_type(HELLO)))
        tap.send(frames[number])
        wait_for(lambda: len(tap.frames(IPv6, of_type(HELLO))) > before)
    assert [len(port["neighbors"]) for port in daemon.show("pim")] == [1, 1]

    down.send(frames[57])  # Join(*,G)
    wait_for(lambda: [r for r in daemon.show("routes") if r["oifs"]])
    registers = frames[73], frames[80]
    data = [IPv6(message(frame)[REGISTER_HEADER:]) for frame in registers]
    up.send(registers[0])
    assert down.wait(UDP)[IPv6].hlim == data[0].hlim - 1
    assert_answers_like(75, JOIN_PRUNE)  # Join(S,G)
    assert not up.frames(IPv6, of_type(REGISTER_STOP))

    up.send(Ether(src=frames[9].src, dst="33:33:00:00:00:77") / data[1])
    wait_for(lambda: len(down.frames(UDP)) == 2)
    up.send(registers[1])
    assert_answers_like(83, REGISTER_STOP)
    assert [frame.load for frame in down.frames(UDP)] == [
        packet.load for packet in data]

    down.send(frames[291])  # Prune(*,G)
    # FRR's own Prune(S,G) lacks the Sparse bit that 4.9.1 asks for.
    prune = bytearray(message(frames[295]))
    prune[SOURCE_FLAGS] |= SPARSE
    up.wait(IPv6, lambda frame: message(frame)[4:] == prune[4:])
    assert not up.complaints()
