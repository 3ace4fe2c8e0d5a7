# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""`seam6 trace`."""

import json
import re
import time

import pytest

from daemons import SEAM6
from home import FAR, PREFIX, Home, silent_address
from lab import NOBODY, end, wait_for
from wire import PORT, Receiver, send_udp


class Trace:
    def __init__(self, box, *arguments):
        self.log = box.lab.file("trace.log")
        self.process = box.spawn([SEAM6, "trace", *arguments], self.log)
        wait_for(self.log.read_text)

    def text(self):
        return self.log.read_text().split("\n")[1:-1]

    def lines(self, **wanted):
        return [line for line in map(json.loads, self.text())
                if wanted.items() <= line.items()]

    def wait(self, **wanted):
        return wait_for(lambda: self.lines(**wanted))[0]


def data_plane(seam6):
    """The map `shared` of the controller's programs."""
    def tool(command):
        return json.loads(seam6.node.run(f"bpftool -j map {command}").stdout)

    files = seam6.node.run(
        f"grep -rh map_id /proc/{seam6.process.pid}/fdinfo", check=False)
    for number in re.findall(r"\d+", files.stdout):
        if tool(f"show id {number}")["name"] == "shared":
            return tool(f"dump id {number}")[0]["formatted"]["value"]


def test_each_packet_of_one_host_has_its_line(home):
    home.ready()
    a, b, far = home.a.global_, home.b.global_, Receiver(home.far)
    assert home.a.pings(FAR) and home.b.pings(FAR)
    send_udp(home.a, FAR, b"cached", b"cached")
    began = time.time()
    trace, text = Trace(home.box, a, "--json"), Trace(home.box, a)
    other = Trace(home.box, f"{b}%eth1", "--json")

    send_udp(home.b, FAR, b"other")
    send_udp(home.a, FAR, b"1", b"22", b"333")
    assert home.far.pings(a)
    far.until(b"333")
    assert trace.wait(type="echo-reply")["out"] == ["up0"]
    assert trace.wait(type="echo-request")["out"] == ["eth0"]
    lines = trace.lines(protocol="udp")
    assert all(began - 1 < line.pop("time") < time.time() + 1
               for line in lines)
    assert lines == [{
        "source": a, "destination": FAR, "protocol": "udp",
        "source_port": PORT + 1, "destination_port": PORT, "type": None,
        "target": None, "length": length, "in": "eth0", "out": ["up0"],
        "reason": "forward-unicast"} for length in (49, 50, 51)]
    assert other.wait(protocol="udp")["source"] == b
    wait_for(lambda: [line for line in text.text() if re.fullmatch(
        rf"\d\d:\d\d:\d\d\.\d\d\d {a} > {FAR} udp {PORT + 1}>{PORT} "
        "length=51 in=eth0 out=up0 forward-unicast", line)])
    if home.lab.datapath == "xdp":
        passed = home.seam6.count("pass-to-tc")
        send_udp(home.a, FAR, *[b"fast"] * 100)
        assert home.seam6.count("pass-to-tc") < passed + 100


def test_it_says_why_a_packet_went_nowhere(auto_home):
    home = auto_home.ready("advertise-mtu = no")
    a, nobody = home.a.global_, PREFIX + "dead"
    assert home.a.pings(FAR)
    home.box.ip("link set up0 mtu 1300")
    wait_for(lambda: home.seam6.port("up0")["mtu"] == 1300)
    trace = Trace(home.box, PREFIX + "/64", "--json")

    send_udp(home.a, FAR, bytes(1400))
    line = trace.wait(reason="drop-too-big")
    assert (line["source"], line["in"], line["out"]) == (a, "eth0", [])
    line = trace.wait(reason="sent-too-big")
    assert (line["destination"], line["in"], line["out"]) == (
        a, None, ["eth0"])

    home.router.ip(f"neighbor add {nobody} dev eth "
                   f"lladdr {home.box.mac('up0')}")
    send_udp(home.far, nobody, b"lost")
    assert trace.wait(reason="queue-miss")["destination"] == nobody
    assert trace.wait(reason="sent-ns", target=nobody)["out"] == ["eth0"]
    assert trace.wait(reason="queue-unanswered")["destination"] == nobody


def test_through_the_firewall(auto_home):
    home = auto_home.ready("firewall = yes")
    assert home.a.pings(FAR)
    trace = Trace(home.box, FAR, "--json")
    send_udp(home.a, FAR, b"1", b"2")
    wait_for(lambda: len(trace.lines(protocol="udp")) >= 4)
    assert [(line["in"], line["out"], line["reason"])
            for line in trace.lines(protocol="udp")] == 2 * [
        ("eth0", [], "pass-firewall"), ("eth0", ["up0"], "forward-unicast")]


def test_copies_and_packets_of_the_box(auto_lab):
    auto_lab.datapath = "xdp"  # which leaves the solicitation to TC
    home = Home(auto_lab).ready()
    own = home.box.address(interface="up0")
    listeners = [Receiver(node).join("ff0e::9")
                 for node in (home.b, home.router)]
    wait_for(lambda: ("eth1", "ff0e::9") in home.seam6.groups())
    quiet = silent_address(home.b, PREFIX + "b")
    trace = Trace(home.box, "--json")

    send_udp(home.a, "ff0e::9", b"both")
    assert [listener.until(b"both") for listener in listeners] == [[], []]
    assert trace.wait(destination="ff0e::9")["out"] == ["up0", "eth1"]
    assert home.a.pings(quiet)
    asked = trace.wait(type="neighbor-solicitation", target=quiet)
    assert (asked["in"], asked["out"]) == ("eth0", ["up0", "eth1"])

    assert home.far.pings(own)
    there, back = trace.wait(destination=own, source=FAR), trace.wait(
        source=own, destination=FAR)
    assert (there["in"], there["out"], there["reason"]) == (
        "up0", [], "pass-local")
    assert (back["in"], back["out"], back["reason"]) == (
        None, ["up0"], "pass-from-box")


def test_a_flood_is_counted_and_the_trace_ends_with_its_client(auto_home):
    home, count = auto_home.ready(), 20000
    assert home.a.pings(FAR)
    trace = Trace(home.box, FAR, "--json")
    far = Receiver(home.far)
    send_udp(home.a, FAR, *[b"x"] * (count - 1), b"last")
    assert len(far.until(b"last")) == count - 1

    def told():
        return sum(line.get("left_out", 1) for line in trace.lines())
    wait_for(lambda: told() >= count)
    assert told() == count
    times = [line["time"] for line in trace.lines(protocol="udp")]
    assert 0 < len(times) <= 500 * (times[-1] - times[0] + 2)

    assert data_plane(home.seam6)["tracing"]
    end(trace.process)
    wait_for(lambda: not data_plane(home.seam6)["tracing"])


def test_who_may_trace(auto_home, public):
    box = auto_home.start().box
    refused = box.run([*NOBODY, f"{public}/seam6", "trace"], check=False)
    assert refused.returncode == 1 and "only root" in refused.stderr

    traces = [Trace(box) for _ in range(4)]
    refused = auto_home.seam6.cli("trace", check=False)
    assert refused.returncode == 1 and "4 traces" in refused.stderr
    end(traces.pop().process)
    auto_home.seam6.catch_up()
    last = Trace(box)
    assert "waiting for packets" in last.log.read_text()
    auto_home.seam6.stop()
    assert last.process.wait() == 1


@pytest.mark.parametrize("text", ["host", "2001:db8::/129", "fe80::1\nreload"])
def test_what_is_no_address(auto_lab, text):
    done = auto_lab.node("box").run([SEAM6, "trace", text], check=False)
    assert done.returncode == 2 and "no address or prefix" in done.stderr
