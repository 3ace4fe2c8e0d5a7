# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Checks that includes go down the layers of a tree, and in no circle."""
import argparse
import graphlib
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path, PurePath

LAYERS = ["cli", "daemon", "adapter", "control", "port", "import", "config",
          "proto", "datapath", "os", "lib"]

# What a layer does without, although it lies below.
SHUNNED = {
    "control": {"proto"},
    "port": {"proto"},
    "import": {"proto", "datapath", "os"},
    "config": {"datapath", "os"},
    "proto": {"datapath", "os"},
}

INCLUDE = re.compile(r'^\s*#\s*include\s*["<](.+?)[">]', re.M)

Include = tuple[PurePath, PurePath]


def includes(root: Path) -> Iterator[Include]:
    """Each file of the tree, with each file of the tree that it includes."""
    for path in sorted(root.rglob("*.[ch]")):
        for name in INCLUDE.findall(path.read_text()):
            for place in {path.parent / name, root / name}:
                if place.is_file():
                    yield (path.relative_to(root),
                           place.resolve().relative_to(root))


def objection(source: PurePath, header: PurePath) -> str | None:
    upper, lower = source.parts[0], header.parts[0]
    if upper not in LAYERS or lower not in LAYERS:
        return "one of them is in no layer"
    if LAYERS.index(lower) < LAYERS.index(upper):
        return f"{lower}/ lies above {upper}/"
    if lower in SHUNNED.get(upper, ()):
        return f"{upper}/ does without {lower}/"
    if upper == lower == "adapter" and header.parent not in source.parents:
        return "adapters do not know of each other"
    if header.name == "internal.h" and header.parent != source.parent:
        return f"that is private to {header.parent}/"
    return None


def module(path: PurePath) -> PurePath:
    """A source and its header. All files of a protocol are one module."""
    return path.parent if path.parts[0] == "proto" else path.with_suffix("")


def circle(edges: list[Include],
           node: Callable[[PurePath], PurePath]) -> str | None:
    graph: graphlib.TopologicalSorter[PurePath] = graphlib.TopologicalSorter()
    for source, header in edges:
        if node(source) != node(header):
            graph.add(node(header), node(source))
    try:
        graph.prepare()
    except graphlib.CycleError as error:
        return " -> ".join(map(str, error.args[1]))
    return None


def faults(root: Path) -> Iterator[str]:
    edges = list(includes(root))
    if not edges:
        yield f"{root} has no includes to check"
    for source, header in edges:
        if why := objection(source, header):
            yield f"{source} includes {header}, but {why}"
    if found := circle(edges, lambda path: path.parent):
        yield f"a circle of folders: {found}"
    if found := circle(edges, module):
        yield f"a circle of modules: {found}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path)
    sys.exit("\n".join(faults(parser.parse_args().root.resolve())) or 0)
