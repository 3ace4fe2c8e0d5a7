/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/vlanhello/keepalive.h"

#include <string.h>

#include "lib/alloc.h"

/*
 * An empty keepalive is one octet short of Ethernet's minimum. Wireshark reads
 * what follows the entries as a 16-bit count, so it is padded with two.
 */
enum { EMPTY_PADDING = 2 };

static bool is_station(const struct mac *mac)
{
	return !mac_is_multicast(mac) && !mac_equal(mac, &(struct mac){ 0 });
}

static enum reason check_headers(const struct eth_header *eth,
				 const struct ismp_header *header)
{
	if (!mac_equal(&eth->dst, &ISMP_GROUP))
		return ISMP_BAD_DESTINATION;
	if (!is_station(&eth->src))
		return ISMP_BAD_SOURCE;
	if (ntohs(eth->type) != ETH_TYPE_ISMP ||
	    ntohs(header->type) != ISMP_TYPE_KEEPALIVE)
		return ISMP_OTHER_TYPE;
	return REASON_NONE;
}

static enum reason parse_body(const uint8_t *at, size_t len,
			      struct ismp_message *message)
{
	struct ismp_switch *sender = &message->sender;
	struct ismp_keepalive body;

	memcpy(&body, at, sizeof(body));
	sender->version = ntohs(body.version);
	if (sender->version != ISMP_VLANHELLO_VERSION)
		return REASON_NONE;

	sender->mac = body.switch_mac;
	sender->port_number = ntohl(body.switch_port);
	sender->ip.s_addr = body.switch_ip;
	sender->chassis_mac = body.chassis_mac;
	sender->chassis_ip.s_addr = body.chassis_ip;
	sender->type = ntohs(body.switch_type);
	sender->level = ntohl(body.level);
	sender->options = ntohl(body.options);
	message->entries = at + sizeof(body);
	message->count = ntohs(body.count);

	if (message->count > (len - sizeof(body)) / ISMP_ENTRY_LEN)
		return ISMP_BAD_COUNT;
	return is_station(&sender->mac) ? REASON_NONE : ISMP_BAD_SOURCE;
}

enum reason ismp_parse(const uint8_t *frame, size_t len,
		       struct ismp_message *message)
{
	size_t body = ETH_LEN + ISMP_HEADER_LEN;
	struct ismp_header header;
	struct eth_header eth;
	enum reason reason;

	if (len < body)
		return ISMP_TRUNCATED;
	memcpy(&eth, frame, sizeof(eth));
	memcpy(&header, frame + ETH_LEN, sizeof(header));
	reason = check_headers(&eth, &header);
	if (reason)
		return reason;

	*message = (struct ismp_message){
		.version = ntohs(header.version),
		.sender.source = eth.src,
		.sender.mac = eth.src,
		.sender.sequence = ntohs(header.sequence),
	};
	if (message->version != ISMP_VERSION)
		return REASON_NONE;

	/* The RFC gives no way to verify the authentication code. */
	body += header.code_len;
	if (len < body + sizeof(struct ismp_keepalive))
		return ISMP_TRUNCATED;
	return parse_body(frame + body, len - body, message);
}

enum ismp_listing ismp_listing(const struct ismp_message *message,
			       const struct mac *mac)
{
	struct ismp_entry entry;

	for (size_t i = 0; i < message->count; i++) {
		memcpy(&entry, message->entries + i * sizeof(entry),
		       sizeof(entry));
		if (!mac_equal(&entry.mac, mac))
			continue;
		/* The RFC names Incompatible and gives it no number. */
		if (ntohl(entry.state) != ISMP_ASSIGNED_NETWORK)
			return ISMP_LISTED_INCOMPATIBLE;
		return ISMP_LISTED;
	}
	return ISMP_UNLISTED;
}

static uint8_t *append(uint8_t *at, const void *data, size_t len)
{
	memcpy(at, data, len);
	return at + len;
}

static uint8_t *append_headers(uint8_t *at, const struct ismp_switch *sender)
{
	struct eth_header eth = { ISMP_GROUP, sender->source,
				  htons(ETH_TYPE_ISMP) };
	struct ismp_header header = {
		.version = htons(ISMP_VERSION),
		.type = htons(ISMP_TYPE_KEEPALIVE),
		.sequence = htons(sender->sequence),
	};

	return append(append(at, &eth, sizeof(eth)), &header, sizeof(header));
}

static uint8_t *append_body(uint8_t *at, const struct ismp_switch *sender,
			    size_t count)
{
	struct ismp_keepalive body = {
		.version = htons(sender->version),
		.switch_ip = sender->ip.s_addr,
		.switch_mac = sender->mac,
		.switch_port = htonl(sender->port_number),
		.chassis_mac = sender->chassis_mac,
		.chassis_ip = sender->chassis_ip.s_addr,
		.switch_type = htons(sender->type),
		.level = htonl(sender->level),
		.options = htonl(sender->options),
		.count = htons(count),
	};

	return append(at, &body, sizeof(body));
}

size_t ismp_build(uint8_t *frame, const struct ismp_switch *sender,
		  const struct mac *neighbors, size_t count)
{
	uint8_t *at = append_body(append_headers(frame, sender), sender, count);

	FOR_EACH(mac, neighbors, count) {
		struct ismp_entry entry = { *mac,
					    htonl(ISMP_ASSIGNED_NETWORK) };

		at = append(at, &entry, sizeof(entry));
	}
	if (!count)
		at = append(at, (uint8_t[EMPTY_PADDING]){ 0 }, EMPTY_PADDING);
	return at - frame;
}

size_t ismp_entries_within(unsigned mtu)
{
	if (mtu < ISMP_KEEPALIVE_LEN)
		return 0;
	return (mtu - ISMP_KEEPALIVE_LEN) / ISMP_ENTRY_LEN;
}
