# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Overload from one port costs the others nothing, and is not amplified.

Frames that reach a Linux host are made so that it keeps no neighbour for them:
all namespaces share that table.
"""

import contextlib
import errno
import json
import pathlib
import re
import socket

import pytest

import daemons
import flood
from flood import address, frame, mac, masked, packet
from home import FAR, PREFIX, ROUTER, silent_address
from lab import stopwatch, wait_for
from multicast import GROUP, QUICK, SOURCE, Television
from routers import EMBEDDED, RP, SERVE, Network
from wire import Receiver, send_udp

TABLE = 16384  # the default of max-neighbors, max-groups and max-routes
MAX_RESIDENT = 48 << 20
MAX_LOG_LINES = 60
NEIGHBOR_EVENTS_PER_SECOND = 2000

METRONOME = ("[interface tick]\nvlanhello = network-only\n"
             "[vlanhello]\nhello-interval = 100ms\naging-time = 2s\n")


@pytest.fixture
def unsanitized(monkeypatch):
    """The sanitizers' own memory would hide the controller's."""
    monkeypatch.setattr(daemons, "SEAM6", daemons.PLAIN_SEAM6)


class Metronome:
    """A port of the box whose keepalives show that timers still fire."""

    def __init__(self, box):
        peer = box.lab.node("clock")
        peer.sysctl("conf/default/disable_ipv6", 1)
        box.lab.cable(box, "tick", peer)
        self.sock = peer.socket(socket.SOCK_RAW, socket.AF_PACKET,
                                socket.htons(flood.ISMP))
        self.sock.setblocking(False)
        self.heard = 0

    def ticks(self):
        with contextlib.suppress(BlockingIOError):
            while self.sock.recv(1):
                self.heard += 1
        return self.heard


class Bystander:
    """Numbered packets between two nodes that have no part in the storm."""

    def __init__(self, sender, receiver, to, **options):
        self.receiver, self.sent = receiver, 0
        self.send = lambda text: send_udp(sender, to, text, **options)
        wait_for(lambda: self.send(to.encode()) or
                 to.encode() in receiver.payloads())

    def __call__(self):
        self.send(b"%d" % self.sent)
        self.sent += 1

    def assert_lost_nothing(self):
        assert self.sent
        wait_for(lambda: {b"%d" % n for n in range(self.sent)} <=
                 set(self.receiver.payloads()))


class Storm:
    """Sends frames from a node, and measures from when it was made."""

    def __init__(self, seam6, node, interface="eth"):
        self.seam6 = seam6
        self.sock = node.socket(socket.SOCK_RAW, socket.AF_PACKET)
        with node.inside():
            self.sock.bind((interface, 0))
        self.elapsed = stopwatch()
        self.before = seam6.show("counters")

    def send(self, frames):
        for each in frames:
            try:
                self.sock.send(each)
            except OSError as error:
                assert error.errno == errno.ENOBUFS

    def rage(self, frames, bystander, metronome):
        """Sends the frames, and asserts what holds in any storm.

        The last tenth is repeated until timers have fired in spite of it.
        """
        step = len(frames) // 10
        for at in range(0, len(frames), step):
            self.send(frames[at:at + step])
            bystander()
        until = metronome.ticks() + 3
        wait_for(lambda: self.send(frames[-step:]) or
                 metronome.ticks() >= until, pause=0)
        assert set(self.seam6.states().values()) == {"forwarding"}
        bystander.assert_lost_nothing()

    def count(self, reason):
        return self.seam6.count(reason) - self.before[reason]

    def assert_paced(self, reason, burst, per_second):
        """However slow the machine, a limit allows no more than this."""
        sent = self.count(reason)
        assert 0 < sent <= burst + per_second * self.elapsed()


def assert_frugal(seam6):
    status = pathlib.Path(f"/proc/{seam6.process.pid}/status").read_text()
    assert int(re.search(r"VmHWM:\s*(\d+)", status)[1]) << 10 < MAX_RESIDENT
    assert seam6.log().count("\n") < MAX_LOG_LINES


def entries(seam6, table):
    """Unlike `show neighbors`, the summary does not read the maps afresh."""
    return json.loads(seam6.cli("show", "--json").stdout)[table]


@contextlib.contextmanager
def frozen(seam6):
    seam6.freeze()
    yield
    seam6.thaw()


def from_many(home, count):
    to, router = mac(home.box.mac("eth0")), address(ROUTER)
    first = PREFIX + "f:0:0"
    return [frame(packet(address(first, n), router), to) for n in range(count)]


def batches(first, count, size):
    groups = [address(first, n) for n in range(count)]
    return [groups[at:at + size] for at in range(0, count, size)]


def reports(count, kind=flood.IS_EX):
    return [frame(flood.report(groups, kind))
            for groups in batches("ff0e::f:0:0", count, 70)]


def watched_home(home):
    """Starts it, with what Storm.rage() needs. The bystander is b."""
    metronome = Metronome(home.box)
    home.ready(METRONOME)
    return Bystander(home.far, Receiver(home.b), home.b.global_), metronome


def watched_television(tv, **options):
    metronome = Metronome(tv.box)
    tv.start(METRONOME, **options)
    return Bystander(tv.source, Receiver(tv.b).join(GROUP), GROUP,
                     source=SOURCE), metronome


def test_300000_sources(unsanitized, home):
    watch = watched_home(home)
    seam6, storm = home.seam6, Storm(home.seam6, home.a)
    storm.rage(from_many(home, 300_000), *watch)
    assert storm.count("neighbor-table-full") > TABLE
    assert home.far.pings(silent_address(home.b, PREFIX + "b"))
    assert seam6.neighbors()[PREFIX + "b"]["interface"] == "eth1"
    wait_for(lambda: entries(seam6, "neighbors") > TABLE / 2)
    assert entries(seam6, "neighbors") <= TABLE
    assert_frugal(seam6)

    home.box.ip("link set eth0 down")
    wait_for(lambda: entries(seam6, "neighbors") < 20)
    home.box.ip("link set eth0 up")
    seam6.wait_state("eth0")
    assert home.router.pings(silent_address(home.a, PREFIX + "a"))


def test_catching_up_after_a_budget_ran_out(auto_home):
    home = auto_home.ready()
    frames, storm = from_many(home, 12_000), Storm(home.seam6, home.a)
    storm.send(frames)
    budget = NEIGHBOR_EVENTS_PER_SECOND * (int(storm.elapsed()) + 2)
    wait_for(lambda: entries(home.seam6, "neighbors") >= len(frames))
    assert storm.count("event-suppressed") >= len(frames) - budget


def test_catching_up_after_the_ring_overflowed(auto_home):
    home = auto_home.ready()
    storm = Storm(home.seam6, home.a)
    with frozen(home.seam6):
        storm.send(reports(70) * 3000)
        storm.send(from_many(home, 1000))  # within the budget
    wait_for(lambda: entries(home.seam6, "neighbors") >= 1000)
    assert storm.count("event-suppressed")


def test_one_port_cannot_fill_the_ring_for_the_others(auto_lab):
    tv = Television(auto_lab, "mld-proxy").start()
    storm, other = Storm(tv.seam6, tv.a), Storm(tv.seam6, tv.b)
    with frozen(tv.seam6):
        storm.send(reports(70) * 3000 + reports(1) * 100)
        other.send([frame(flood.report([address(GROUP)]))])
    tv.wait_member("eth1")
    assert storm.count("event-suppressed")


def test_a_scan_of_an_empty_prefix(unsanitized, auto_home):
    home = auto_home
    watch = watched_home(home)
    to, far = mac(home.box.mac("up0")), address(FAR)
    scan = [frame(packet(far, address(PREFIX + "f:0:0", n), bytes(1000)), to)
            for n in range(50_000)]
    storm = Storm(home.seam6, home.router)
    storm.rage(scan, *watch)
    assert home.a.pings(silent_address(home.b, PREFIX + "b"))
    wait_for(lambda: storm.count("queue-unanswered") > 200)
    # 256 addresses at a time, each once a second on two ports.
    storm.assert_paced("sent-ns", 2 * 256, 2 * 256)
    assert storm.count("queue-full") and entries(home.seam6, "neighbors") < 20
    wait_for(lambda: home.far.pings(PREFIX + "b"))
    assert_frugal(home.seam6)


def test_storms_of_solicitations(home):
    watch = watched_home(home)
    home.radvd.kill()  # its answers would be a second storm, from upstream
    storm = Storm(home.seam6, home.a)
    storm.rage([frame(message) for n in range(20_000) for message in (
        flood.neighbor_solicitation(address("fe80::f:0", n),
                                    address(PREFIX + "f:0:0", n)),
        flood.router_solicitation(flood.SENDER))], *watch)
    assert storm.count("forward-nd") > 20_000
    assert sum(storm.count(f"sent-{kind}")
               for kind in ("ns", "na", "rs", "ra")) < 100
    assert home.far.pings(silent_address(home.b, PREFIX + "b"))
    assert home.seam6.log().count("\n") < MAX_LOG_LINES


def test_packet_too_big_is_paced(auto_home):
    home = auto_home
    home.box.ip("link set eth0 mtu 1280")
    watch = watched_home(home)
    assert home.far.pings(home.a.global_)
    big = packet(address(FAR), address(home.a.global_), bytes(1400))
    storm = Storm(home.seam6, home.router)
    storm.rage([frame(big, mac(home.box.mac("up0")))] * 20_000, *watch)
    storm.assert_paced("sent-too-big", 20, 50)
    assert storm.count("send-limited")


@pytest.mark.parametrize("kind", ["proxy", "mld-proxy"])
def test_100000_groups(unsanitized, auto_lab, kind):
    tv = Television(auto_lab, kind)
    watch = watched_television(tv)
    storm = Storm(tv.seam6, tv.a)
    storm.rage(reports(100_000), *watch)
    wait_for(lambda: storm.count("mld-group-table-full"))
    Bystander(tv.source, Receiver(tv.b).join("ff0e::b"), "ff0e::b",
              source=SOURCE)
    assert TABLE / 2 < len(tv.seam6.groups()) < TABLE * 0.81
    assert tv.seam6.log().count("group table is full") == 1
    assert_frugal(tv.seam6)


def test_groups_that_nobody_renews_drain(auto_lab):
    tv = Television(auto_lab, "mld-proxy").start(
        mld=QUICK + "query-interval = 1s\n", settings="max-groups = 500")
    storm = Storm(tv.seam6, tv.a)
    storm.send(reports(5000))
    wait_for(lambda: storm.count("mld-group-table-full"))
    wait_for(lambda: not tv.seam6.groups() and not tv.seam6.show("routes"))


def test_queries_after_leaves_are_paced(auto_lab):
    tv = Television(auto_lab, "mld-proxy")
    watch = watched_television(tv, settings="max-groups = 500")
    storm = Storm(tv.seam6, tv.a)
    storm.rage((reports(70) + reports(70, flood.TO_IN)) * 500, *watch)
    wait_for(lambda: storm.count("mld-query-limited"))
    # A check is two Queries. As many may begin at once as there are groups.
    storm.assert_paced("mld-sent-query", 2 * 500, 2 * 1000)
    wait_for(lambda: storm.count("mld-sent-report"))
    assert storm.count("mld-sent-report") < storm.count("mld-received-report")


class Rendezvous(Network):
    def __init__(self, lab):
        super().__init__(
            lab, ("sender", "rp"), ("rp", "noisy"), ("rp", "viewer"),
            pim="keepalive-period = 2s\nregister-suppression-time = 1s\n",
            serve=SERVE + METRONOME)
        metronome = Metronome(self["rp"])
        self.seam6 = self.start().daemons["rp"].wait_forwarding()
        self.watch = self.viewer(EMBEDDED), metronome
        self.storm = Storm(self.seam6, self["noisy"], "eth2")

    def viewer(self, group):
        return Bystander(self["sender"],
                         Receiver(self["viewer"]).join(group, "eth3"), group,
                         interface="eth1", source=self.address("sender"))

    def assert_recovers(self):
        wait_for(lambda: self.storm.count("pim-route-limit"))
        self.viewer(EMBEDDED.replace(":1234", ":b"))
        assert len(self.seam6.show("routes")) < TABLE / 2 + 10
        wait_for(lambda: len(self.seam6.show("routes")) < 10)
        assert_frugal(self.seam6)


def test_a_storm_of_joins(unsanitized, auto_lab):
    net = Rendezvous(auto_lab)
    upstream = address(net["rp"].link_local("eth2"))
    joins = [frame(flood.join_prune(upstream, groups, [masked(address(RP), 7)],
                                    holdtime=5))
             for groups in batches(EMBEDDED.replace(":0:", ":f:"), 90_000, 30)]
    net.storm.rage([frame(flood.hello()), *joins], *net.watch)
    net.assert_recovers()


def test_a_storm_of_registers(unsanitized, auto_lab):
    net = Rendezvous(auto_lab)
    to, sender = mac(net["rp"].mac("eth2")), address(net.address("noisy"))
    group = address(EMBEDDED, 1)
    net.storm.rage([frame(flood.register(sender, address(RP), packet(
        address("2001:db8:2::f:0", n), group)), to)
        for n in range(50_000)], *net.watch)
    # Sources with and without a route have a limit each.
    net.storm.assert_paced("pim-sent-register-stop", 2 * 1000, 2 * 1000)
    assert net.storm.count("pim-limited-register-stop")
    net.assert_recovers()


def test_a_storm_of_keepalives(auto_lab):
    tv = Television(auto_lab, "proxy")
    noisy = auto_lab.node("noisy")
    auto_lab.cable(tv.box, "trunk", noisy)
    watch = watched_television(
        tv, mld=QUICK + "[interface trunk]\nvlanhello = network-only\n")
    own = mac(next(port["lladdr"] for port in tv.seam6.show("ports")
                   if port["name"] == "trunk"))

    def neighbors():
        return sum(len(port["neighbors"])
                   for port in tv.seam6.show("switches"))

    storm = Storm(tv.seam6, noisy)
    storm.rage([flood.keepalive(mac("02:00:00:0f:00:00", n), hears=[own])
                for n in range(50_000)], *watch)
    assert storm.count("ismp-table-full") and neighbors() <= 64
    # Two ports at the hello interval with its jitter, and as many early ones.
    storm.assert_paced("ismp-sent", 10, 2 * 12 + 10)
    wait_for(lambda: not neighbors())
    assert tv.seam6.log().count("\n") < MAX_LOG_LINES
