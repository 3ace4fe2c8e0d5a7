# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""`make install`, into a directory of the test's own."""

import re
import subprocess

import pytest

from daemons import ROOT, SEAM6

PREFIX = "opt/seam6"


def run(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE,
                          text=True, timeout=300).stdout


def make(target, destination):
    run("make", "-s", "-C", ROOT, target, f"DESTDIR={destination}",
        f"PREFIX=/{PREFIX}")


def files(directory):
    return {str(path.relative_to(directory)): path.stat().st_mode & 0o7777
            for path in directory.rglob("*") if path.is_file()}


def test_install_and_uninstall(tmp_path):
    destination = tmp_path / "with space"
    make("install", destination)
    prefix = destination / PREFIX
    assert len(files(destination)) == len(files(prefix))
    assert files(prefix) == {"sbin/seam6": 0o755} | dict.fromkeys([
        "lib/systemd/system/seam6.service",
        "share/bash-completion/completions/seam6",
        "share/man/man5/seam6.conf.5",
        "share/man/man8/seam6.8",
        "share/doc/seam6/README.md",
        "share/doc/seam6/CONTRIBUTING.md",
        "share/doc/seam6/LICENSE",
        "share/doc/seam6/examples/seam6.conf",
        *(f"share/doc/seam6/docs/{page.name}" for page in ROOT.glob("docs/*")),
    ], 0o644)

    assert "is valid" in run(prefix / "sbin/seam6", "check", "-c",
                             prefix / "share/doc/seam6/examples/seam6.conf")
    unit = (prefix / "lib/systemd/system/seam6.service").read_text()
    assert re.findall(r"(?m)^Exec\w+=(.*)", unit) == [
        f"/{PREFIX}/sbin/seam6 run", f"/{PREFIX}/sbin/seam6 reload"]

    make("uninstall", destination)
    assert files(destination) == {}


def complete(*words):
    return set(run("bash", "-c", """
        source "$0"
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        _seam6 seam6 "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
        echo "${COMPREPLY[@]}"
        """, ROOT / "packaging/seam6.bash", "seam6", *words).split())


@pytest.mark.parametrize("words", [[], ["show"]])
def test_completion_offers_the_commands_and_topics(words):
    listed = re.findall(r"(?m)^  ([a-z]+) ", run(SEAM6, *words, "--help"))
    assert {word for word in complete(*words, "")
            if not word.startswith("-")} == set(listed)


def test_completion_offers_interfaces():
    assert complete("run", "-u", "l") == {"lo"}
