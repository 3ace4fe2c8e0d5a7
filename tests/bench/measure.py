# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Taking samples so that noise falls on all contenders alike."""

import contextlib
import os
import random

from lab import on_core


@contextlib.contextmanager
def pinned(priority=1, core=0):
    """One core at real-time priority, also for processes started meanwhile.

    A sender that is preempted leaves its packets to ksoftirqd, where their
    cost is not counted and a ring may overflow.
    """
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
    try:
        with on_core(core):
            yield
    finally:
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))


@contextlib.contextmanager
def blaming(contender):
    try:
        yield
    except AssertionError as error:
        raise AssertionError(f"{contender}: {error}") from error


def interleave(samplers, rounds):
    """Calls each once a round, in changing order. Returns lists by key."""
    samples = {key: [] for key in samplers}
    for _ in range(rounds):
        for key in random.sample(list(samplers), len(samplers)):
            with blaming(key):
                samples[key].append(samplers[key]())
    return samples


def less(samples, baseline):
    """Round by round, so that slow drift cancels."""
    return [sample - base for sample, base in zip(samples, baseline)]
