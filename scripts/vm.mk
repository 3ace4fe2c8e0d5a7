# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
# PPP, Wi-Fi, VLAN and WireGuard links, under Debian's kernel. Needs root.

test-uplinks: build/seam6
	scripts/dependencies uplinks
	scripts/vm -v -m vm --junitxml=build/results/uplinks.xml

.PHONY: test-uplinks
