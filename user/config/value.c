/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "config/value.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <event2/util.h>
#include <inttypes.h>
#include <netdb.h>
#include <string.h>
#include <strings.h>

#include "config/decode.h"
#include "lib/alloc.h"
#include "lib/text.h"

#define NOT_IN_A_NAME "/: \t,;#[]"

/* Each word for no is followed by its word for yes. */
static const char *const truths[] = {
	"no", "yes", "false",	"true",	  "off",      "on",	 "0", "1",
	"n",  "y",   "disable", "enable", "disabled", "enabled", NULL
};

static int index_of(const char *word, const char *const *words)
{
	for (int i = 0; words[i]; i++)
		if (!strcasecmp(word, words[i]))
			return i;
	return -1;
}

static bool bool_parse(const struct config_input *input, void *field)
{
	int index = index_of(input->text, truths);

	*(bool *)field = index % 2;
	return index >= 0 || fail(input->why, "write yes or no");
}

static void bool_print(const struct config_key *key, const void *field,
		       FILE *out)
{
	(void)key;
	fprintf(out, " %s", truths[*(const bool *)field]);
}

/* Where yes and no are among the choices, their other spellings are too. */
static bool choice_parse(const struct config_input *input, void *field)
{
	const char *const *choices = input->key->choices;
	int index = index_of(input->text, truths);

	index = index_of(index < 0 ? input->text : truths[index % 2], choices);
	if (index >= 0) {
		*(unsigned *)field = index;
		return true;
	}
	return fail(input->why, "write %s", text_choices(choices).s);
}

static void choice_print(const struct config_key *key, const void *field,
			 FILE *out)
{
	fprintf(out, " %s", key->choices[*(const unsigned *)field]);
}

static bool is_auto(const struct config_input *input, void *field)
{
	if (!input->key->automatic || strcasecmp(input->text, "auto") != 0)
		return false;
	memset(field, 0, input->key->size);
	return true;
}

static bool print_auto(const struct config_key *key, uint64_t value, FILE *out)
{
	return key->automatic && !value && fputs(" auto", out) >= 0;
}

static bool number_parse(const struct config_input *input, void *field)
{
	const struct config_key *key = input->key;
	char *end;
	unsigned long long number = strtoull(input->text, &end, 10);

	if (is_auto(input, field))
		return true;
	if (!isdigit((unsigned char)*input->text) || *end ||
	    number < key->least || number > key->most)
		return fail(input->why,
			    "write a number from %" PRIu64 " to %" PRIu64,
			    key->least, key->most);
	*(unsigned *)field = number;
	return true;
}

static void number_print(const struct config_key *key, const void *field,
			 FILE *out)
{
	if (!print_auto(key, *(const unsigned *)field, out))
		fprintf(out, " %u", *(const unsigned *)field);
}

static bool duration_read(const struct config_input *input, void *field)
{
	const struct config_key *key = input->key;
	msec_t *duration = field;

	if (is_auto(input, field))
		return true;
	if (!duration_parse(input->text, duration) || *duration < key->least ||
	    *duration > key->most)
		return fail(
			input->why,
			"write a duration from %s to %s, with its unit (ms, s, m, h or d)",
			duration_text(key->least).s,
			duration_text(key->most).s);
	return true;
}

static void duration_print(const struct config_key *key, const void *field,
			   FILE *out)
{
	if (!print_auto(key, *(const msec_t *)field, out))
		fprintf(out, " %s", duration_text(*(const msec_t *)field).s);
}

/*
 * `ip link` writes "eth0.10@eth0:", with the parent and a colon. The kernel
 * allows an @ in a name, though, so an interface that has one keeps it.
 */
static void drop_parent(char *name)
{
	size_t len = strlen(name);
	char *at = strchr(name, '@');

	if (len > 1 && name[len - 1] == ':')
		name[--len] = '\0';
	if (at && at > name && at[1] && !strpbrk(at, NOT_IN_A_NAME) &&
	    (len >= IF_NAMESIZE || !if_nametoindex(name)))
		*at = '\0';
}

/* The kernel's rule, and no character that would have to be escaped. */
static bool is_name(const char *text, struct error *why)
{
	char escaped[IF_NAMESIZE * TEXT_ESCAPE_GROWTH + 1];

	if (strlen(text) >= IF_NAMESIZE && !strpbrk(text, " \t,"))
		return fail(why, "an interface name has at most %d characters",
			    IF_NAMESIZE - 1);
	text_escape(escaped, sizeof(escaped), text);
	if (strpbrk(text, NOT_IN_A_NAME) || !config_is_bare(text) ||
	    strcmp(escaped, text) != 0)
		return fail(why, "write the name of one interface");
	return true;
}

static bool name_parse(const struct config_input *input, void *field)
{
	struct config_name *name = field;
	char *text = xstrdup(input->text);
	bool good;

	drop_parent(text);
	good = is_name(text, input->why);
	if (good)
		memcpy(name->text, text, strlen(text) + 1);
	name->line = input->line;
	free(text);
	return good;
}

static void name_print(const struct config_key *key, const void *field,
		       FILE *out)
{
	(void)key;
	fprintf(out, " %s", ((const struct config_name *)field)->text);
}

static bool ip4_read(const struct config_input *input, void *field)
{
	return is_auto(input, field) ||
	       inet_pton(AF_INET, input->text, field) == 1 ||
	       fail(input->why, "write an IPv4 address, or auto");
}

static void ip4_print(const struct config_key *key, const void *field,
		      FILE *out)
{
	char text[INET_ADDRSTRLEN];

	if (!print_auto(key, ((const struct in_addr *)field)->s_addr, out))
		fprintf(out, " %s",
			inet_ntop(AF_INET, field, text, sizeof(text)));
}

static bool endpoint_parse(const struct config_input *input, void *field)
{
	const char *port = strrchr(input->text, ':');
	union config_endpoint *endpoint = field;
	int truth = index_of(input->text, truths), len = sizeof(*endpoint);

	if (!*input->text || (truth >= 0 && truth % 2 == 0))
		return true;
	/*
	 * libevent would take "80x" for 80, and skip what follows the bracket.
	 */
	if (port && port[1] && !port[1 + strspn(port + 1, "0123456789")] &&
	    strlen(port) <= sizeof("65535") &&
	    (*input->text != '[' || strchr(input->text, ']') == port - 1) &&
	    !evutil_parse_sockaddr_port(input->text, &endpoint->any, &len) &&
	    endpoint->v4.sin_port)
		return true;
	return fail(
		input->why,
		"write an address and a port, such as [::1]:9906 or 127.0.0.1:9906");
}

static void endpoint_print(const struct config_key *key, const void *field,
			   FILE *out)
{
	const union config_endpoint *endpoint = field;
	char host[NI_MAXHOST], port[NI_MAXSERV];

	(void)key;
	if (getnameinfo(&endpoint->any, sizeof(*endpoint), host, sizeof(host),
			port, sizeof(port), NI_NUMERICHOST | NI_NUMERICSERV))
		fputs(" no", out);
	else if (endpoint->any.sa_family == AF_INET6)
		fprintf(out, " [%s]:%s", host, port);
	else
		fprintf(out, " %s:%s", host, port);
}

const struct config_type config_endpoint = { .parse = endpoint_parse,
					     endpoint_print };
const struct config_type config_bool = { .parse = bool_parse, bool_print };
const struct config_type config_choice = { .parse = choice_parse,
					   choice_print };
const struct config_type config_number = { .parse = number_parse,
					   number_print };
const struct config_type config_duration = { .parse = duration_read,
					     duration_print };
const struct config_type config_name = { .parse = name_parse, name_print };
const struct config_type config_ip4 = { .parse = ip4_read, ip4_print };
