/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/ndproxy/dhcp.h"

#include "lib/packet.h"

enum {
	MESSAGE_HEADER_LEN = 4,
	OPTION_HEADER_LEN = 4,
	OPTION_IA_PD = 25,
	OPTION_IAPREFIX = 26,
	IA_PD_LEN = 12,
	IAPREFIX_LEN = 25,
};

struct span {
	const uint8_t *at;
	size_t len;
};

/* False at the end, and at an option that runs past it: then some are left. */
static bool next_option(struct span *options, uint16_t *code, struct span *body)
{
	if (options->len < OPTION_HEADER_LEN ||
	    options->len - OPTION_HEADER_LEN < get16(options->at + 2))
		return false;
	*code = get16(options->at);
	*body = (struct span){ options->at + OPTION_HEADER_LEN,
			       get16(options->at + 2) };
	options->at = body->at + body->len;
	options->len -= OPTION_HEADER_LEN + body->len;
	return true;
}

static bool read_prefix(struct span body, struct dhcp_reply *reply)
{
	struct ip6 address;

	if (body.len < IAPREFIX_LEN || body.at[8] > 128)
		return false;
	address = get_ip6(body.at + 9);
	if (body.at[8] && !ip6_is_reserved(&address) &&
	    !ip6_is_multicast(&address) && !ip6_is_link_local(&address) &&
	    reply->count < DHCP_MAX_PREFIXES)
		reply->prefixes[reply->count++] = (struct dhcp_prefix){
			prefix_of(&address, body.at[8]), get32(body.at + 4)
		};
	return true;
}

static bool read_association(struct span body, struct dhcp_reply *reply)
{
	struct span options, option;
	uint16_t code;

	if (body.len < IA_PD_LEN)
		return false;
	options = (struct span){ body.at + IA_PD_LEN, body.len - IA_PD_LEN };
	while (next_option(&options, &code, &option))
		if (code == OPTION_IAPREFIX && !read_prefix(option, reply))
			return false;
	return !options.len;
}

bool dhcp_parse_reply(const uint8_t *packet, size_t len,
		      struct dhcp_reply *reply)
{
	const size_t headers = sizeof(struct udp_header) + MESSAGE_HEADER_LEN;
	struct span options, option;
	struct packet_view view;
	uint16_t code;

	reply->count = 0;
	if (!packet_parse(packet, len, &view) || view.protocol != NEXT_UDP ||
	    view.len < headers)
		return false;
	options = (struct span){ view.payload + headers, view.len - headers };
	while (next_option(&options, &code, &option))
		if (code == OPTION_IA_PD && !read_association(option, reply))
			return false;
	return !options.len;
}
