# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
# `make compare` needs root. COMPARE_SEEDS=N repeats one that has failed.

COMPARE_SEEDS ?= $(shell shuf -i 1-999999 -n 40)
COMPARE_EVENTS ?= 20

compare: build/seam6 build/sanitized/seam6
	PATH=$$PATH:/usr/sbin:/sbin COMPARE_SEEDS="$(COMPARE_SEEDS)" \
		COMPARE_EVENTS=$(COMPARE_EVENTS) $(PYTHON) -B -m pytest -v -n 4 \
		tests/netns/test_compare.py

.PHONY: compare
