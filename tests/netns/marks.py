# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""Marks that narrow the datapaths of conftest.py's `lab`."""

import pytest

# For a test of the controller, or of frames that XDP passes to TC. A run on TC
# alone would repeat it, and each start costs a second in the verifier.
once_behind_xdp = pytest.mark.parametrize("lab", ["xdp"], indirect=True)
