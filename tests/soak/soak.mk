# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
# `make soak` needs root. SOAK_SEED repeats the choices of an earlier run.

SOAK_SECONDS ?= 600

soak: build/sanitized/seam6
	$(RM) -r build/soak
	PATH=$$PATH:/usr/sbin:/sbin PYTHONPATH=tests/netns $(PYTHON) -B tests/soak/soak.py \
		--seconds=$(SOAK_SECONDS) $(SOAK_SEED:%=--seed=%) build/soak

.PHONY: soak
