# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The controller's own sockets: clients that never stop, and slow replies."""
import contextlib
import os
import pathlib
import re
import socket
import time

import pytest

from daemons import PLAIN_SEAM6, Seam6
from home import PROXY
from lab import PATIENCE, SLOWDOWN, wait_for

MIB = 1 << 20
GET = b"GET /metrics HTTP/1.1\r\nHost: box\r\n"


def resident(seam6):
    status = pathlib.Path(f"/proc/{seam6.process.pid}/status").read_text()
    return int(re.search(r"VmRSS:\s*(\d+)", status)[1]) * 1024


def connect(box, address, start):
    family = socket.AF_UNIX if address == "\0seam6" else socket.AF_INET6
    sock = box.socket(socket.SOCK_STREAM, family)
    sock.connect(address)
    sock.sendall(start)
    return sock


def test_a_client_that_never_stops_is_cut_off(auto_lab):
    box, metrics = auto_lab.node("box"), ("::1", 9906)
    seam6 = Seam6(box, PROXY, settings="metrics = [::1]:9906")
    before = resident(seam6)
    for address, start in [
            (metrics, GET + b"\r\n"),
            (metrics, GET + b"Endless: "),
            (metrics, GET + b"Content-Length: 99999999\r\n\r\n"),
            (metrics, GET + b"Transfer-Encoding: chunked\r\n\r\n"),
            (metrics, b"GET /other HTTP/1.1\r\n\r\n"),
            (metrics, b"POST /metrics HTTP/1.1\r\n\r\n"),
            (metrics, b""),
            ("\0seam6", b"show ports\n"),
            ("\0seam6", b"")]:
        sock = connect(box, address, start)
        with pytest.raises(ConnectionError):
            sock.sendall(b"x" * (64 * MIB))
    assert resident(seam6) - before < 16 * MIB
    assert b"200 OK" in connect(box, metrics, GET + b"\r\n").recv(100)
    wait_for(lambda: seam6.rests_during(lambda: time.sleep(0.05)))


def test_what_a_monitor_sends_is_left_unread(auto_lab):
    seam6 = Seam6(auto_lab.node("box"), PROXY)
    sock = connect(seam6.node, "\0seam6", b"monitor\n")
    assert b"result" in sock.recv(100)
    sock.setblocking(False)

    def fill():
        sent = 0
        with contextlib.suppress(BlockingIOError):
            while sent < 64 * MIB:
                sent += sock.send(b"x" * 4096)
        return sent

    assert fill() < 16 * MIB
    wait_for(lambda: seam6.rests_during(lambda: time.sleep(0.05)))
    assert fill() <= 4096
    seam6.reload(PROXY)
    sock.settimeout(PATIENCE * SLOWDOWN)
    assert b"reloaded" in sock.recv(1000)


def test_reload_waits_for_a_controller_unless_it_is_stopped(auto_lab):
    """The file of one is a pipe, so its reload lasts as long as we like."""
    busy, stopped = (Seam6(auto_lab.node(name), PROXY) for name in "ab")
    busy.config.unlink()
    os.mkfifo(busy.config)
    log = auto_lab.file("reload.log")
    reload = busy.node.spawn([PLAIN_SEAM6, "reload"], log)
    with open(busy.config, "w") as pipe:
        stopped.freeze()
        assert "is it stopped?" in stopped.cli("reload", check=False).stderr
        pipe.write(PROXY)
    assert reload.wait(PATIENCE * SLOWDOWN) == 0, log.read_text()
