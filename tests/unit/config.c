/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Configuration files, good and bad, as people write and save them. */
#include "config/config.h"

#include <string.h>
#include <uchar.h>

#include "lib/alloc.h"
#include "unit/support.h"

#define HOME "[proxy home]\nupstream = wlan0\ndownstream = eth0 eth1\n"

static struct config *parse(const void *bytes, size_t len)
{
	struct error error;
	struct config *config = config_parse("f.conf", bytes, len, &error);

	cr_assert(config, "%s", error.text);
	return config;
}

/* Frees the configuration. The caller frees the text. */
static char *print(struct config *config)
{
	char *text;
	size_t len;
	FILE *out = open_memstream(&text, &len);

	config_print(config, out);
	fclose(out);
	config_free(config);
	return text;
}

static void expect_same(const char *plain, const void *bytes, size_t len)
{
	char *wanted = print(parse(plain, strlen(plain)));
	char *got = print(parse(bytes, len));

	cr_expect_str_eq(got, wanted, "%.200s\nwas read as\n%.400s",
			 (const char *)bytes, got);
	free(got);
	free(wanted);
}

static void expect_refusal(const void *bytes, size_t len, const char *start,
			   const char *detail)
{
	struct error error = { "accepted" };
	struct config *config = config_parse("f.conf", bytes, len, &error);

	cr_expect(!config && strstr(error.text, start) == error.text &&
			  strstr(error.text, detail),
		  "%.80s\ngave: %s", (const char *)bytes, error.text);
	config_free(config);
}

Test(config, defaults_and_ports)
{
	const char *const names[] = { "wlan0", "eth0", "eth1" };
	struct config *config = parse(HOME, strlen(HOME));
	const struct config_proxy *proxy = &config->ports->link->proxy;

	cr_assert_eq(config->global->datapath, DATAPATH_AUTO);
	cr_assert_eq(config->global->max_neighbors, 16384);
	cr_assert_eq(proxy->hold_down, 60 * MINUTE);
	cr_assert_not(config->global->keep_forwarding || proxy->ra_guard ||
		      proxy->behind_proxy);
	cr_assert_eq(config->port_count, ARRAY_LEN(names));
	for (size_t i = 0; i < ARRAY_LEN(names); i++) {
		cr_assert_str_eq(config->ports[i].name.text, names[i]);
		cr_assert_eq(config->ports[i].role,
			     i ? ROLE_DOWNSTREAM : ROLE_UPSTREAM);
	}
	config_free(config);
}

Test(config, every_value_arrives_and_survives_printing)
{
	const char *text =
		"[interface vps]\nanswer = 2001:DB8:0:0:a::/80, 2001:db8::5\n" HOME
		"hold-down = 90s\nra-guard = on\nbehind-proxy = true\n"
		"[global]\ndatapath = tc\nkeep-forwarding = yes\nmax-neighbors = 7\n";
	char *printed = print(parse(text, strlen(text)));
	struct config *config = parse(printed, strlen(printed));
	const struct config_proxy *proxy = &config->ports->link->proxy;
	const struct config_prefixes *answer = &config->ports[3].own.answer;

	cr_assert_eq(config->global->datapath, DATAPATH_TC);
	cr_assert_eq(config->global->max_neighbors, 7);
	cr_assert_eq(proxy->hold_down, 90 * SECOND);
	cr_assert(config->global->keep_forwarding && proxy->ra_guard &&
		  proxy->behind_proxy);
	cr_assert_eq(answer->len, 2);
	cr_assert_str_eq(prefix_text(&answer->items[0]).s, "2001:db8::5/128");
	cr_assert_str_eq(prefix_text(&answer->items[1]).s,
			 "2001:db8:0:0:a::/80");
	expect_same(text, printed, strlen(printed));
	config_free(config);
	free(printed);
}

Test(config, files_that_mean_the_same_print_the_same)
{
	const char *const texts[] = {
		("\ufeff" HOME),
		"[proxy home]\r\nupstream = wlan0\r\ndownstream = eth0 eth1\r\n",
		"[proxy home]\rupstream = wlan0\rdownstream = eth0 eth1",
		"  [ proxy\thome ] \n\tupstream=wlan0\n    downstream\t=  eth0\teth1 \n",
		"[PROXY home]\nUpstream = wlan0\nDOWNSTREAM = eth0 eth1\nRA-Guard = NO",
		"[proxy \"home\"]\nupstream = 'wlan0'\ndownstream = \"eth0 eth1\"",
		"[proxy home]\nupstream = \u201cwlan0\u201d\ndownstream = \"eth0\",\u00a0\"eth1\"",
		"# caf\xe9\n; b\n[proxy home]# c\nupstream = wlan0 ; d\ndownstream = eth0 eth1 # eth2",
		"[proxy home]\nupstream: wlan0\ndownstream = eth1,eth0,",
		"[proxy home]\ndownstream = eth1\n[global]\n[proxy home]\ndownstream = eth0\nupstream = wlan0",
		("[interface eth9]\n[proxy spare]\n" HOME
		 "hold-down = 1h\nra-guard = off"),
		(HOME
		 "hold-down = 59 min 60 s\nra-guard = 0\nsnooping = 1\nbehind-proxy = disabled"),
		"[proxy home]\nupstream = wlan0:\ndownstream = eth0@if7: eth1@enx00e04c680001",
	};

	FOR_EACH(text, texts, ARRAY_LEN(texts))
		expect_same(HOME, *text, strlen(*text));
}

Test(config, a_section_may_be_named_as_ip_link_prints_it)
{
	const char *text = "[interface eth0.10@eth0]\nmld = yes";

	expect_same("[interface eth0.10]\nmld = yes", text, strlen(text));
}

Test(config, order_and_repeats_do_not_matter)
{
	const char *text =
		"[interface b]\nanswer = fd00::/8 fc00::/8 fd00::/8\n"
		"[proxy z]\nupstream = u\ndownstream = d\n[interface a]\nanswer = fd00::/8\n" HOME;

	expect_same(
		HOME
		"[proxy z]\nupstream = u\ndownstream = d\n[interface a]\nanswer = fd00::/8\n"
		"[interface b]\nanswer = fc00::/8\nanswer = fd00::/8\n",
		text, strlen(text));
}

Test(config, each_anycast_set_keeps_a_line_of_its_own)
{
	const char *text = "[pim]\nanycast-rp = fd00::2 fd00::b, fd00::a\n"
			   "anycast-rp = fd00::1 fd00::c\n";
	char *printed = print(parse(text, strlen(text)));

	cr_expect(strstr(printed, "anycast-rp = fd00::1 fd00::c\n"
				  "anycast-rp = fd00::2 fd00::a fd00::b\n"));
	expect_same(text, printed, strlen(printed));
	free(printed);
}

Test(config, utf16_in_both_orders_with_and_without_a_mark)
{
	char16_t text[] = u"\ufeff" HOME "# \U0001f600\r\n";
	const size_t len = sizeof(text) - sizeof(*text);

	for (int order = 0; order < 2; order++) {
		expect_same(HOME, text, len);
		expect_same(HOME, text + 1, len - sizeof(*text));
		expect_refusal(text, len - 1, "f.conf: ", "UTF-16");
		FOR_EACH(unit, text, ARRAY_LEN(text))
			*unit = *unit << 8 | *unit >> 8;
	}
	expect_refusal("[global]\n\0x", 11, "f.conf: ", "not a text file");
}

Test(config, a_bad_value_is_named_with_its_line_and_the_cure)
{
	const char *const cases[][3] = {
		{ "global", "datapath = ebpf", "auto, xdp or tc" },
		{ "global", "keep-forwarding = maybe", "yes or no" },
		{ "global", "max-neighbors = 0", "from 1 to" },
		{ "global", "max-neighbors = -1", "from 1 to" },
		{ "global", "max-neighbors = 16k", "from 1 to" },
		{ "global", "max-neighbors = 1,000", "from 1 to" },
		{ "global", "max-neighbors = 4294967297", "from 1 to" },
		{ "global", "hold-down = 5s", "[proxy NAME]" },
		{ "proxy p", "hold-down = 60", "unit" },
		{ "proxy p", "hold-down = 999ms", "from 1s" },
		{ "proxy p", "ra_guard = yes", "\"ra-guard\"" },
		{ "proxy p", "colour = red", "lists those of [proxy]" },
		{ "proxy p", "down = eth0", "did you mean" },
		{ "proxy p", "data-path = tc", "\"datapath\" in [global]" },
		{ "proxy p", "upstream = eth0@if2 eth1", "one interface" },
		{ "proxy p", "upstream = eth0 eth1", "one interface" },
		{ "proxy p", "upstream = ", "one interface" },
		{ "proxy p", "downstream = eth0:1", "one interface" },
		{ "proxy p", "downstream = abcdefghijklmnop", "at most 15" },
		{ "interface i", "answer = 10.0.0.0/8", "unicast prefix" },
		{ "interface i", "answer = ff02::/16", "unicast prefix" },
		{ "interface i", "answer = 2001:db8::1/64", "2001:db8::/64?" },
		{ "interface i", "join = ff1e::/16", "GROUP@SOURCE" },
		{ "interface i", "join = fd00::5@ff1e::1", "GROUP@SOURCE" },
		{ "interface i", "join = ff02::fb", "link scope" },
		{ "interface i", "join = ff3e::1", "ff3e::1@SOURCE" },
		{ "interface i", "join = ff3e::1@", "global address" },
		{ "interface i", "join = ff1e::1@fe80::1", "global address" },
		{ "pim", "anycast-rp = fd00::1", "every member's own" },
		{ "pim", "anycast-rp = fd00::1 fe80::2", "global addresses" },
		{ "pim", "anycast-rp = fd00::1 fd00::2 fd00::1", "twice" },
		{ "pim", "anycast-rp = 1:: 2:: 3:: 4:: 5:: 6:: 7:: 8:: 9:: a::",
		  "at most 8" },
	};
	char text[128], start[128];

	FOR_EACH(c, cases, ARRAY_LEN(cases)) {
		snprintf(text, sizeof(text), "# c\r\n[%s]\r\n\r\n%s\r\n",
			 (*c)[0], (*c)[1]);
		snprintf(start, sizeof(start), "f.conf:4: %s: ", (*c)[1]);
		expect_refusal(text, strlen(text), start, (*c)[2]);
	}
}

static void expect_refusals(const char *const (*cases)[3], size_t count)
{
	FOR_EACH(c, cases, count)
		expect_refusal((*c)[0], strlen((*c)[0]), (*c)[1], (*c)[2]);
}

Test(config, a_bad_line_is_quoted)
{
	const char *const cases[][3] = {
		{ "\ncolour = red", "f.conf:2: ", "\"colour = red\"" },
		{ "[global]\n[proxi a]",
		  "f.conf:2: ", "[proxi]; did you mean [proxy]" },
		{ "[global]\n[proxy a", "f.conf:2: ", "\"[proxy a\"" },
		{ "[global] datapath = tc",
		  "f.conf:1: ", "\"[global] datapath = tc\"" },
		{ "[network]", "f.conf:1: ", "write global, proxy, " },
		{ "[global main]", "f.conf:1: ", "takes no name" },
		{ "[interface a/b]", "f.conf:1: ", "a/b" },
		{ "[proxy abcdefghijklmnopqrstuvwxyz0123456]",
		  "f.conf:1: ", "xyz0123456" },
		{ HOME "  eth2", "f.conf:4: ", "\"eth2\"" },
		{ "\n[proxy a]\nupstream = u", "f.conf:2: [proxy a]",
		  "downstream" },
		{ "\n[proxy a]\ndownstream = d", "f.conf:2: [proxy a]",
		  "upstream" },
	};

	expect_refusals(cases, ARRAY_LEN(cases));
}

/* An absent interface is no error, so these would wait for one for ever. */
Test(config, stray_punctuation_is_not_taken_for_a_name)
{
	const char *const cases[][3] = {
		{ HOME "downstream = \"eth2", "f.conf:4: ", "\"eth2" },
		{ HOME "downstream = [eth2, eth3]", "f.conf:4: ", "[eth2" },
		{ HOME "downstream = eth2;eth3", "f.conf:4: ", "eth2;eth3" },
		{ HOME "downstream = eth2#spare", "f.conf:4: ", "eth2#spare" },
		{ HOME "downstream = eth2 \\", "f.conf:4: ", "\\" },
	};

	expect_refusals(cases, ARRAY_LEN(cases));
}

Test(config, vlanhello_times_have_a_range)
{
	const char *const cases[][3] = {
		{ "[vlanhello]\nhello-interval = 9ms", "f.conf:2: ", "10ms" },
		{ "[vlanhello]\naging-time = 25h", "f.conf:2: ", "25h" },
	};

	expect_refusals(cases, ARRAY_LEN(cases));
}

Test(config, a_conflict_names_both_lines)
{
	const char *const cases[][3] = {
		{ HOME "upstream = wlan1", "f.conf:4: upstream = wlan1",
		  "line 2" },
		{ HOME "downstream = wlan0", "f.conf:4: wlan0", "line 2" },
		{ HOME "downstream = eth1", "f.conf:4: eth1", "line 3" },
		{ HOME "[proxy work]\nupstream = u\ndownstream = eth0",
		  "f.conf:6: eth0", "line 3" },
		{ "[interface eth0]\nanswer = fd00::/8\n" HOME,
		  "f.conf:2: eth0", "line 5" },
	};

	expect_refusals(cases, ARRAY_LEN(cases));
}

/* HOME, and one line that adds `count` ports. */
static char *with_ports(unsigned count)
{
	char *text = xcalloc(count + 10, 16);
	char *end = stpcpy(text, HOME "downstream =");

	for (unsigned i = 0; i < count; i++)
		end += snprintf(end, 16, " port%u", i);
	return text;
}

Test(config, a_long_line_is_read_whole_or_refused)
{
	char *most = with_ports(1021), *more = with_ports(1022),
	     *huge = with_ports(9000);
	struct config *config = parse(most, strlen(most));

	cr_assert_eq(config->port_count, 1024);
	cr_assert_str_eq(config->ports[1023].name.text, "port1020");
	expect_refusal(more, strlen(more), "f.conf:4: port1021", "1024");
	expect_refusal(huge, strlen(huge), "f.conf:4: ", "repeat the key");
	huge[strlen(HOME)] = '#';
	expect_same(HOME, huge, strlen(huge));
	config_free(config);
	free(most);
	free(more);
	free(huge);
}

Test(config, the_command_line_is_a_file_without_line_numbers)
{
	const char *const names[] = { "eth1", "eth0", "wlan0" };
	struct error error;
	char *text = print(config_of_link("wlan0", names, 2,
					  (const char *[]){ NULL }, &error));

	expect_same("[proxy]\nupstream = wlan0\ndownstream = eth0 eth1", text,
		    strlen(text));
	free(text);
	cr_assert_null(config_of_link("wlan0", names, 3,
				      (const char *[]){ NULL }, &error));
	cr_assert_str_eq(error.text,
			 "wlan0 is named twice; a port has one role");
}

Test(config, what_is_no_file_is_named)
{
	const char *const paths[] = { "/nonexistent/seam6.conf", "/dev/zero",
				      "/dev" };
	struct error error;

	FOR_EACH(path, paths, ARRAY_LEN(paths)) {
		cr_assert_null(config_read(*path, &error));
		cr_assert(strstr(error.text, *path), "%s", error.text);
	}
}
