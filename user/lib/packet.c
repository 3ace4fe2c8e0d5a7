/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "lib/packet.h"

#include <arpa/inet.h>

enum {
	TCP_CHECKSUM_AT = 16,
	UDP_CHECKSUM_AT = 6,
	EXTENSION_MIN_LEN = 8,
	ERROR_HOP_LIMIT = 64,
};

bool packet_parse(const uint8_t *packet, size_t len, struct packet_view *view)
{
	size_t off = IP6_LEN, claimed;

	if (len < IP6_LEN)
		return false;
	memcpy(&view->ip, packet, IP6_LEN);
	claimed = IP6_LEN + (size_t)ntohs(view->ip.payload_len);
	if (len > claimed)
		len = claimed;

	view->protocol = view->ip.next;
	while (ip6_is_extension(view->protocol)) {
		const uint8_t *header = packet + off;

		if (off + EXTENSION_MIN_LEN > len)
			return false;
		off += ip6_extension_len(view->protocol, header[1]);
		if (off > len)
			return false;
		if (view->protocol == NEXT_FRAGMENT &&
		    get16(header + 2) & IP6_FRAGMENT_OFFSET)
			view->protocol = NEXT_NONE;
		else
			view->protocol = header[0];
	}
	view->payload = packet + off;
	view->len = len - off;
	return true;
}

static uint64_t sum_words(const uint8_t *data, size_t len)
{
	uint64_t sum = len % 2 ? data[len - 1] << 8 : 0;

	for (size_t i = 0; i + 1 < len; i += 2)
		sum += get16(data + i);
	return sum;
}

static uint64_t sum_pseudo_header(const struct ip6 *src, const struct ip6 *dst,
				  uint8_t protocol, size_t len)
{
	return sum_words(src->b, sizeof(*src)) +
	       sum_words(dst->b, sizeof(*dst)) + len + protocol;
}

uint16_t packet_checksum(const struct ip6 *src, const struct ip6 *dst,
			 uint8_t protocol, const void *message, size_t len)
{
	return ~checksum_fold(sum_pseudo_header(src, dst, protocol, len) +
			      sum_words(message, len));
}

uint16_t checksum_of(const void *data, size_t len)
{
	return ~checksum_fold(sum_words(data, len));
}

void packet_put_header(uint8_t *packet, const struct ip6 *src,
		       const struct ip6 *dst, uint8_t next, uint8_t hop_limit,
		       size_t payload_len)
{
	struct ip6_header ip = {
		.version = IP6_VERSION,
		.payload_len = htons(payload_len),
		.next = next,
		.hop_limit = hop_limit,
		.src = *src,
		.dst = *dst,
	};

	memcpy(packet, &ip, sizeof(ip));
}

/*
 * Such a packet has the sum of the pseudo-header in its checksum field. One
 * whose true checksum happens to be that sum gets the same value again.
 */
void packet_finish_view(uint8_t *packet, const struct packet_view *view)
{
	uint16_t checksum;
	uint8_t *field;
	size_t at;

	if (view->protocol != NEXT_TCP && view->protocol != NEXT_UDP)
		return;
	at = view->protocol == NEXT_TCP ? TCP_CHECKSUM_AT : UDP_CHECKSUM_AT;
	if (view->len < at + 2 || view->ip.next == NEXT_FRAGMENT)
		return;
	field = packet + (view->payload - packet) + at;
	if (get16(field) !=
	    checksum_fold(sum_pseudo_header(&view->ip.src, &view->ip.dst,
					    view->protocol, view->len)))
		return;
	checksum = ~checksum_fold(sum_words(view->payload, view->len));
	put16(field, checksum ? checksum : 0xffff);
}

bool packet_deserves_error(const struct packet_view *view)
{
	return !ip6_is_unspecified(&view->ip.src) &&
	       !(view->protocol == NEXT_ICMP && view->len &&
		 (*view->payload < ICMP_FIRST_INFO ||
		  *view->payload == ND_REDIRECT));
}

/* RFC 4443 3.2 */
size_t packet_put_too_big(uint8_t error[IP6_MIN_MTU], const struct ip6 *src,
			  uint32_t mtu, const uint8_t *packet, size_t len)
{
	const size_t headers = IP6_LEN + sizeof(struct icmp_header);
	struct ip6 dst = get_ip6(packet + offsetof(struct ip6_header, src));
	size_t total = headers + len < IP6_MIN_MTU ? headers + len :
						     IP6_MIN_MTU;
	uint8_t *icmp = error + IP6_LEN;

	packet_put_header(error, src, &dst, NEXT_ICMP, ERROR_HOP_LIMIT,
			  total - IP6_LEN);
	put32(icmp, (uint32_t)ICMP_TOO_BIG << 24);
	put32(icmp + offsetof(struct icmp_header, mtu), mtu);
	memcpy(error + headers, packet, total - headers);
	put16(icmp + offsetof(struct icmp_header, checksum),
	      packet_checksum(src, &dst, NEXT_ICMP, icmp, total - IP6_LEN));
	return total;
}
