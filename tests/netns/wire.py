# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Watching and making traffic."""

import hashlib
import os
import pathlib
import socket
import struct
import subprocess
import threading

import pytest
from scapy.layers.inet6 import IPv6
from scapy.layers.l2 import Ether
from scapy.utils import RawPcapReader, wrpcap

from lab import PATIENCE, wait_for

ETH_P_ALL = 3
SO_RCVBUFFORCE = 33
ARPHRD_ETHER = 1
BLOCK_SOURCE, JOIN_SOURCE = 43, 46
PORT = 61000


class Tap:
    """Sends frames on an interface, and keeps those that arrive there."""

    def __init__(self, node, interface="eth"):
        self.lab = node.lab
        self.sock = node.socket(socket.SOCK_RAW, socket.AF_PACKET)
        self.sock.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 32 << 20)
        with node.inside():
            self.sock.bind((interface, ETH_P_ALL))
        self.sock.setblocking(False)
        self.layer = (Ether if self.sock.getsockname()[3] == ARPHRD_ETHER
                      else IPv6)
        self.seen = []

    def send(self, frame):
        self.sock.send(bytes(frame))

    def frames(self, layer=None, where=lambda frame: True):
        while True:
            try:
                data, origin = self.sock.recvfrom(65536)
            except BlockingIOError:
                return [frame for frame in self.seen
                        if (not layer or layer in frame) and where(frame)]
            if origin[2] != socket.PACKET_OUTGOING:
                self.seen.append(self.layer(data))

    def wait(self, layer, where=lambda frame: True, timeout=PATIENCE):
        return wait_for(lambda: self.frames(layer, where), timeout)[0]

    def tshark(self, *arguments):
        capture = self.lab.file("tap.pcap")
        wrpcap(str(capture), self.frames())
        return subprocess.run(["tshark", "-n", "-r", capture, "-d",
                               f"udp.port=={PORT},data", *arguments],
                              capture_output=True, text=True,
                              check=True).stdout

    def complaints(self):
        """What tshark finds wrong with the frames. Its warnings about TCP's
        sequence are left out: a busy machine makes senders repeat segments."""
        assert self.frames()
        return self.tshark(
            "-Y", "_ws.malformed || (_ws.expert.severity >= warning && "
            "!(tcp && all _ws.expert.group == Sequence))")


class Receiver:
    """A UDP socket that collects payloads."""

    def __init__(self, node, port=PORT):
        self.node, self.sock = node, node.socket()
        self.sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.sock.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 128 << 20)
        self.sock.bind(("::", port))
        self.sock.setblocking(False)
        self.seen = []

    def join(self, group, *interfaces):
        for interface in interfaces or ["eth"]:
            self.sock.setsockopt(
                socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP,
                socket.inet_pton(socket.AF_INET6, group) +
                struct.pack("I", self.node.index(interface)))
        return self

    def filter(self, option, group, source, interface="eth"):
        """Takes an option of RFC 3678, such as JOIN_SOURCE."""
        def storage(address):
            return struct.pack("H6x16s104x", socket.AF_INET6,
                               socket.inet_pton(socket.AF_INET6, address))

        self.sock.setsockopt(
            socket.IPPROTO_IPV6, option,
            struct.pack("I0L", self.node.index(interface)) + storage(group) +
            storage(source))
        return self

    def payloads(self):
        while True:
            try:
                self.seen.append(self.sock.recv(65536))
            except BlockingIOError:
                return self.seen

    def until(self, last):
        """All that came before the payload `last`."""
        wait_for(lambda: last in self.payloads())
        return self.seen[:self.seen.index(last)]


def send_udp(node, address, *payloads, interface="eth", hops=8, source=None):
    with node.inside():
        sock = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM)
    index = node.index(interface)
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_IF, index)
    sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_HOPS, hops)
    sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_LOOP, 0)
    with sock:
        sock.bind((source or "::", PORT + 1, 0, index))
        for payload in payloads:
            sock.sendto(payload, (address, PORT, 0, index))


class Stream:
    """Numbered packets at a steady pace, until the lab ends."""

    def __init__(self, node, group, count=None, rate=100, **options):
        self.sent, self.stopping = 0, threading.Event()
        self.thread = threading.Thread(daemon=True, target=self.run, args=(
            node, group, count or 10 * PATIENCE * rate, rate, options))
        node.lab.stack.callback(self.stop)
        self.thread.start()

    def run(self, node, group, count, rate, options):
        while self.sent < count and not self.stopping.wait(1 / rate):
            send_udp(node, group, b"%d" % self.sent, **options)
            self.sent += 1

    def stop(self):
        self.stopping.set()
        self.thread.join()

    def assert_all_arrive(self, receiver):
        self.pass_by(50)
        self.stop()
        wait_for(lambda: b"%d" % (self.sent - 1) in receiver.payloads())
        arrived = sorted(map(int, receiver.payloads()))
        assert arrived == list(range(self.sent)), (
            f"{len(arrived)} of {self.sent} arrived, and not "
            f"{sorted(set(range(self.sent)) - set(arrived))}")

    def pass_by(self, count):
        """Waits until that many more have been sent."""
        until = self.sent + count
        wait_for(lambda: self.sent >= until)


def assert_tcp_intact(client, server, address, size=20 << 20):
    data, digest = os.urandom(size), hashlib.sha256()
    listener = server.socket(socket.SOCK_STREAM)
    listener.bind(("::", 0))
    listener.listen()
    sender = client.socket(socket.SOCK_STREAM)
    sender.settimeout(6 * listener.gettimeout())
    sender.connect((address, listener.getsockname()[1]))

    def send():
        with sender:
            sender.sendall(data)

    threading.Thread(target=send, daemon=True).start()
    with listener.accept()[0] as connection:
        connection.settimeout(listener.gettimeout())
        while chunk := connection.recv(1 << 20):
            digest.update(chunk)
    assert digest.digest() == hashlib.sha256(data).digest()


def read_frames(path):
    with open(path, "rb") as file:
        return [Ether(data) for data, _ in RawPcapReader(file)]


def captured(name):
    """The frames of a capture that another project has published."""
    folder = os.environ.get("SEAM6_CAPTURES")
    if not folder:
        pytest.skip("SEAM6_CAPTURES is not set")
    return read_frames(pathlib.Path(folder, name))
