# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""What the soak's own controllers hold, apart from all else on the machine."""

import contextlib
import json
import pathlib
import re
import subprocess

KINDS = ("map", "prog")


def descriptors(seam6):
    """The kernel's description of each."""
    texts = []
    for path in pathlib.Path(f"/proc/{seam6.process.pid}/fdinfo").iterdir():
        with contextlib.suppress(FileNotFoundError):  # a client has just left
            texts.append(path.read_text())
    return texts


def objects(seam6):
    """The maps and programs that it has open, each as its kind and id."""
    return {(kind, int(number)) for kind, number in re.findall(
        r"(?m)^(map|prog)_id:\s*(\d+)", "".join(descriptors(seam6)))}


def other_descriptors(seam6):
    """The number of maps follows the routes, so they are counted apart."""
    return sum("map_id" not in text for text in descriptors(seam6))


def policy(seam6):
    """The kernel's rules, and the tables in use: `firewall` adds to both."""
    return [(seam6.node.query(f"{family} rule"),
             {route.get("table") for route in
              seam6.node.query(f"{family} route show table all")})
            for family in ("-4", "-6")]


def resident(seam6):
    status = pathlib.Path(f"/proc/{seam6.process.pid}/status").read_text()
    return int(re.search(r"RssAnon:\s*(\d+)", status)[1]) << 10


def alive(wanted):
    """Those of the objects that the kernel still has."""
    # bpftool fails, with good output, when someone's object goes meanwhile.
    return wanted & {
        (kind, each.get("id")) for kind in KINDS
        for each in json.loads(subprocess.run(
            ["bpftool", "--json", kind, "show"], capture_output=True).stdout)}
