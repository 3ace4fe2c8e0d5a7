# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""seam6 through its command line, and radvd."""

import json
import os
import pathlib
import signal

from lab import PATIENCE, end, wait_for

ROOT = pathlib.Path(__file__).resolve().parents[2]
SEAM6 = os.environ.get("SEAM6", str(ROOT / "build/sanitized/seam6"))

# For polling, where starting the sanitizers would cost more than all else.
PLAIN_SEAM6 = os.environ.get("SEAM6", str(ROOT / "build/seam6"))


class Refused(AssertionError):
    """The kernel would not load the programs."""


class Seam6:
    def __init__(self, node, config=None, arguments=None, settings="",
                 binary=None):
        self.node, lab = node, node.lab
        if config is not None:
            self.config = lab.file("seam6.conf")
            self.write(config, settings)
            arguments = ["-c", self.config]
        self.log_file = lab.file(f"{node.name}.log")
        self.killed = False
        lab.stack.callback(self.check_ending)
        self.process = node.spawn([binary or SEAM6, "run", *arguments],
                                  self.log_file)
        wait_for(lambda: "is running" in self.log() or
                 self.process.poll() is not None)
        if "refuses the BPF programs" in self.log():
            self.killed = True
            raise Refused(self.log())
        assert self.process.poll() is None, self.log()

    def write(self, config, settings=""):
        self.config.write_text(f"[global]\ndatapath = {self.node.lab.datapath}"
                               f"\n{settings}\n{config}")

    def reload(self, config, settings="", **options):
        self.write(config, settings)
        return self.cli("reload", **options)

    def check_ending(self):
        print(f"--- seam6 on {self.node.name}\n{self.log()}")
        assert self.killed or self.process.returncode == 0, self.log()

    def log(self):
        return self.log_file.read_text()

    def cli(self, *arguments, **options):
        return self.node.run([SEAM6, *arguments], **options)

    def show(self, topic):
        return json.loads(
            self.node.run([PLAIN_SEAM6, "show", topic, "--json"]).stdout)

    def count(self, reason):
        return self.show("counters")[reason]

    def port(self, name):
        return {port["name"]: port for port in self.show("ports")}[name]

    def states(self):
        return {port["name"]: port["state"] for port in self.show("ports")}

    def neighbors(self):
        return {n["address"]: n for n in self.show("neighbors")}

    def groups(self):
        """Above link scope, by interface and group."""
        return {(g["interface"], g["group"]): g for g in self.show("groups")
                if not g["group"].startswith("ff02:")}

    def queriers(self):
        return {q["interface"]: q for q in self.show("queriers")}

    def wait_filtering(self):
        """Until the first round of answers is in on each downstream port."""
        wait_for(lambda: not [q for q in self.show("queriers")
                              if q["gets"] in ("nothing", "all-for-now")])
        return self

    def wait_state(self, name, state="forwarding", timeout=PATIENCE):
        wait_for(lambda: self.states()[name] == state, timeout)

    def wait_forwarding(self):
        wait_for(lambda: set(self.states().values()) == {"forwarding"})
        return self

    def catch_up(self):
        """It answers only after what the data plane and the kernel told it."""
        self.show("ports")

    def monitor(self):
        """Returns a function that gives the events so far.

        They come through another process and may lag behind `show`: poll.
        """
        log = self.node.lab.file("monitor.log")
        self.node.spawn([SEAM6, "monitor", "--json"], log)
        wait_for(log.read_text)
        return lambda: [json.loads(line)
                        for line in log.read_text().split("\n")[1:-1]]

    def rests_during(self, action):
        """Whether it neither ran nor wanted to."""
        def scheduling():
            status = pathlib.Path(f"/proc/{self.process.pid}/status")
            return [line for line in status.read_text().splitlines()
                    if line.startswith("State:") or "ctxt_switches" in line]

        before = scheduling()
        action()
        return "sleeping" in before[0] and scheduling() == before

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)

    def stop(self):
        end(self.process)

    def kill(self):
        self.killed = True
        self.process.kill()
        self.process.wait()


def radvd(node, body, interface="eth"):
    """With the default intervals, so no periodic RA comes to the rescue."""
    node.sysctl("conf/all/forwarding", 1)
    node.link_local(interface)
    config = node.lab.file(
        "radvd.conf",
        f"interface {interface} {{ AdvSendAdvert on; {body} }};\n")
    log = node.lab.file("radvd.log")
    process = node.spawn(["radvd", "-n", "-m", "stderr", "-C", config,
                          "-p", config.with_suffix(".pid")], log)
    wait_for(lambda: "started" in log.read_text())
    return process
