# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
import os
import shutil
import tempfile

import pytest

from daemons import SEAM6
from home import PROXY, Home
from lab import Lab, leave_machine_network


def pytest_configure(config):
    if os.geteuid():
        pytest.exit("the namespace tests need root", 2)
    leave_machine_network()


def make_lab(directory, datapath):
    lab = Lab(directory, datapath)
    with lab.stack:
        yield lab


@pytest.fixture(params=["tc", "xdp"])
def lab(request, tmp_path):
    """A test that takes this runs on both datapaths."""
    yield from make_lab(tmp_path, request.param)


@pytest.fixture(params=["bridge", "tc", "xdp"])
def any_lab(request, tmp_path):
    """Likewise, and first with a Linux bridge in the box's place."""
    yield from make_lab(tmp_path, request.param)


@pytest.fixture
def auto_lab(tmp_path):
    """`datapath = auto`, and veth with its default offloads."""
    yield from make_lab(tmp_path, "auto")


@pytest.fixture
def home(lab):
    return Home(lab)


@pytest.fixture
def auto_home(auto_lab):
    return Home(auto_lab)


@pytest.fixture
def public():
    """The binary and a file where any user can read them."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(SEAM6, folder)
        with open(f"{folder}/conf", "w") as file:
            file.write(PROXY)
        os.chmod(folder, 0o755)
        yield folder
