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
#include "lib/text.h"

static const char *const truths[] = { "no",  "yes", "false", "true",
				      "off", "on",  NULL };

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
	char list[128] = "";

	index = index_of(index < 0 ? input->text : truths[index % 2], choices);
	if (index >= 0) {
		*(unsigned *)field = index;
		return true;
	}
	for (size_t i = 0; choices[i]; i++)
		snprintf(list + strlen(list), sizeof(list) - strlen(list),
			 "%s%s",
			 !i		? "" :
			 choices[i + 1] ? ", " :
					  " or ",
			 choices[i]);
	return fail(input->why, "write %s", list);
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
			"write a duration from %s to %s, with its unit (ms, s, m or h)",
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

/* The kernel's rule, and no character that would have to be escaped. */
static bool name_parse(const struct config_input *input, void *field)
{
	char escaped[IF_NAMESIZE * TEXT_ESCAPE_GROWTH + 1];
	struct config_name *name = field;
	size_t len = strlen(input->text);

	if (len >= sizeof(name->text) && !strpbrk(input->text, " \t,"))
		return fail(input->why,
			    "an interface name has at most %d characters",
			    IF_NAMESIZE - 1);
	text_escape(escaped, sizeof(escaped), input->text);
	if (strpbrk(input->text, "/: ,;#[]") || !config_is_bare(input->text) ||
	    strcmp(escaped, input->text) != 0)
		return fail(input->why, "write the name of one interface");
	memcpy(name->text, input->text, len + 1);
	name->line = input->line;
	return true;
}

static void name_print(const struct config_key *key, const void *field,
		       FILE *out)
{
	(void)key;
	fprintf(out, " %s", ((const struct config_name *)field)->text);
}

static bool ip4_parse(const struct config_input *input, void *field)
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
const struct config_type config_ip4 = { .parse = ip4_parse, ip4_print };
