# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
VERSION := 0.2.0

CFLAGS ?= -O2 -g -D_FORTIFY_SOURCE=2 -fstack-protector-strong
CLANG ?= clang
BPFTOOL ?= $(firstword $(shell command -v bpftool) /usr/sbin/bpftool)
PKG_CONFIG ?= pkg-config
PYTHON ?= /usr/bin/python3

LIBRARIES := libbpf libevent_core libevent_extra libmnl jansson libcap
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes \
	-Wformat=2 -Wvla $(WERROR)
USER_FLAGS := -std=c11 -D_GNU_SOURCE -DSEAM6_VERSION='"$(VERSION)"' \
	-Iinclude -Iuser -isystem build $(WARNINGS) \
	$(shell $(PKG_CONFIG) --cflags $(LIBRARIES))
USER_LIBS := $(shell $(PKG_CONFIG) --libs $(LIBRARIES))
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

# What CC knows of the machine that it builds for.
TARGET_MACROS := $(shell $(CC) $(CPPFLAGS) $(CFLAGS) -dM -E -xc /dev/null | tr ' ' = | cut -d = -f 2-)
TARGET_INCLUDES := $(shell LC_ALL=C $(CC) $(CPPFLAGS) $(CFLAGS) -v -E -xc /dev/null 2>&1 | \
	sed -n '/^.include <...>/,/^End/s/^ //p')
BIG_ENDIAN := $(filter __BYTE_ORDER__=__ORDER_BIG_ENDIAN__,$(TARGET_MACROS))
ATOMIC := $(if $(filter __GCC_HAVE_SYNC_COMPARE_AND_SWAP_8=1,$(TARGET_MACROS)),,-latomic)
USER_LIBS += $(ATOMIC)

# BPF takes that machine's byte order and kernel headers, and the macros that those ask for.
BPF_FLAGS := -std=gnu11 -target $(if $(BIG_ENDIAN),bpfeb,bpfel) -mcpu=v3 -O2 -g \
	-ffreestanding -Ibpf -Iinclude -Ivmlinux -Wall -Wextra -Wno-unused-parameter $(WERROR) \
	-nostdlibinc $(shell $(PKG_CONFIG) --cflags-only-I libbpf) \
	$(addprefix -idirafter ,$(TARGET_INCLUDES)) \
	$(addprefix -D,$(filter __ARMEB__=% __AARCH64EB__=% __MIPSE% _MIPS_SIM=% _MIPS_SZ% _ABI%,$(TARGET_MACROS)))

SOURCES := $(wildcard user/*/*.c user/*/*/*.c)
BPF_SOURCES := $(wildcard bpf/*.bpf.c)

all: build/seam6

build/seam6: $(SOURCES:%.c=build/%.o)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(USER_LIBS)

build/%.bpf.o: %.bpf.c
	@mkdir -p $(@D)
	$(CLANG) $(BPF_FLAGS) -MMD -MP -c -o $@ $<

build/seam6.skel.h: $(BPF_SOURCES:%.c=build/%.o)
	$(BPFTOOL) gen object build/seam6.linked.o $^
	$(BPFTOOL) gen skeleton build/seam6.linked.o name seam6_bpf >$@

build/loss.skel.h: build/bpf/loss/loss.bpf.o
	$(BPFTOOL) gen skeleton $< name loss_bpf >$@

# What needs a skeleton waits for the first, and so for both.
build/seam6.skel.h: | build/loss.skel.h

build/%.o: %.c | build/seam6.skel.h
	@mkdir -p $(@D)
	$(CC) $(USER_FLAGS) $(CPPFLAGS) $(CFLAGS) -MD -MP -c -o $@ $<

clean:
	rm -rf build

include $(wildcard scripts/*.mk tests/*.mk tests/*/*.mk)
-include $(shell find build \( -path build/deb -o -path build/cross \) -prune -o -type f -name '*.d' -print 2>/dev/null)

.PHONY: all clean
.DELETE_ON_ERROR:
.SECONDARY:
