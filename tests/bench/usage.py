# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""What a controller uses, as /proc tells it."""

import pathlib
import time

from lab import wait_for


def fields(path):
    pairs = (line.split(":", 1) for line in path.read_text().splitlines())
    return {key: value.split() for key, value in pairs}


class Usage:
    def __init__(self, seam6):
        self.proc = pathlib.Path(f"/proc/{seam6.process.pid}")

    def status(self, key):
        return int(fields(self.proc / "status")[key][0])

    def resident(self):
        return 1024 * self.status("VmRSS")

    def wake_ups(self):
        return self.status("voluntary_ctxt_switches")

    def cpu_seconds(self):
        return int((self.proc / "schedstat").read_text().split()[0]) / 1e9

    def maps(self):
        """Octets in the maps that it holds open, each counted once."""
        files = map(fields, (self.proc / "fdinfo").iterdir())
        return sum({info["map_id"][0]: int(info["memlock"][0])
                    for info in files if "map_id" in info}.values())

    def wait_until_idle(self):
        def is_idle():
            before = self.cpu_seconds()
            time.sleep(0.05)
            return (self.cpu_seconds() == before and
                    fields(self.proc / "status")["State"][0] == "S")
        wait_for(is_idle, 30)
