/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "lib/ip4.h"

#include <arpa/inet.h>
#include <netinet/ip_icmp.h>

#include "lib/alloc.h"

#define AT(field) offsetof(struct ip4_header, field)

enum { FRAGMENT_UNIT = 8 };

static size_t header_len(const uint8_t *packet)
{
	return (size_t)(*packet & 0x0f) * 4;
}

static void seal_header(uint8_t *packet, size_t len)
{
	put16(packet + AT(len), len);
	put16(packet + AT(checksum), 0);
	put16(packet + AT(checksum), checksum_of(packet, header_len(packet)));
}

bool ip4_parse(const uint8_t *packet, size_t len, struct packet_view *view)
{
	uint16_t fragment;

	if (len < IP4_LEN || !packet_is_ip4(packet))
		return false;
	/* Above 64 KiB the length field is zero. */
	if (get16(packet + AT(len)) && len > get16(packet + AT(len)))
		len = get16(packet + AT(len));
	if (header_len(packet) < IP4_LEN || header_len(packet) > len)
		return false;
	fragment = get16(packet + AT(fragment));
	*view = (struct packet_view){
		.ip.src = get_ip4(packet + AT(src)),
		.ip.dst = get_ip4(packet + AT(dst)),
		.ip.next = packet[AT(protocol)],
		.protocol = packet[AT(protocol)],
		.payload = packet + header_len(packet),
		.len = len - header_len(packet),
	};
	if (fragment & (IP4_FRAGMENT_OFFSET | IP4_MORE_FRAGMENTS))
		view->ip.next = NEXT_FRAGMENT;
	if (fragment & IP4_FRAGMENT_OFFSET)
		view->protocol = NEXT_NONE;
	return true;
}

bool ip_parse(const uint8_t *packet, size_t len, struct packet_view *view)
{
	return len && (packet_is_ip4(packet) ? ip4_parse(packet, len, view) :
					       packet_parse(packet, len, view));
}

void ip_finish_checksum(uint8_t *packet, size_t len)
{
	struct packet_view view;

	if (ip_parse(packet, len, &view))
		packet_finish_view(packet, &view);
}

bool ip4_may_fragment(const uint8_t *packet)
{
	return !(get16(packet + AT(fragment)) & IP4_DONT_FRAGMENT);
}

bool ip4_deserves_error(const struct packet_view *view)
{
	if (ip6_is_unspecified(&view->ip.src) || view->protocol == NEXT_NONE ||
	    !ip4_may_be_source(&view->ip.dst))
		return false;
	return view->protocol != NEXT_ICMP4 ||
	       (view->len && ICMP_INFOTYPE(*view->payload));
}

size_t ip4_put_too_big(uint8_t error[IP4_ERROR_LEN], const struct ip6 *src,
		       uint32_t mtu, const uint8_t *packet, size_t len)
{
	const size_t headers = IP4_LEN + ICMP_MINLEN;
	size_t total = headers + len < IP4_ERROR_LEN ? headers + len :
						       IP4_ERROR_LEN;
	struct ip4_header ip = {
		.version = IP4_VERSION | IP4_LEN / 4,
		.fragment = htons(IP4_DONT_FRAGMENT),
		.ttl = IPDEFTTL,
		.protocol = NEXT_ICMP4,
		.src = ip4_of(src),
	};
	uint8_t *icmp = error + IP4_LEN;

	memcpy(&ip.dst, packet + AT(src), sizeof(ip.dst));
	memcpy(error, &ip, sizeof(ip));
	seal_header(error, total);
	put32(icmp, ICMP_DEST_UNREACH << 24 | ICMP_FRAG_NEEDED << 16);
	put32(icmp + offsetof(struct icmp_header, mtu), mtu & 0xffff);
	memcpy(error + headers, packet, total - headers);
	put16(icmp + offsetof(struct icmp_header, checksum),
	      checksum_of(icmp, total - IP4_LEN));
	return total;
}

/* Blanks those that only the first fragment has. False if they are damaged. */
static bool keep_copied_options(uint8_t *header)
{
	size_t end = header_len(header), len;

	for (size_t at = IP4_LEN; at < end && header[at] != IPOPT_END;
	     at += len) {
		len = 1;
		if (header[at] == IPOPT_NOP)
			continue;
		len = at + 1 < end ? header[at + 1] : 0;
		if (len < 2 || len > end - at)
			return false;
		if (!IPOPT_COPIED(header[at]))
			memset(header + at, IPOPT_NOP, len);
	}
	return true;
}

/* A new checksum must not vouch for a header that came with a wrong one. */
static bool is_sound(const uint8_t *packet, const struct packet_view *view)
{
	size_t len = header_len(packet) + view->len;
	size_t offset = get16(packet + AT(fragment)) & IP4_FRAGMENT_OFFSET;

	return len == get16(packet + AT(len)) && view->len &&
	       offset * FRAGMENT_UNIT + len <= IP_MAXPACKET &&
	       !checksum_of(packet, header_len(packet));
}

bool ip4_fragment(const uint8_t *packet, size_t len, uint32_t mtu,
		  void (*send)(void *ctx, const uint8_t *fragment, size_t len),
		  void *ctx)
{
	uint8_t later[IP4_MAX_HEADER_LEN], *fragment;
	struct packet_view view;
	size_t header, most;
	uint16_t place;

	if (!ip4_parse(packet, len, &view) || !is_sound(packet, &view) ||
	    mtu < IP4_MIN_MTU)
		return false;
	header = header_len(packet);
	memcpy(later, packet, header);
	if (!keep_copied_options(later))
		return false;
	most = (mtu - header) / FRAGMENT_UNIT * FRAGMENT_UNIT;
	place = get16(packet + AT(fragment));
	fragment = xcalloc(1, len);
	for (size_t at = 0; at < view.len; at += most) {
		bool more = view.len - at > most;
		size_t size = more ? most : view.len - at;

		memcpy(fragment, at ? later : packet, header);
		memcpy(fragment + header, view.payload + at, size);
		put16(fragment + AT(fragment),
		      (place + at / FRAGMENT_UNIT) |
			      (more ? IP4_MORE_FRAGMENTS : 0));
		seal_header(fragment, header + size);
		send(ctx, fragment, header + size);
	}
	free(fragment);
	return true;
}

struct arp_message arp_request(const struct mac *lladdr,
			       const struct ip6 *sender,
			       const struct ip6 *target)
{
	return (struct arp_message){
		.hardware = htons(ARP_ETHERNET),
		.protocol = htons(ETH_TYPE_IP4),
		.hardware_len = sizeof(struct mac),
		.protocol_len = sizeof(struct ip4),
		.operation = htons(ARP_REQUEST),
		.sender_lladdr = *lladdr,
		.sender = ip4_of(sender),
		.target = ip4_of(target),
	};
}
