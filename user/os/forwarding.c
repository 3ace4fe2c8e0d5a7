/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/forwarding.h"

#include <net/if.h>

#include <errno.h>
#include <string.h>

#include "lib/alloc.h"
#include "os/sysctl.h"

enum { ACCEPT_RA_AS_HOST = 1, ACCEPT_RA_ALWAYS = 2 };

struct setting {
	const char *name;
	int forwarding, accept_ra;
};

/* Whoever writes to `all` sets `default` too, unless they take our care. */
bool forwarding_is_general(int family)
{
	if (family == AF_INET)
		return sysctl_read_ip4("all", "forwarding") > 0;
	return sysctl_read("all", "forwarding") > 0 &&
	       sysctl_read("default", "forwarding") > 0;
}

const char *forwarding_scope(int family, const char *interface)
{
	if (family == AF_INET)
		return interface;
	return sysctl_read("all", "force_forwarding") < 0 ? "all" : interface;
}

static bool is_all(const char *scope)
{
	return !strcmp(scope, "all");
}

bool forwarding_is_on(int family, const char *scope)
{
	if (family == AF_INET)
		return sysctl_read_ip4(scope, "forwarding") > 0;
	return sysctl_read("all", "forwarding") > 0 ||
	       (!is_all(scope) && sysctl_read(scope, "force_forwarding") > 0);
}

/*
 * The kernel forwards by `all` alone. But a write to that makes every interface
 * a router, and drops the default routes of those that take RAs only as hosts.
 */
static int set_all(struct setting *settings, size_t count, bool on)
{
	int err;

	FOR_EACH(s, settings, count) {
		s->forwarding = sysctl_read(s->name, "forwarding");
		s->accept_ra = sysctl_read(s->name, "accept_ra");
		if (s->accept_ra == ACCEPT_RA_AS_HOST)
			sysctl_write(s->name, "accept_ra", ACCEPT_RA_ALWAYS);
	}
	err = sysctl_write("all", "forwarding", on);
	FOR_EACH(s, settings, count)
		if (s->forwarding == !on)
			sysctl_write(s->name, "forwarding", s->forwarding);
	FOR_EACH(s, settings, count)
		if (s->accept_ra == ACCEPT_RA_AS_HOST)
			sysctl_write(s->name, "accept_ra", s->accept_ra);
	return err;
}

int forwarding_set(int family, const char *scope, bool on)
{
	struct if_nameindex *interfaces;
	struct setting *settings;
	size_t count = 0;
	int err;

	if (family == AF_INET)
		return sysctl_write_ip4(scope, "forwarding", on);
	if (!is_all(scope))
		return sysctl_write(scope, "force_forwarding", on);
	interfaces = if_nameindex();
	if (!interfaces)
		return errno;
	while (interfaces[count].if_name)
		count++;
	settings = xcalloc(count + 1, sizeof(*settings));
	settings[0].name = "default";
	for (size_t i = 0; i < count; i++)
		settings[i + 1].name = interfaces[i].if_name;
	err = set_all(settings, count + 1, on);
	free(settings);
	if_freenameindex(interfaces);
	return err;
}

/* Any value but 0 turns it on, so an odd one tells whose doing that is. */
int forwarding_heed_marks(const char *interface, bool heed)
{
	enum { BY_US = 166 };

	if (sysctl_read_ip4(interface, "src_valid_mark") != (heed ? 0 : BY_US))
		return 0;
	return sysctl_write_ip4(interface, "src_valid_mark", heed ? BY_US : 0);
}
