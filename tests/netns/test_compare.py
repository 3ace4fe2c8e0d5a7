# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Random everyday events, against a Linux bridge. `make compare` runs more."""

import os

import pytest

from compare import play_seed

SEEDS = os.environ.get("COMPARE_SEEDS", "3 7").split()
EVENTS = int(os.environ.get("COMPARE_EVENTS", 5))


@pytest.mark.parametrize("seed", map(int, SEEDS))
def test_what_works_through_a_bridge_works(auto_lab, seed):
    compared = play_seed(auto_lab, seed, EVENTS)
    print(dict(compared))
    assert compared.keys() >= {"link-local", "global", "far", "multicast",
                               "duplicate"}
