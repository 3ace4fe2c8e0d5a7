/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "config/schema.h"

#include <stddef.h>

#include "config/list.h"

#define AT(member)                                         \
	.offset = offsetof(struct config_section, member), \
	.size = sizeof(((struct config_section *)0)->member)
#define RANGE(from, to) .least = (from), .most = (to)
#define CHOICES(...) .choices = ((const char *const[]){ __VA_ARGS__, NULL })

#define OR_AUTO .automatic = true

#define DAY (24 * 60 * MINUTE)

static const struct config_key global_keys[] = {
	{ "datapath", &config_choice, AT(global.datapath),
	  CHOICES("auto", "xdp", "tc") },
	{ "tcx", &config_bool, AT(global.tcx) },
	{ "keep-forwarding", &config_bool, AT(global.keep_forwarding) },
	{ "max-neighbors", &config_number, AT(global.max_neighbors),
	  RANGE(1, 1 << 22) },
	{ "max-groups", &config_number, AT(global.max_groups),
	  RANGE(1, 1 << 20) },
	{ "metrics", &config_endpoint, AT(global.metrics) },
	{ 0 },
};

static void global_defaults(struct config_section *section)
{
	section->global.tcx = true;
	section->global.max_neighbors = 16384;
	section->global.max_groups = 16384;
}

static const struct config_key proxy_keys[] = {
	{ "upstream", &config_name, AT(proxy.upstream) },
	{ "downstream", &config_names, AT(proxy.downstream) },
	{ "snooping", &config_bool, AT(proxy.snooping) },
	{ "hold-down", &config_duration, AT(proxy.hold_down),
	  RANGE(SECOND, 7 * DAY) },
	{ "firewall", &config_bool, AT(proxy.firewall) },
	{ "link-guard", &config_bool, AT(proxy.link_guard) },
	{ "ra-guard", &config_bool, AT(proxy.ra_guard) },
	{ "stub-routers", &config_bool, AT(proxy.stub_routers) },
	{ "behind-proxy", &config_bool, AT(proxy.behind_proxy) },
	{ "ipv4", &config_bool, AT(proxy.ipv4) },
	{ "advertise", &config_bool, AT(proxy.advertise) },
	{ "advertise-mtu", &config_bool, AT(proxy.advertise_mtu) },
	{ "dns", &config_resolvers, AT(proxy.dns) },
	{ 0 },
};

static void proxy_defaults(struct config_section *section)
{
	section->proxy.snooping = true;
	section->proxy.stub_routers = true;
	section->proxy.advertise_mtu = true;
	section->proxy.hold_down = 60 * MINUTE; /* RFC 4389 4.1.3.3 */
}

static const struct config_key mld_proxy_keys[] = {
	{ "upstream", &config_name, AT(proxy.upstream) },
	{ "downstream", &config_names, AT(proxy.downstream) },
	{ "always-forward", &config_bool, AT(proxy.always_forward) },
	{ 0 },
};

/* RFC 2710 7 and RFC 3810 9. How they bear on each other is in timing.c. */
/* clang-format off */
/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are designators */
#define MLD_TIME(name, member) name, &config_duration, AT(member), RANGE(1, 100 * DAY)
#define MLD_COUNT(name, member) name, &config_number, AT(member), RANGE(1, 255)
#define MLD_KEYS(in) \
	{ "version", &config_number, AT(in.version), RANGE(1, 2) }, \
	{ MLD_COUNT("robustness", in.robustness) }, \
	{ MLD_TIME("query-interval", in.query_interval) }, \
	{ MLD_TIME("query-response-interval", in.query_response_interval) }, \
	{ MLD_TIME("multicast-listener-interval", \
		   in.multicast_listener_interval), OR_AUTO }, \
	{ MLD_TIME("other-querier-present-interval", \
		   in.other_querier_present_interval), OR_AUTO }, \
	{ MLD_TIME("startup-query-interval", in.startup_query_interval), OR_AUTO }, \
	{ MLD_COUNT("startup-query-count", in.startup_query_count), OR_AUTO }, \
	{ MLD_TIME("last-listener-query-interval", \
		   in.last_listener_query_interval) }, \
	{ MLD_COUNT("last-listener-query-count", \
		    in.last_listener_query_count), OR_AUTO }, \
	{ MLD_TIME("unsolicited-report-interval", \
		   in.unsolicited_report_interval), OR_AUTO }, \
	{ MLD_TIME("older-version-querier-present-timeout", \
		   in.older_version_querier_present_timeout), OR_AUTO }, \
	{ MLD_TIME("older-version-host-present-timeout", \
		   in.older_version_host_present_timeout), OR_AUTO }, \
	{ "done-optimization", &config_bool, AT(in.done_optimization) }, \
	{ "router-discovery", &config_bool, AT(in.router_discovery) }
/* NOLINTEND(bugprone-macro-parentheses) */
/* clang-format on */

static const struct config_key interface_keys[] = {
	{ "mld", &config_bool, AT(interface.mld) },
	{ "pim", &config_bool, AT(interface.pim) },
	{ "vlanhello", &config_choice, AT(interface.vlanhello),
	  CHOICES("no", "yes", "network-only", "access") },
	{ "answer", &config_prefixes, AT(interface.answer) },
	{ "join", &config_joins, AT(interface.join) },
	{ "dr-priority", &config_number, AT(interface.dr_priority),
	  RANGE(0, UINT32_MAX) },
	{ "scope-boundary", &config_number, AT(interface.scope_boundary),
	  RANGE(IP6_SCOPE_LINK, 14) },
	{ "bsr-border", &config_bool, AT(interface.bsr_border) },
	MLD_KEYS(interface.mld_params),
	{ 0 },
};

static void interface_defaults(struct config_section *section)
{
	section->interface.dr_priority = PIM_DEFAULT_DR_PRIORITY;
	section->interface.scope_boundary = IP6_SCOPE_LINK;
}

static const struct config_key mld_keys[] = { MLD_KEYS(mld), { 0 } };

static void mld_defaults(struct config_section *section)
{
	section->mld = MLD_PARAMS_DEFAULT;
}

/* Three and a half intervals have to fit a holdtime field. */
#define PIM_INTERVAL RANGE(100, 300 * MINUTE)

static const struct config_key pim_keys[] = {
	{ "serve-rp", &config_groups, AT(pim.serve_rp) },
	{ "static-rp", &config_static_rps, AT(pim.static_rp) },
	{ "anycast-rp", &config_anycast_rps, AT(pim.anycast_rp) },
	{ "bsr", &config_bool, AT(pim.params.bsr) },
	{ "embedded-rp", &config_bool, AT(pim.embedded_rp) },
	{ "embedded-rp-allow", &config_groups, AT(pim.allow) },
	{ "embedded-rp-deny", &config_groups, AT(pim.deny) },
	{ "hello-interval", &config_duration, AT(pim.params.hello_interval),
	  PIM_INTERVAL },
	{ "triggered-hello-delay", &config_duration,
	  AT(pim.params.triggered_hello_delay), RANGE(1, MINUTE) },
	{ "join-prune-interval", &config_duration,
	  AT(pim.params.join_prune_interval), PIM_INTERVAL },
	{ "keepalive-period", &config_duration, AT(pim.params.keepalive_period),
	  RANGE(SECOND, DAY) },
	{ "register-suppression-time", &config_duration,
	  AT(pim.params.register_suppression_time), RANGE(SECOND, DAY) },
	{ "null-register-interval", &config_duration,
	  AT(pim.params.null_register_interval), RANGE(100, DAY) },
	{ "spt-switch", &config_bool, AT(pim.params.spt_switch) },
	{ "max-rps", &config_number, AT(pim.params.max_rps),
	  RANGE(1, 1 << 20) },
	{ "max-routes", &config_number, AT(pim.params.max_routes),
	  RANGE(1, 1 << 20) },
	{ 0 },
};

static void pim_defaults(struct config_section *section)
{
	section->pim.embedded_rp = true;
	section->pim.params = PIM_DEFAULT_PARAMS;
}

#define HELLO_TIME RANGE(10, DAY)

static const struct config_key vlanhello_keys[] = {
	{ "hello-interval", &config_duration,
	  AT(vlanhello.params.hello_interval), HELLO_TIME },
	{ "aging-time", &config_duration, AT(vlanhello.params.aging_time),
	  HELLO_TIME },
	{ "going-to-access-time", &config_duration,
	  AT(vlanhello.params.going_to_access_time), HELLO_TIME },
	{ "switch-ip", &config_ip4, AT(vlanhello.switch_ip), OR_AUTO },
	{ 0 },
};

static void vlanhello_defaults(struct config_section *section)
{
	section->vlanhello.params = VLANHELLO_DEFAULTS;
}

_Static_assert(ARRAY_LEN(interface_keys) <= CONFIG_MAX_KEYS,
	       "the longest list fits");

const struct config_schema config_schemas[SECTION_KINDS] = {
	[SECTION_GLOBAL] = { "global", false, global_keys, global_defaults },
	[SECTION_PROXY] = { "proxy", true, proxy_keys, proxy_defaults },
	[SECTION_MLD_PROXY] = { "mld-proxy", true, mld_proxy_keys, NULL },
	[SECTION_INTERFACE] = { "interface", true, interface_keys,
				interface_defaults },
	[SECTION_MLD] = { "mld", false, mld_keys, mld_defaults },
	[SECTION_PIM] = { "pim", false, pim_keys, pim_defaults },
	[SECTION_VLANHELLO] = { "vlanhello", false, vlanhello_keys,
				vlanhello_defaults },
};

const struct config_key *config_key(enum config_kind kind, const char *name)
{
	const struct config_key *key = config_schemas[kind].keys;

	while (key->name && strcasecmp(key->name, name) != 0)
		key++;
	return key->name ? key : NULL;
}
