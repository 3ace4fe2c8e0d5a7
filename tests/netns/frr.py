# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""FRR's zebra and pim6d, run from the root that scripts/frr-root unpacks."""

import json
import socket

from daemons import ROOT
from lab import PATIENCE, SLOWDOWN, wait_for
from routers import Network

FRR_ROOT = (ROOT / "build/frr").resolve()


class Frr:
    def __init__(self, node, config):
        self.node, self.config = node, node.lab.file("frr.conf", config)
        self.name = f"{node.lab.directory.name}-{self.config.stem}"[-40:]
        self.folder = FRR_ROOT / "run/frr" / self.name
        self.folder.mkdir(parents=True)
        (self.folder / "pim6d.conf").write_text(config)
        (self.folder / "zebra.conf").write_text("")
        self.spawn("zebra")
        wait_for((self.folder / "zserv.api").exists)
        self.start()

    def spawn(self, daemon):
        log = self.node.lab.file(f"{self.node.name}-{daemon}.log")
        self.node.lab.stack.callback(
            lambda: print(f"--- {log.name}\n{log.read_text()}"))
        process = self.node.spawn(
            ["unshare", "--mount-proc", f"--root={FRR_ROOT}",
             f"/usr/lib/frr/{daemon}", "-N", self.name, "-u", "root", "-g",
             "root", "-P", "0", "--log", "stdout", "-f",
             f"/run/frr/{self.name}/{daemon}.conf"], log)
        self.node.lab.stack.callback(process.kill)
        wait_for(lambda: (self.folder / f"{daemon}.vty").exists() or
                 process.poll() is not None)
        assert process.poll() is None, log.read_text()
        return process

    def start(self):
        self.process = self.spawn("pim6d")

    def kill(self):
        self.process.kill()
        self.process.wait()
        (self.folder / "pim6d.vty").unlink()

    def show(self, topic):
        """As vtysh asks: the answer ends with three zeros and a status."""
        with socket.socket(socket.AF_UNIX) as vty:
            vty.settimeout(PATIENCE * SLOWDOWN)
            vty.connect(str(self.folder / "pim6d.vty"))
            vty.sendall(f"show ipv6 {topic} json\0".encode())
            answer = b""
            while answer[-4:-1] != bytes(3):
                more = vty.recv(65536)
                assert more, answer
                answer += more
        return json.loads(answer[:-4])


class Mixed(Network):
    """The routers named in `peers` run FRR, and the others seam6."""

    def __init__(self, lab, *links, peers, **options):
        super().__init__(lab, *links, pim="", **options)
        self.peers = peers
        for name, node in self.nodes.items():
            for number in self.on(name):  # the kernel's Registers need sums
                node.run(f"ethtool -K eth{number} tx off")

    def start_router(self, name, without=()):
        if name not in self.peers:
            return super().start_router(name, without)
        config = f"router pim6\n embedded-rp\n{self.more[name]}exit\n"
        config += "interface lo\n ipv6 pim\nexit\n"
        for number in self.on(name):
            config += f"interface eth{number}\n ipv6 pim\n ipv6 mld\nexit\n"
        self.daemons[name] = Frr(self[name], config)

    def has_neighbors(self, name):
        if name not in self.peers:
            return super().has_neighbors(name)
        found = self.daemons[name].show("pim neighbor")
        return all(len(found.get(f"eth{n}", ())) + 1 ==
                   sum(map(self.is_router, self.links[n]))
                   for n in self.on(name))

    def forwards(self, name, group):
        if name not in self.peers:
            return super().forwards(name, group)
        return any(group in port
                   for port in self.daemons[name].show("pim join").values())
