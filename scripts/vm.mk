# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
# The suites that run in QEMU. They need root, and take minutes each.

# PPP, Wi-Fi, VLAN and WireGuard links, under Debian's kernel.
test-uplinks: build/seam6
	scripts/dependencies uplinks
	scripts/vm -v -m vm --junitxml=build/results/uplinks.xml

test-arm64 test-armhf test-s390x: test-%:
	scripts/dependencies machines
	+scripts/cross $* -s
	VM_SYSTEM=bookworm-$* SEAM6=$(CURDIR)/build/cross/$*/build/seam6 \
		scripts/vm -v --junitxml=build/results/$*.xml tests/netns/guest_machine.py

test-big-endian: test-s390x

test-static:
	scripts/dependencies machines
	+scripts/cross armhf -s static
	VM_SYSTEM=bookworm-armhf tests/guests/busybox build/cross/armhf/build/seam6-static

# Debian 12 has Linux 6.1, and Debian 13 a kernel with tcx.
test-systemd: build/seam6
	scripts/dependencies machines
	$(MAKE) -s install DESTDIR=build/systemd PREFIX=/usr
	for suite in bookworm trixie; do \
		VM_SYSTEM=$$suite-amd64 VM_SYSTEMD=tests/guests/before-systemd scripts/vm -v \
			--junitxml=build/results/systemd-$$suite.xml tests/netns/guest_systemd.py || exit; \
	done

test-cards: build/seam6
	scripts/dependencies machines
	VM_CABLES="$(foreach card,virtio-net-pci e1000e igb,$(card) $(card) $(card))" \
		scripts/vm -v --junitxml=build/results/cards.xml tests/netns/guest_cards.py

.PHONY: test-uplinks test-arm64 test-armhf test-s390x test-big-endian test-static \
	test-systemd test-cards
