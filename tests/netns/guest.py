# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""For tests that use the interfaces that a guest of scripts/vm boots with."""

import os

from lab import Node


def boot_node(lab):
    """The namespace of process 1."""
    assert os.environ.get("SEAM6_GUEST"), "this runs only under scripts/vm"
    node = Node.__new__(Node)
    node.lab, node.name, node.path = lab, "boot", "/proc/1/ns/net"
    node.netns = lab.keep(open(node.path))
    return node


def move(origin, interface, node, name):
    origin.ip(f"link set {interface} down",
              f"link set {interface} netns {node.path} name {name}")
    node.ip(f"link set {name} up")
