# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Loading the rig's own BPF programs."""

import contextlib
import ctypes
import mmap
import os
import re

from daemons import ROOT

BUILT = ROOT / "build/tests/bench"
XDP_FLAGS_DRV_MODE, TCX_INGRESS, TCX_EGRESS, MAX_IFINDEX = 4, 46, 47, 64
BPF_STATS_RUN_TIME = 0

libbpf = ctypes.CDLL("libbpf.so.1", use_errno=True)


class Handle(ctypes.c_void_p):
    """Unlike its parent, it does not turn into a plain int when returned."""


def find(function, *arguments):
    function.restype = Handle
    handle = function(*arguments)
    if not handle:
        raise OSError(ctypes.get_errno(), f"{function.__name__}{arguments}")
    return handle


def succeed(result):
    if result < 0:
        raise OSError(-result, os.strerror(-result))


class Programs:
    """One copy of NAME.bpf.c. Its variables are the 64-bit `words`."""

    def __init__(self, lab, name):
        self.object = find(libbpf.bpf_object__open_file,
                           bytes(BUILT / f"{name}.bpf.o"), None)
        lab.stack.callback(libbpf.bpf_object__close, self.object)
        succeed(libbpf.bpf_object__load(self.object))
        bss = find(libbpf.bpf_object__find_map_by_name, self.object, b".bss")
        memory = lab.keep(mmap.mmap(libbpf.bpf_map__fd(bss), mmap.PAGESIZE))
        self.words = lab.keep(memoryview(memory).cast("Q"))

    def program(self, name):
        return libbpf.bpf_program__fd(find(
            libbpf.bpf_object__find_program_by_name, self.object,
            name.encode()))

    def attach(self, name, node, interface):
        index = node.index(interface)
        with node.inside():
            succeed(libbpf.bpf_xdp_attach(index, self.program(name),
                                          XDP_FLAGS_DRV_MODE, None))
        return index

    def attach_tc(self, name, node, interface, hook):
        index = node.index(interface)
        with node.inside():
            succeed(libbpf.bpf_prog_attach(self.program(name), index, hook, 0))


def redirect(node, source, to, program="redirect", destinations=1):
    relay = Programs(node.lab, "relay")
    relay.words[0], relay.words[1] = node.index(to), destinations
    relay.attach(program, node, source)


def bare_tc(node, source, outs):
    bare = Programs(node.lab, "bare")
    for n, word in enumerate([len(outs), *map(node.index, outs)]):
        bare.words[n] = word
    bare.attach_tc("forward", node, source, TCX_INGRESS)


def idle_tc(node, interfaces, hook):
    bare = Programs(node.lab, "bare")
    for name in interfaces:
        bare.attach_tc("pass", node, name, hook)


@contextlib.contextmanager
def opened(fd):
    succeed(fd)
    try:
        yield fd
    finally:
        os.close(fd)


def run_time(node, interface, action):
    """Nanoseconds in each run of the XDP program there, during action()."""
    def totals(fd):
        with open(f"/proc/self/fdinfo/{fd}") as file:
            facts = dict(re.findall(r"(run_\w+):\s+(\d+)", file.read()))
        return int(facts["run_time_ns"]), int(facts["run_cnt"])

    number = node.query(f"link show {interface}")[0]["xdp"]["prog"]["id"]
    with opened(libbpf.bpf_prog_get_fd_by_id(number)) as program, \
            opened(libbpf.bpf_enable_stats(BPF_STATS_RUN_TIME)):
        before = totals(program)
        action()
        time, runs = (now - then for now, then in zip(totals(program), before))
    return time / runs


def sink(node, interfaces):
    """Returns a function that gives the packets so far on each interface."""
    programs = Programs(node.lab, "sink")
    indexes = [programs.attach("sink", node, name) for name in interfaces]
    return lambda: [programs.words[index] + programs.words[MAX_IFINDEX + index]
                    for index in indexes]
