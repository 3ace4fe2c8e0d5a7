# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
# `make static`: one file that needs no library at run time.

STATIC_LIBS = $(shell $(PKG_CONFIG) --static --libs $(LIBRARIES)) $(ATOMIC)

# Debian 12 ships no static libmnl, so there it comes from Debian 13's package.
HAS_STATIC_MNL = $(wildcard $(shell $(CC) -print-file-name=libmnl.a) \
	$(shell $(PKG_CONFIG) --variable=libdir libmnl)/libmnl.a)
DEBIAN_ARCH = $(shell CC=true dpkg-architecture -t $$($(CC) -print-multiarch) -q DEB_HOST_ARCH 2>/dev/null)

build/static/libmnl.a:
	@mkdir -p $(@D)
	root=$$(VM_PACKAGES=libmnl-dev scripts/vm-root trixie-$(DEBIAN_ARCH)) && \
		cp "$$root"/usr/lib/*/libmnl.a $@

# glibc warns of name look-ups in libevent. seam6 makes none.
build/seam6-static: $(SOURCES:%.c=build/%.o)
	$(if $(HAS_STATIC_MNL),,$(MAKE) build/static/libmnl.a)
	$(CC) $(CFLAGS) $(LDFLAGS) -static -s -o $@ $^ -Lbuild/static $(STATIC_LIBS)

static: build/seam6-static

.PHONY: static
