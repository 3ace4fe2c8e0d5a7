/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The sections and keys that exist, with their ranges and defaults. */
#include "config/schema.h"

#include <stddef.h>

#define AT(member) .offset = offsetof(struct config_section, member)
#define RANGE(from, to) .least = (from), .most = (to)
#define CHOICES(...) .choices = ((const char *const[]){ __VA_ARGS__, NULL })

#define DAY (24 * 60 * MINUTE)

static const struct config_key global_keys[] = {
	{ "datapath", &config_choice, AT(global.datapath),
	  CHOICES("auto", "xdp", "tc") },
	{ "keep-forwarding", &config_bool, AT(global.keep_forwarding) },
	{ "max-neighbors", &config_number, AT(global.max_neighbors),
	  RANGE(1, 1 << 22) },
	{ 0 },
};

static void global_defaults(struct config_section *section)
{
	section->global.max_neighbors = 16384;
}

static const struct config_key proxy_keys[] = {
	{ "upstream", &config_name, AT(proxy.upstream) },
	{ "downstream", &config_names, AT(proxy.downstream) },
	{ "hold-down", &config_duration, AT(proxy.hold_down),
	  RANGE(SECOND, 7 * DAY) },
	{ "ra-guard", &config_bool, AT(proxy.ra_guard) },
	{ "behind-proxy", &config_bool, AT(proxy.behind_proxy) },
	{ 0 },
};

static void proxy_defaults(struct config_section *section)
{
	section->proxy.hold_down = 60 * MINUTE; /* RFC 4389 4.1.3.3 */
}

static const struct config_key interface_keys[] = {
	{ "answer", &config_prefixes, AT(interface.answer) },
	{ 0 },
};

const struct config_schema config_schemas[SECTION_KINDS] = {
	[SECTION_GLOBAL] = { "global", false, global_keys, global_defaults },
	[SECTION_PROXY] = { "proxy", true, proxy_keys, proxy_defaults },
	[SECTION_INTERFACE] = { "interface", true, interface_keys, NULL },
};
