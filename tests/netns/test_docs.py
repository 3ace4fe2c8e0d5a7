# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The manual agrees with the program and with itself."""

import re
import subprocess

import pytest

from daemons import ROOT, SEAM6

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md",
         *sorted(ROOT.glob("docs/*.md"))]
EVERY_SECTION = """
[proxy home]
upstream = up0
downstream = eth0
[mld-proxy tv]
upstream = up1
downstream = eth1
[interface eth2]
pim = yes
"""


def read(name):
    return (ROOT / name).read_text().replace(r"\-", "-")


def found(pattern, text):
    """What the pattern matches, which must be something."""
    matches = re.findall(pattern, text, re.MULTILINE | re.DOTALL)
    assert matches, pattern
    return matches


def examples():
    for page in PAGES:
        blocks = re.findall(r"```ini\n(.*?)```", page.read_text(), re.DOTALL)
        for number, block in enumerate(blocks, 1):
            yield pytest.param(block, id=f"{page.name}-{number}")
    yield pytest.param(read("packaging/seam6.conf"), id="seam6.conf")
    yield pytest.param(re.sub(r"(?m)^#(?=\S)", "", read(
        "packaging/seam6.conf")), id="seam6.conf-uncommented")
    for block in found(r"^\.EX\n(.*?)^\.EE", read("packaging/seam6.conf.5")):
        yield pytest.param(block, id="seam6.conf.5")


def seam6(*arguments, text=""):
    done = subprocess.run([SEAM6, *arguments], input=text, text=True,
                          capture_output=True, timeout=60)
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.parametrize("example", list(examples()))
def test_an_example_is_valid_and_has_an_effect(example):
    warnings = seam6("check", "-c", "/dev/stdin", text=example).stderr
    assert not re.search("has no effect|no interface a job", warnings)


def test_every_key_is_described():
    printed = seam6("check", "--print", "-c", "/dev/stdin",
                    text=EVERY_SECTION).stdout
    page = read("docs/configuration.md")
    manual = " ".join(found(r"^\.BR? ([^\n]*)", read("packaging/seam6.conf.5"))
                      ).split()
    keys = set(found(r"^([a-z-]+) =", printed))
    assert keys == set(found(r"^\| `([a-z-]+)` \|", page))
    assert keys - set(manual) == set()


def test_every_command_and_option_is_described():
    page, manual = read("docs/commands.md"), read("packaging/seam6.8")
    for command in found(r"^  ([a-z]+) ", seam6("--help").stdout):
        assert f"`seam6 {command}" in page
        assert f"\n.B {command}\n" in manual
        for option in re.findall(r"--[a-z]+", seam6(command, "--help").stdout):
            assert option in manual


def test_pages_name_real_topics_and_the_real_file():
    text = "\n".join(page.read_text() for page in PAGES)
    topics = set(found(r"[a-z]+", seam6("show", "--help").stdout))
    assert set(found(r"(?:`|seam6 )show ([a-z]+)", text)) - topics == set()
    assert set(found(r"/etc/seam6[\w/.]*conf", text)) == set(found(
        r"/etc/seam6[\w/.]*conf", seam6("run", "--help").stdout))


def test_the_conformance_table_names_real_tests():
    known = set()
    for file in ROOT.glob("tests/netns/test_*.py"):
        known.update(re.findall(r"def (test_\w+)", file.read_text()))
    for file in ROOT.glob("tests/**/*.c"):
        known.update(map("/".join, re.findall(
            r"(?m)^\w*(?:Test|TEST)\((\w+),\s+(\w+)", file.read_text())))
    named = found(r"`(test_\w+|[a-z_]+/\w+)`",
                  read("docs/conformance.md").split("\n## ", 1)[1])
    assert set(named) - known == set()


def anchors(page):
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
            for heading in found(r"^#+ ([^\n]*)", page.read_text())}


def resolves(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_relative_links_resolve():
    links = [(page, link) for page in PAGES
             for link in re.findall(r"\]\(([^):]+)\)", page.read_text())]
    assert links
    assert [link for link in links if not resolves(*link)] == []


def test_the_readme_lists_every_page():
    readme = read("README.md")
    assert [page.name for page in PAGES[1:]
            if f"({page.relative_to(ROOT)})" not in readme] == []


def test_the_paths_that_pages_name_exist():
    folders = "bpf|docs|include|packaging|scripts|tests|user|vmlinux"
    paths = found(rf"(?<![\w/.-])(?:{folders})/[\w./-]*(?<!\.)",
                  "\n".join(page.read_text() for page in PAGES))
    assert [path for path in paths if not (ROOT / path).exists()] == []
