# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
# The test programs. They and the code under test are built with sanitizers.

TEST_FLAGS = $(USER_FLAGS) -Itests $(SANITIZE)
TEST_LIBS = $(USER_LIBS) $(shell $(PKG_CONFIG) --libs criterion)

PURE_SOURCES := $(wildcard user/lib/*.c user/config/*.c user/import/*.c user/proto/*/*.c)
UNIT_SOURCES := $(wildcard tests/unit/*.c tests/unit/*/*.c) $(wildcard tests/bpf/frame*.c)
BPF_TEST_SOURCES := $(wildcard user/lib/*.c user/datapath/*.c tests/bpf/*.c)

build/sanitized/%.o: %.c | build/seam6.skel.h
	@mkdir -p $(@D)
	$(CC) $(TEST_FLAGS) -MD -MP -c -o $@ $<

build/test-unit: $(patsubst %.c,build/sanitized/%.o,$(PURE_SOURCES) $(UNIT_SOURCES))
	$(CC) $(SANITIZE) -o $@ $^ $(TEST_LIBS)

build/test-bpf: $(BPF_TEST_SOURCES:%.c=build/sanitized/%.o)
	$(CC) $(SANITIZE) -o $@ $^ $(TEST_LIBS)

build/sanitized/seam6: $(SOURCES:%.c=build/sanitized/%.o)
	$(CC) $(SANITIZE) -o $@ $^ $(USER_LIBS)

# The release that an upgrade starts from, if the history has it.
RELEASED := $(shell git rev-parse -q --verify 'b8aa4a2^{commit}' 2>/dev/null)

build/released/seam6:
	mkdir -p $(@D)/source
	git archive $(RELEASED) | tar -x -C $(@D)/source
	$(MAKE) -C $(@D)/source CFLAGS=-O0
	mv $(@D)/source/build/seam6 $@
	rm -r $(@D)/source

test-programs: build/test-unit build/test-bpf build/sanitized/seam6 \
	$(if $(RELEASED),build/released/seam6)

.PHONY: test-programs
