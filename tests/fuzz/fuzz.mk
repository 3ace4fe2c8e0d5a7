# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
# libFuzzer targets. `make fuzz-check` runs each briefly and repeatably, and
# `make fuzz` all at once for FUZZ_SECONDS. The control socket's needs root.

FUZZ_SECONDS ?= 600
FUZZERS := $(patsubst tests/fuzz/%.fuzz.c,build/fuzz/%,$(wildcard tests/fuzz/*.fuzz.c))

fuzz_objects = $(patsubst %.c,build/fuzz/%.o,$(wildcard $(1)))

build/fuzz/%.o: %.c | build/seam6.skel.h
	@mkdir -p $(@D)
	$(CLANG) $(TEST_FLAGS) -Wno-missing-field-initializers -fsanitize=fuzzer-no-link \
		-MD -MP -c -o $@ $<

# From an archive, a target takes and reports coverage of only what it calls.
build/fuzz/shared.a: $(call fuzz_objects,$(PURE_SOURCES) tests/fuzz/script.c tests/fuzz/table.c \
		user/control/server.c user/control/json.c user/port/port.c user/port/iface.c user/os/*.c)
	$(RM) $@
	$(AR) rcs $@ $^

$(FUZZERS): build/fuzz/%: build/fuzz/tests/fuzz/%.fuzz.o build/fuzz/shared.a
	$(CLANG) $(SANITIZE) -fsanitize=fuzzer -o $@ $^ $(USER_LIBS)

build/fuzz/seeds.ok: tests/fuzz/seeds.py user/config/schema.c $(wildcard tests/netns/*.py) \
		$(wildcard tests/samples/*.conf tests/samples/openwrt/*)
	$(RM) -r build/fuzz/seeds
	PYTHONPATH=tests/netns $(PYTHON) -B $< build/fuzz/seeds
	install -D -m 644 -t build/fuzz/seeds/import tests/samples/*.conf tests/samples/openwrt/dhcp
	(cd tests/samples/openwrt; cat dhcp; printf '\f'; cat network) >build/fuzz/seeds/import/both
	@touch $@

fuzz-programs: $(FUZZERS) build/fuzz/seeds.ok

fuzz-check: fuzz-programs
	$(PYTHON) tests/fuzz/run.py --junitxml=build/results/fuzz.xml $(FUZZERS)

fuzz: fuzz-programs
	$(PYTHON) tests/fuzz/run.py --seconds=$(FUZZ_SECONDS) $(FUZZERS)

.PHONY: fuzz-programs fuzz-check fuzz
