# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Network namespaces, and the cables and processes in them.

The namespaces have no names: they go with the process that made them, however
it ends.

No result may depend on the machine's speed:

- What must happen is waited for with all PATIENCE. To show that it is prompt,
  put off the timer that would also bring it about. The unit tests check
  delays, on a simulated clock.
- What must not happen is looked for after a later packet has arrived.
- A time that the product reports is compared with a stopwatch().
"""

import contextlib
import ctypes
import fcntl
import json
import os
import re
import select
import shlex
import signal
import socket
import struct
import subprocess
import threading
import time

CLONE_NEWNET = 0x40000000
TUNSETIFF, IFF_TUN, IFF_TAP, IFF_NO_PI = 0x400454CA, 0x1, 0x2, 0x1000
RTF_LOCAL = 0x80000000
NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]

# Deadlines grow by this under emulation.
SLOWDOWN = float(os.environ.get("SEAM6_SLOWDOWN", 1))

# Seconds after which a test is taken to hang.
PATIENCE = 60

KERNEL = tuple(map(int, re.findall(r"\d+", os.uname().release)[:2]))
HAS_TCX = KERNEL >= (6, 6)

libc = ctypes.CDLL(None, use_errno=True)
libbpf = ctypes.CDLL("libbpf.so.1", use_errno=True)


def checked(result):
    if result:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def leave_machine_network():
    """From here on, not even a stray packet reaches a real interface."""
    checked(libc.unshare(CLONE_NEWNET))


def wait_for(condition, timeout=PATIENCE, pause=None):
    """Polls until the condition gives something true, and returns that.

    Most conditions start a process, so pauses grow unless one is given.
    """
    __tracebackhide__ = True
    elapsed = stopwatch()
    while True:
        waited = elapsed() / SLOWDOWN
        if result := condition():
            return result
        assert waited <= timeout, f"not within {timeout} s"
        growing = min(0.03 + waited / 3, 0.25)
        time.sleep((growing if pause is None else pause) * SLOWDOWN)


def stopwatch():
    """Returns a function that gives the seconds from now."""
    began = time.monotonic()
    return lambda: time.monotonic() - began


def assert_counts_down(left, seconds, elapsed):
    """Of a timer that started after the stopwatch. It is shown rounded."""
    assert seconds - elapsed() - 1 <= left <= seconds


@contextlib.contextmanager
def returning():
    with open("/proc/thread-self/ns/net") as home:
        try:
            yield
        finally:
            checked(libc.setns(home.fileno(), CLONE_NEWNET))


@contextlib.contextmanager
def on_core(number):
    """Cores count from the last."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {sorted(cores)[-1 - number]})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


class Node:
    """A Linux host."""

    def __init__(self, lab, name):
        self.lab, self.name = lab, name
        with returning():
            leave_machine_network()
            self.netns = lab.keep(open("/proc/thread-self/ns/net"))
        self.path = f"/proc/{os.getpid()}/fd/{self.netns.fileno()}"
        self.sysctl("conf/default/router_solicitation_delay", 0)
        self.ip("link set lo up")

    @contextlib.contextmanager
    def inside(self):
        with returning():
            checked(libc.setns(self.netns.fileno(), CLONE_NEWNET))
            yield

    def run(self, command, check=True, **options):
        if isinstance(command, str):
            command = shlex.split(command)
        with self.inside():
            done = subprocess.run(command, capture_output=True, text=True,
                                  timeout=5 * PATIENCE * SLOWDOWN, **options)
        assert not (check and done.returncode), \
            f"{self.name}: {command}: {done.stdout}{done.stderr}"
        return done

    def spawn(self, command, log):
        """Starts a process that ends with the lab."""
        with self.inside(), open(log, "w") as out:
            process = subprocess.Popen(
                ["setpriv", "--pdeathsig", "KILL", *command],
                stdin=subprocess.DEVNULL, stdout=out, stderr=out,
                start_new_session=True)  # or a hang-up would thaw it
        self.lab.stack.callback(end, process)
        return process

    def ip(self, *commands):
        """The kernel sets up an IPv6 address in a thread of its own, even one
        that needs no DAD. This waits for those."""
        script = "\n".join(commands)
        self.run("ip -batch -", input=script)
        for address, device, rest in re.findall(
                r"address add ([\w:]*:\w*)\S* .*?dev (\S+)(.*)", script):
            if "nodad" in rest or int(self.setting(
                    f"conf/{device}/accept_dad")) < 1:
                wait_for(lambda: self.receives(address), pause=0.005)

    def receives(self, address):
        """Whether the address has its local route."""
        key = socket.inet_pton(socket.AF_INET6, address).hex()
        with self.inside(), open("/proc/thread-self/net/ipv6_route") as file:
            return any(fields[0] == key and int(fields[8], 16) & RTF_LOCAL
                       for fields in map(str.split, file))

    def query(self, command):
        return json.loads(self.run(f"ip -json {command}").stdout or "[]")

    def sysctl(self, name, value):
        with self.inside(), open(f"/proc/sys/net/ipv6/{name}", "w") as file:
            file.write(str(value))

    def setting(self, name):
        with self.inside(), open(f"/proc/sys/net/ipv6/{name}") as file:
            return file.read()

    def socket(self, kind=socket.SOCK_DGRAM, family=socket.AF_INET6, proto=0):
        with self.inside():
            sock = self.lab.keep(socket.socket(family, kind, proto))
        sock.settimeout(PATIENCE * SLOWDOWN)
        return sock

    def index(self, interface="eth"):
        with self.inside():
            return socket.if_nametoindex(interface)

    def mac(self, interface="eth"):
        return self.query(f"link show {interface}")[0]["address"]

    def addresses(self, interface="eth"):
        return [address
                for link in self.query(f"-6 address show dev {interface}")
                for address in link["addr_info"] if address]

    def address(self, start="2001:db8:", interface="eth"):
        """Waits for a usable address whose text begins so."""
        return wait_for(lambda: [
            a["local"] for a in self.addresses(interface)
            if a["local"].startswith(start) and not a.get("tentative")])[0]

    def link_local(self, interface="eth"):
        return self.address("fe80:", interface)

    def hooks(self, interface):
        """Where the interface has TC programs."""
        found = set()
        for side, attach_type in ("ingress", 46), ("egress", 47):
            count, index = ctypes.c_uint(), self.index(interface)
            with self.inside():
                libbpf.bpf_prog_query(index, attach_type, 0, None, None,
                                      ctypes.byref(count))
            if count.value:
                found.add("tcx")
            if "seam6" in self.run(
                    f"tc filter show dev {interface} {side}").stdout:
                found.add("clsact")
        return found

    def pings(self, address, options="", wait=PATIENCE):
        """Whether one single echo request is answered.

        A short wait will do where the controller has no part in the answer:
        the kernel carries both packets before the request's send returns.
        """
        done = self.run(
            f"ping -n -c 1 -W {wait * SLOWDOWN} {options} {address}",
            check=False)
        print(done.stderr, end="")
        return not done.returncode


def end(process):
    if process.poll() is None:
        process.send_signal(signal.SIGCONT)
        process.terminate()
    try:
        process.wait(PATIENCE * SLOWDOWN)
    finally:
        process.kill()


class Lab:
    def __init__(self, directory, datapath="auto"):
        self.directory, self.datapath = directory, datapath
        self.stack = contextlib.ExitStack()
        self.files = 0

    def keep(self, resource):
        return self.stack.enter_context(resource)

    def file(self, name, text=""):
        self.files += 1
        path = self.directory / f"{self.files}-{name}"
        path.write_text(text)
        return path

    def node(self, name):
        return Node(self, name)

    def cable(self, one, name, other, other_name="eth", options=""):
        one.ip(f"link add {name} {options} type veth "
               f"peer name {other_name} {options} netns {other.path}")
        for node, interface in (one, name), (other, other_name):
            node.ip(f"link set {interface} up")
            if self.datapath == "xdp":
                # XDP needs whole checksums from a veth, and NAPI to send to.
                node.run(f"ethtool -K {interface} tx off gro on")

    def tun(self, node, name, kind=IFF_TUN):
        with node.inside():
            device = self.keep(open("/dev/net/tun", "r+b", buffering=0))
            fcntl.ioctl(device, TUNSETIFF, struct.pack(
                "16sH22x", name.encode(), kind | IFF_NO_PI))
        node.ip(f"link set {name} up")
        return device

    def tunnel(self, one, name, other, other_name="eth", passes=None):
        """A link without link-layer headers, for what `passes` lets by."""
        self.pump([self.tun(one, name), self.tun(other, other_name)],
                  lambda packet, _: (not passes or passes(packet)) and packet)

    def pump(self, ends, convert):
        """Moves convert(data, index of its origin), if any, to the other."""
        stop, stopper = (self.keep(s) for s in socket.socketpair())

        def relay():
            while stop not in (ready := select.select(
                    ends + [stop], [], [])[0]):
                with contextlib.suppress(OSError):  # an end is down
                    origin = ends.index(ready[0])
                    if data := convert(ready[0].read(65536), origin):
                        ends[1 - origin].write(data)

        thread = threading.Thread(target=relay, daemon=True)
        thread.start()
        self.stack.callback(thread.join)
        self.stack.callback(stopper.close)
