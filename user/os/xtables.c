/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/xtables.h"

#include <net/if.h>
#include <netinet/in.h>

#include <linux/netfilter_ipv6/ip6_tables.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "lib/alloc.h"

/* Asking for a table that is not there would make it. */
static bool is_loaded(const char *table)
{
	FILE *file = fopen("/proc/self/net/ip6_tables_names", "re");
	char name[XT_TABLE_MAXNAMELEN];
	bool found = false;

	while (file && !found && fscanf(file, "%31s", name) == 1)
		found = !strcmp(name, table);
	if (file)
		fclose(file);
	return found;
}

/* NULL if the table cannot be read. */
static struct ip6t_get_entries *read_table(const char *table,
					   struct ip6t_getinfo *info)
{
	int fd = is_loaded(table) ? socket(AF_INET6, SOCK_RAW | SOCK_CLOEXEC,
					   IPPROTO_RAW) :
				    -1;
	struct ip6t_get_entries *entries = NULL;
	socklen_t len = sizeof(*info);

	if (fd < 0)
		return NULL;
	snprintf(info->name, sizeof(info->name), "%s", table);
	if (!getsockopt(fd, IPPROTO_IPV6, IP6T_SO_GET_INFO, info, &len)) {
		len = sizeof(*entries) + info->size;
		entries = xcalloc(1, len);
		memcpy(entries->name, info->name, sizeof(entries->name));
		entries->size = info->size;
	}
	if (entries &&
	    getsockopt(fd, IPPROTO_IPV6, IP6T_SO_GET_ENTRIES, entries, &len)) {
		free(entries);
		entries = NULL;
	}
	close(fd);
	return entries;
}

/* Looks at the rules of a hook's chain, the last of which is its policy. */
static bool chain_has(const char *table, unsigned hook,
		      bool (*matches)(const struct ip6t_entry *rule))
{
	struct ip6t_getinfo info = { 0 };
	struct ip6t_get_entries *entries = read_table(table, &info);
	bool found = false;

	for (size_t at = info.hook_entry[hook];
	     entries && !found && at <= info.underflow[hook];) {
		const struct ip6t_entry *rule =
			(const void *)((const char *)entries->entrytable + at);

		found = matches(rule);
		at += rule->next_offset;
	}
	free(entries);
	return found;
}

static bool rule_drops(const struct ip6t_entry *rule)
{
	const struct xt_standard_target *target =
		(const void *)((const char *)rule + rule->target_offset);
	const char *name = target->target.u.user.name;

	return *name ? !strcmp(name, "REJECT") :
		       target->verdict == -NF_DROP - 1;
}

static bool rule_checks_path(const struct ip6t_entry *rule)
{
	for (size_t at = sizeof(*rule); at < rule->target_offset;) {
		const struct xt_entry_match *match =
			(const void *)((const char *)rule + at);

		if (!strcmp(match->u.user.name, "rpfilter"))
			return true;
		at += match->u.match_size;
	}
	return false;
}

bool xtables_drops_forwarded(void)
{
	return chain_has("filter", NF_INET_FORWARD, rule_drops);
}

bool xtables_checks_path(void)
{
	return chain_has("raw", NF_INET_PRE_ROUTING, rule_checks_path) ||
	       chain_has("mangle", NF_INET_PRE_ROUTING, rule_checks_path);
}
