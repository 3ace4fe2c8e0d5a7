# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Running as a service: privileges, readiness, metrics and the journal."""

import os
import pathlib
import socket

import pytest
from prometheus_client.parser import text_string_to_metric_families

from daemons import ROOT, SEAM6, Seam6
from home import FAR, PROXY
from lab import NOBODY, wait_for

NET_ADMIN, NET_RAW, BPF, DAC_READ_SEARCH = 12, 13, 39, 2
METRICS = "metrics = [::1]:9906"


def status(seam6):
    text = pathlib.Path(f"/proc/{seam6.process.pid}/status").read_text()
    return {line.split(":")[0]: line.split()[1:] for line in text.splitlines()}


def capabilities(seam6, kind):
    mask = int(status(seam6)[kind][0], 16)
    return {bit for bit in range(64) if mask >> bit & 1}


def test_it_keeps_three_capabilities(auto_lab):
    seam6 = Seam6(auto_lab.node("box"), PROXY)
    for kind in "CapEff", "CapPrm", "CapBnd":
        assert capabilities(seam6, kind) == {NET_ADMIN, NET_RAW, BPF}
    assert status(seam6)["NoNewPrivs"] == ["1"]


def test_a_file_of_another_user_can_be_reloaded(auto_lab):
    config = auto_lab.file("conf", PROXY)
    os.chown(config, 1000, 1000)
    config.chmod(0o600)
    seam6 = Seam6(auto_lab.node("box"), arguments=["-c", config])
    seam6.cli("reload")
    assert capabilities(seam6, "CapPrm") == {NET_ADMIN, NET_RAW, BPF,
                                             DAC_READ_SEARCH}


def test_anyone_may_look_and_only_root_reload(auto_lab, public):
    box = Seam6(auto_lab.node("box"), PROXY).node
    assert "up0" in box.run([*NOBODY, f"{public}/seam6", "show"]).stdout
    done = box.run([*NOBODY, f"{public}/seam6", "reload"], check=False)
    assert done.returncode == 1 and "only root" in done.stderr


def test_resident_memory_at_home_scale(auto_home, monkeypatch):
    monkeypatch.setattr("daemons.SEAM6", str(ROOT / "build/seam6"))
    home = auto_home.ready()
    assert home.a.pings(FAR) and home.seam6.neighbors()
    assert int(status(home.seam6)["VmRSS"][0]) < 16000


def test_readiness_and_the_journal(auto_lab, monkeypatch):
    box, log = auto_lab.node("box"), auto_lab.file("journal")
    manager = box.socket(family=socket.AF_UNIX)
    manager.bind("\0manager")
    monkeypatch.setenv("NOTIFY_SOCKET", "@manager")
    monkeypatch.setenv("JOURNAL_STREAM",
                       f"{log.stat().st_dev}:{log.stat().st_ino}")
    box.spawn([SEAM6, "run", "-u", "up0", "-d", "eth0"], log)
    assert manager.recv(99) == b"READY=1"
    assert box.run([SEAM6, "show"]).stdout
    assert "<4>up0: absent" in log.read_text()


def connect(node, address=("::1", 9906)):
    sock = node.socket(socket.SOCK_STREAM)
    sock.connect(address)
    return sock


def scrape(node, **options):
    sock = connect(node, **options)
    sock.sendall(b"GET /metrics HTTP/1.1\r\nHost: box\r\n\r\n")
    with sock.makefile(encoding="utf-8", newline="") as reply:
        head, body = reply.read().split("\r\n\r\n")
    assert head.startswith("HTTP/1.1 200")
    return {(sample.name, *sample.labels.values()): sample.value
            for family in text_string_to_metric_families(body)
            for sample in family.samples}


def test_metrics(auto_home):
    odd = 'a"b\\é'
    home = auto_home.ready()
    home.seam6.reload(PROXY + f"downstream = {odd}", METRICS)
    assert home.a.pings(FAR)
    samples = scrape(home.box)
    assert {key[1] for key in samples if key[0] == "seam6_packets_total"} == (
        home.seam6.show("counters").keys())
    assert samples["seam6_packets_total", "forward-unicast"] >= 2
    assert {key[1:] for key, value in samples.items()
            if key[0] == "seam6_port_state" and value} == {
        *home.seam6.states().items()} > {(odd, "absent")}
    wait_for(lambda: scrape(home.box)["seam6_table_entries", "neighbors"] ==
             len(home.seam6.neighbors()))
    assert samples["seam6_table_limit", "groups"] == 16384


def test_metrics_move_and_stop(auto_lab):
    box = auto_lab.node("box")
    seam6 = Seam6(box, PROXY, settings=METRICS)
    seam6.reload(PROXY, "metrics = [::]:9906")
    assert seam6.reload(PROXY, "metrics = [2001:db8::1]:9906",
                        check=False).returncode == 1
    assert scrape(box)
    seam6.reload(PROXY, "metrics = 127.0.0.1:9907")
    assert scrape(box, address=("::ffff:127.0.0.1", 9907))
    seam6.reload(PROXY)
    for address in ("::1", 9906), ("::ffff:127.0.0.1", 9907):
        with pytest.raises(ConnectionRefusedError):
            connect(box, address)


def test_silent_scrapers_block_nothing(auto_lab):
    box = auto_lab.node("box")
    seam6 = Seam6(box, PROXY, settings=METRICS)
    descriptors = pathlib.Path(f"/proc/{seam6.process.pid}/fd")
    before = len(list(descriptors.iterdir()))
    for n in range(200):
        connect(box).sendall(b"GET /met" if n % 2 else b"\xff\r\n\r\n")
    assert scrape(box) and seam6.show("ports")
    wait_for(lambda: len(list(descriptors.iterdir())) <= before + 32)
