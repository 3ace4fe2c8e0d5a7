# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The control socket, when another user has taken its name."""

import os
import socket

import pytest

from daemons import SEAM6, Seam6
from home import PROXY
from lab import NOBODY

NAMES = "\0seam6", "\0seam6-0000000000000000"


def squat(box, name, manner):
    """The kernel notes a socket's owner when it starts to listen."""
    sock = box.socket(socket.SOCK_STREAM, socket.AF_UNIX)
    sock.bind(name)
    if manner != "bound":
        os.seteuid(65534)
        try:
            sock.listen(0 if manner == "full" else 99)
        finally:
            os.seteuid(0)
    if manner == "full":
        box.socket(socket.SOCK_STREAM, socket.AF_UNIX).connect(name)
    return sock


@pytest.mark.parametrize("manner", ["bound", "listening", "full"])
def test_a_taken_name_stops_nothing(auto_lab, public, manner):
    box = auto_lab.node("box")
    squatters = [squat(box, name, manner) for name in NAMES]
    seam6 = Seam6(box, PROXY)
    assert "another program holds" in seam6.log()
    seam6.cli("reload")
    assert "up0" in box.run([*NOBODY, f"{public}/seam6", "show"]).stdout

    for squatter in squatters:
        second = seam6.cli("run", "-c", seam6.config, check=False)
        assert f"(pid {seam6.process.pid}) is already" in second.stderr
        squatter.close()
    assert seam6.show("summary")["pid"] == seam6.process.pid


def test_a_stranger_is_not_asked(auto_lab):
    box = auto_lab.node("box")
    squatter = squat(box, NAMES[0], "listening")
    done = box.run([SEAM6, "reload"], check=False)
    assert done.returncode == 1 and "of user 65534" in done.stderr
    with squatter.accept()[0] as connection:
        assert connection.recv(99) == b""


def test_a_spare_name_stays_in_its_namespace(auto_lab):
    boxes = [auto_lab.node(name) for name in ("one", "two")]
    for box in boxes:
        squat(box, NAMES[0], "listening")
    for seam6 in [Seam6(box, PROXY) for box in boxes]:
        assert seam6.show("summary")["pid"] == seam6.process.pid
