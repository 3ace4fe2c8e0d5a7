# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
# `make bench BENCH="unicast --rounds 31"`. See docs/performance.md.

BENCH_BPF := $(wildcard tests/bench/*.bpf.c)

build/tests/bench/send: build/tests/bench/send.o
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^

bench-programs: build/seam6 build/tests/bench/send $(BENCH_BPF:%.c=build/%.o)

# A second make, because the first may have looked for libraries too early.
bench:
	scripts/dependencies bench
	$(MAKE) bench-programs
	SEAM6=$${SEAM6:-build/seam6} PYTHONPATH=tests/netns $(PYTHON) tests/bench $(BENCH)

# For a machine without multicast routing. The sender does not work on Linux 6.1.
bench-smcroute:
	scripts/dependencies smcroute
	$(MAKE) bench-programs
	VM_KERNEL=linux-image-6.12-amd64 scripts/vm --run \
		env PYTHONPATH=tests/netns $(PYTHON) -B tests/bench smcroute

.PHONY: bench bench-programs bench-smcroute
