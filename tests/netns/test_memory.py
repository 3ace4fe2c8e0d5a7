# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Tables start small, and grow with use."""

import contextlib
import pathlib
import re
import struct

from scapy.layers.inet import UDP
from scapy.layers.inet6 import IPv6
from scapy.layers.l2 import Ether

from daemons import PLAIN_SEAM6, Seam6
from home import FAR, PROXY
from lab import KERNEL, wait_for
from multicast import QUICK, Television, mld, report
from wire import PORT, Receiver, Tap

MIB = 1 << 20
FOR_EACH_CORE = 168 << 10


def of_each(seam6, kind, fact):
    """Lists a number for each "map" or "prog" that the controller holds."""
    numbers = {}
    for file in pathlib.Path(f"/proc/{seam6.process.pid}/fdinfo").iterdir():
        with contextlib.suppress(FileNotFoundError):  # a client has just left
            facts = dict(re.findall(r"(\w+):\s+(\d+)", file.read_text()))
            if f"{kind}_id" in facts and fact in facts:
                numbers[facts[f"{kind}_id"]] = int(facts[fact])
    return list(numbers.values())


def map_memory(seam6):
    return sum(of_each(seam6, "map", "memlock"))


def private_memory(seam6):
    status = pathlib.Path(f"/proc/{seam6.process.pid}/status").read_text()
    return int(re.search(r"RssAnon:\s*(\d+)", status)[1]) << 10


def possible_cores():
    listed = pathlib.Path("/sys/devices/system/cpu/possible").read_text()
    return int(re.split("[-,]", listed)[-1]) + 1


def test_the_verifier_has_little_to_do(auto_home):
    """It keeps states in proportion: 186,000 were too many for 128 MiB.

    Linux 7.3 needs far fewer, unless a loop makes it take a second pass.
    """
    seam6 = Seam6(auto_home.box, PROXY, binary=PLAIN_SEAM6)
    assert max(of_each(seam6, "prog", "verified_insns")) < (
        125000 if KERNEL < (7, 3) else 36000)


def test_an_idle_home_takes_under_6_mib_on_two_cores(auto_home):
    home = auto_home.advertise()
    seam6 = Seam6(home.box, PROXY, binary=PLAIN_SEAM6).wait_forwarding()
    home.a.address()
    assert home.a.pings(FAR)
    used = map_memory(seam6) + private_memory(seam6)
    print(f"{used / MIB:.2f} MiB, {map_memory(seam6) / MIB:.2f} in maps")
    assert used < 6 * MIB + (possible_cores() - 2) * FOR_EACH_CORE


def test_the_flow_cache_grows_when_it_is_crowded(home):
    seam6 = home.ready().seam6
    receiver, wire = Receiver(home.a), Tap(home.router)
    assert home.far.pings(home.a.global_)
    small = map_memory(seam6)
    frame = bytes(Ether(src=home.router.mac(), dst=home.box.mac("up0")) /
                  IPv6(src="2001:db8:9::", dst=home.a.global_) /
                  UDP(sport=PORT, dport=PORT) / b"xx")

    def send(sources):
        """The two words add up to the same, so the checksum holds."""
        for n in sources:
            wire.send(frame[:34] + struct.pack("!HH", n, 0xffff - n) +
                      frame[38:])
        return len(sources)

    sent = 0
    while map_memory(seam6) < small + MIB / 4:
        assert sent < 200000
        sent += send(range(4000))
        wait_for(lambda: len(receiver.payloads()) == sent)
    sent += send(range(4000)) + send(range(4000))
    wait_for(lambda: len(receiver.payloads()) == sent)


def test_routes_beyond_the_first_maps_work_and_are_inherited(lab):
    tv = Television(lab, "mld-proxy").start()
    small, wire = map_memory(tv.seam6), Tap(tv.a)
    groups = [f"ff0e::1:{n:x}" for n in range(1200)]
    for first in range(0, len(groups), 60):
        wire.send(mld(report(*groups[first:first + 60])))
    wait_for(lambda: len(tv.seam6.groups()) == len(groups))
    assert map_memory(tv.seam6) > small + MIB
    chosen = [groups[0], groups[800], groups[-1]]

    def assert_forwarded():
        wire = Tap(tv.a)
        for group in chosen:
            tv.send(b"x", group=group)
        wait_for(lambda: [f[IPv6].dst for f in wire.frames(UDP)] == chosen)

    assert_forwarded()
    assert {route["group"]: route["packets"]
            for route in tv.seam6.show("routes")
            if route["packets"]} == dict.fromkeys(chosen, 1)
    tv.box.link_local("up0")
    upstream, own = Tap(tv.source), Receiver(tv.box).join(groups[-1], "up0")
    wait_for(lambda: upstream.frames(where=lambda frame: [
        record.dst for record in getattr(frame, "records", [])] ==
        groups[-1:]))
    own.sock.close()
    wait_for(lambda: tv.seam6.count("drop-box-leave"))
    tv.seam6.kill()
    again = Seam6(tv.box, QUICK + "[mld-proxy tv]\nupstream = up0\n"
                  "downstream = eth0 eth1\n")
    assert {group for _, group in again.groups()} == set(groups)
    assert_forwarded()
