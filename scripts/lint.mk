# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
# `make lint` checks all code, the tests too. `make format` lays out the C.

C_FILES := $(shell find bpf include user tests vmlinux -name '*.[ch]')
SHELL_FILES = $(shell grep -rlIE '^\#!/bin/(ba)?sh' .ci scripts tests)

lint: $(patsubst %,build/tidy/%.ok,$(filter %.c,$(C_FILES))) \
		$(patsubst %.c,build/tidy/%.ll,$(filter %.bpf.c,$(C_FILES)))
	clang-format --dry-run --Werror $(C_FILES)
	$(PYTHON) scripts/layers.py user
	shellcheck $(SHELL_FILES)
	$(PYTHON) -m flake8 scripts tests
	$(PYTHON) -m mypy --strict --no-error-summary --cache-dir=build/mypy scripts

build/tidy/%.ok: % $(filter %.h,$(C_FILES)) .clang-tidy | build/seam6.skel.h
	@mkdir -p $(@D)
	clang-tidy --quiet $< -- -fno-caret-diagnostics -Xclang -analyzer-config -Xclang max-nodes=25000 \
		$(if $(filter %.bpf.c,$<),$(BPF_FLAGS),$(USER_FLAGS) -Itests)
	@touch $@

# clang 14 can lose the stores that come before a copy from constant data.
build/tidy/%.bpf.ll: %.bpf.c $(filter %.h,$(C_FILES))
	@mkdir -p $(@D)
	$(CLANG) $(BPF_FLAGS) -S -emit-llvm -o $@ $<
	@! grep -E '^@.* (private|internal) .*constant ' $@ || \
		{ echo "$<: assign this at run time, not by a constant initialiser"; false; }

format:
	clang-format -i $(C_FILES)

.PHONY: lint format
