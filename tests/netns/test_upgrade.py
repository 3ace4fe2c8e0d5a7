# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Taking over from a running build of the first release."""

import signal

import pytest

from daemons import ROOT, Refused, Seam6
from home import FAR, PROXY, stray_ra
from lab import HAS_TCX, wait_for
from multicast import GROUP, QUICK
from wire import Receiver, Stream, Tap

RELEASED = ROOT / "build/released/seam6"

pytestmark = pytest.mark.skipif(not RELEASED.exists(),
                                reason="no build of the release")


def released_home(home):
    home.box.sysctl("conf/up0/accept_ra", 0)  # so that only seam6 has a route
    home.advertise()
    try:
        home.seam6 = Seam6(home.box, PROXY + QUICK, binary=RELEASED)
    except Refused:
        pytest.skip("this kernel refuses the release; scripts/vm runs it")
    home.seam6.wait_forwarding().wait_filtering()
    home.a.global_ = home.a.address()
    return home


def as_found(box):
    return [box.run(command).stdout for command in (
        "ip -details link", "tc qdisc", "ip -6 rule")]


def test_the_released_maps_are_taken_over_without_loss(home):
    before = as_found(home.box)
    old = released_home(home).seam6
    listener, host = Receiver(home.a).join(GROUP), Receiver(home.far)
    wait_for(old.groups)
    assert home.a.pings(FAR)
    Tap(home.b).send(stray_ra())
    old.wait_state("eth1", "held-down")
    known = old.neighbors().keys()
    streams = Stream(home.router, GROUP), Stream(home.a, FAR, rate=500)
    streams[1].pass_by(20)

    old.kill()
    home.radvd.send_signal(signal.SIGSTOP)
    new = Seam6(home.box, PROXY)
    assert "adopted the running data plane" in new.log()
    assert new.states() == {"up0": "forwarding", "eth0": "forwarding",
                            "eth1": "held-down"}
    assert home.box.hooks("up0") == {"tcx" if HAS_TCX else "clsact"}
    assert new.neighbors().keys() >= known
    assert list(new.groups()) == [("eth0", GROUP)]
    for stream, receiver in zip(streams, (listener, host)):
        stream.assert_all_arrive(receiver)
    new.stop()
    assert as_found(home.box) == before
