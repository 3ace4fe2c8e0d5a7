/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "cli/cli.h"
#include "lib/alloc.h"
#include "proto/rp/rp.h"

static enum status refuse(const char *what, const char *why)
{
	log_error("%s: %s", what, why);
	return STATUS_FAILED;
}

static enum status print_rp(const char *text)
{
	struct ip6 group, rp;
	enum reason reason;

	if (!ip6_parse(text, &group))
		return refuse(text, "this is not an IPv6 address");
	reason = rp_embedded(&group, &rp);
	if (reason)
		return refuse(text, rp_explain(reason));
	puts(ip6_text(&rp).s);
	return STATUS_DONE;
}

static enum status print_groups(const char *text, unsigned scope)
{
	struct prefix rp, groups;
	const char *why;

	if (!prefix_parse(text, &rp))
		return refuse(
			text,
			"this is not an IPv6 address, with or without /PLEN");
	why = rp_groups(&rp, scope, &groups);
	if (why)
		return refuse(text, why);
	puts(prefix_text(&groups).s);
	return STATUS_DONE;
}

/* A name of RFC 7346, one hex digit as in an address, or a number. */
static bool parse_scope(const char *text, unsigned *scope)
{
	static const char *const names[16] = { [3] = "realm",
					       [4] = "admin",
					       [5] = "site",
					       [8] = "organization",
					       [14] = "global" };
	char *end;

	for (*scope = 0; *scope < ARRAY_LEN(names); ++*scope)
		if (names[*scope] && !strcasecmp(text, names[*scope]))
			return true;
	if (!isxdigit((unsigned char)*text))
		return false;
	*scope = strtoul(text, &end, text[1] ? 0 : 16) & 0xffff;
	return !*end && end - text <= 4 && *scope < ARRAY_LEN(names);
}

static enum status run(const struct command *self, int argc, char **argv)
{
	static const struct option options[] = {
		{ "groups", required_argument, NULL, 'G' },
		{ "scope", required_argument, NULL, 'S' },
		{ 0 },
	};
	const char *rp = NULL, *scope_text = NULL;
	unsigned scope = RP_SCOPE_GLOBAL;
	int letter;

	while ((letter = cli_option(self, argc, argv, options, 1)) != -1)
		*(letter == 'G' ? &rp : &scope_text) = optarg;
	if (!rp == (optind == argc) || (scope_text && !rp))
		return cli_misuse(self,
				  "give a group, or else --groups with an RP");
	if (scope_text && !parse_scope(scope_text, &scope))
		return cli_misuse(self, "\"%s\" is no scope", scope_text);
	return rp ? print_groups(rp, scope) : print_rp(argv[optind]);
}

const struct command command_rp = {
	"rp",
	"map a group to its embedded RP, or back",
	"usage: seam6 rp GROUP\n"
	"       seam6 rp --groups RP[/PLEN] [--scope S]\n\n"
	"Prints the address of the Rendezvous Point that GROUP embeds (RFC 3956), or the\n"
	"prefix of the groups that embed RP. Needs no controller.\n\n"
	"  --groups RP[/PLEN]  PLEN is how many bits of RP are embedded; default: 64\n"
	"  --scope S           a hex digit, or realm, admin, site, organization or global;\n"
	"                      default: global\n",
	run,
};
