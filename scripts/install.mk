# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
# `make install`, `make uninstall` and `make deb`.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/sbin
DATADIR ?= $(PREFIX)/share
UNITDIR ?= $(PREFIX)/lib/systemd/system

INSTALLED_BINARY = $(DESTDIR)$(BINDIR)/seam6
INSTALLED_UNIT = $(DESTDIR)$(UNITDIR)/seam6.service
INSTALLED_DATA = $(DESTDIR)$(DATADIR)

# The example stays out of /etc: it names interfaces, and must be edited first.
install: build/seam6
	install -D -m 755 build/seam6 "$(INSTALLED_BINARY)"
	install -D -m 644 packaging/seam6.service "$(INSTALLED_UNIT)"
	sed -i 's|/usr/sbin/|$(BINDIR)/|' "$(INSTALLED_UNIT)"
	install -D -m 644 -t "$(INSTALLED_DATA)/man/man8" packaging/seam6.8
	install -D -m 644 -t "$(INSTALLED_DATA)/man/man5" packaging/seam6.conf.5
	install -D -m 644 -t "$(INSTALLED_DATA)/doc/seam6" README.md CONTRIBUTING.md LICENSE
	install -D -m 644 -t "$(INSTALLED_DATA)/doc/seam6/docs" docs/*
	install -D -m 644 -t "$(INSTALLED_DATA)/doc/seam6/examples" packaging/seam6.conf
	install -D -m 644 packaging/seam6.bash "$(INSTALLED_DATA)/bash-completion/completions/seam6"

uninstall:
	rm -f "$(INSTALLED_BINARY)" "$(INSTALLED_UNIT)" \
		"$(INSTALLED_DATA)/man/man8/seam6.8" "$(INSTALLED_DATA)/man/man5/seam6.conf.5" \
		"$(INSTALLED_DATA)/bash-completion/completions/seam6"
	rm -rf "$(INSTALLED_DATA)/doc/seam6"

# Built from a copy, with Debian's flags, so that all it leaves is under build/.
DEB_TREE := build/deb/seam6-$(VERSION)

deb:
	test "$$(dpkg-parsechangelog -l packaging/debian/changelog -S Version)" = $(VERSION)
	rm -rf build/deb
	mkdir -p $(DEB_TREE)
	cp -R Makefile README.md CONTRIBUTING.md LICENSE bpf docs include packaging scripts tests user \
		vmlinux packaging/debian $(DEB_TREE)
	cd $(DEB_TREE) && MAKEFLAGS= dpkg-buildpackage --build=binary --no-sign $(if $(DEB_ARCH),-a $(DEB_ARCH))
	cp build/deb/*.deb build/

.PHONY: install uninstall deb
