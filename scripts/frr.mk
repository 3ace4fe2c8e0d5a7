# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
# seam6 among FRR routers, under a kernel that routes multicast. Needs root.

test-frr: build/seam6
	scripts/dependencies frr
	root=$$(scripts/frr-root) && ln -sfn "$$root" build/frr
	VM_TIMEOUT=$${VM_TIMEOUT:-3600} scripts/vm -v -m frr tests/netns/test_frr.py \
		--junitxml=build/results/frr.xml

.PHONY: test-frr
