# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""`make lint`'s check of includes, on copies of user/ with one added."""
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("source, header, complaint", [
    ("daemon/daemon.c", "lib/text.h", None),
    ("port/port.c", "control/server.h", "control/ lies above port/"),
    ("port/port.c", "../control/server.h", "control/ lies above port/"),
    ("port/port.c", "proto/rp/rp.h", "port/ does without proto/"),
    ("proto/rp/policy.c", "os/query.h", "proto/ does without os/"),
    ("adapter/mld/show.c", "adapter/pim/adapter.h", "adapters do not know"),
    ("daemon/daemon.c", "adapter/pim/internal.h", "private to adapter/pim/"),
    ("lib/text.c", "lib/alloc.h", "a circle of modules: lib/"),
    ("os/raw.c", "datapath/datapath.h", "datapath/ lies above os/"),
    ("lib/addr.c", "config/config.h", "a circle of folders"),
    ("misc.c", "lib/text.h", "in no layer"),
])
def test_an_include_is_judged(tmp_path, source, header, complaint):
    tree = shutil.copytree(ROOT / "user", tmp_path / "user")
    with open(tree / source, "a") as file:
        file.write(f'#include "{header}"\n')
    done = subprocess.run([sys.executable, ROOT / "scripts/layers.py", tree],
                          capture_output=True, text=True)
    assert done.returncode == bool(complaint), done.stderr
    assert complaint in done.stderr if complaint else not done.stderr
