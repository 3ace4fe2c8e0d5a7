# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""What stays the same while a comparison runs."""

import collections

CHOICES = {
    "datapath": ["tc", "xdp"],
    "uplink": ["cable", "station", "snooping switch", "tunnel", "mute tunnel"],
    "snooping": [True, False],
    "on_link": [True, False],
    "mld_version": [2, 1],
    # Whether a segment without hosts has carrier, as a switch does.
    "always_on": [True, False],
    "box_forwards": [False, True],
    "box_takes_ras": [True, False],
    "box_ipv6_downstream": [True, False],
    "box_checks_reverse_path": [False, True],
    # Its first segment is on a bridge that netfilter sees, as with Docker.
    "box_has_bridge": [False, True],
}


class Setting(collections.namedtuple(
        "Setting", CHOICES, defaults=[each[0] for each in CHOICES.values()])):
    @property
    def point_to_point(self):
        return "tunnel" in self.uplink

    def __str__(self):
        return "Setting({})".format(", ".join(
            f"{key}={value!r}" for key, value in self._asdict().items()
            if value != CHOICES[key][0]))


def draw_setting(rng):
    setting = Setting(*map(rng.choice, CHOICES.values()))
    if setting.box_has_bridge:
        # Netfilter sees a bridge's frames first, and would drop them all.
        setting = setting._replace(box_checks_reverse_path=False)
    if setting.point_to_point or setting.box_has_bridge:  # they have no XDP
        return setting._replace(datapath="tc")
    return setting
