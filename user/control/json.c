/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "control/json.h"

#include "lib/text.h"
#include "port/port.h"

json_t *json_text(const char *text)
{
	char escaped[sizeof(struct error) * TEXT_ESCAPE_GROWTH];

	text_escape(escaped, sizeof(escaped), text);
	return *text ? json_string(escaped) : json_null();
}

json_t *json_seconds(msec_t duration)
{
	if (duration == NEVER)
		return json_null();
	return json_integer((json_int_t)((duration + SECOND - 1) / SECOND));
}

json_t *json_ip6(const struct ip6 *address)
{
	return address && !ip6_is_unspecified(address) ?
		       json_string(ip6_text(address).s) :
		       json_null();
}

json_t *json_port(const struct box *box, unsigned id)
{
	return port_of_id(box, id) ? json_string(box->ports[id].name) :
				     json_null();
}

json_t *json_ports(const struct box *box, const struct port_set *ports)
{
	json_t *names = json_array();

	FOR_EACH_PORT(id, ports)
		json_array_append_new(names, json_port(box, id));
	return names;
}

const char *reason_name(unsigned reason)
{
	static const char *const names[REASON_COUNT] = {
#define X(id, name) [id] = (name),
		REASONS(X)
#undef X
	};

	return reason && reason < REASON_COUNT ? names[reason] : "unknown";
}
