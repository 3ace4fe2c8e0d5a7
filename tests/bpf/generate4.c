/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "bpf/generate4.h"

#include "bpf/world4.h"

static const struct node {
	const char *address, *lladdr;
	unsigned port;
} nodes[] = {
	{ ROUTER4, MAC_ROUTER, UP }, { FAR4, MAC_ROUTER, UP },
	{ HOST_A4, MAC_A, LAN1 },    { HOST_B4, MAC_B, LAN2 },
	{ NEW4, MAC_NEW, LAN2 },     { NOBODY, MAC_NEW, LAN1 },
};

static const char *const destinations[] = {
	ROUTER4, HOST_A4, HOST_A4,    HOST_B4,	HOST_B4, NEW4,
	FAR4,	 BOX4,	  SUBNET_ALL, EVERYONE, NOBODY,	 (V4("224.0.0.251")),
};

static struct frame packet_of(struct rng *rng, const struct node *sender)
{
	static const size_t sizes[] = { 28, 29, 100, 1400, 1401 };
	const char *dst = PICK(rng, destinations);
	uint8_t kind = 1 + rng_up_to(rng, 1);
	bool flag = one_in(rng, 2);

	switch (rng_up_to(rng, 2)) {
	case 0:
		return pkt_arp(kind, sender->lladdr, sender->address,
			       flag ? MAC_NONE : rig_lladdr(sender->port), dst);
	case 1:
		return pkt_udp4(sender->address, dst, flag ? DONT_FRAGMENT : 0,
				PICK(rng, sizes));
	default:
		return pkt_dhcp(sender->address, dst, kind,
				flag ? DHCP4_BROADCAST : 0, MAC_NEW, "ff");
	}
}

struct sighting generate_frame4(struct rng *rng)
{
	const struct node *sender = &PICK(rng, nodes);
	unsigned port = one_in(rng, 5) ? rng_up_to(rng, LAN2) : sender->port;
	struct frame packet = packet_of(rng, sender);
	struct sighting in = (one_in(rng, 4) ? shout : from4)(sender->lladdr,
							      port, packet);

	if (one_in(rng, 6)) {
		size_t at = ETH_LEN + rng_up_to(rng, 27);

		in.frame.b[at] ^= 1 << rng_up_to(rng, 7);
	}
	if (one_in(rng, 20))
		in.frame = frame_resize(in.frame,
					ETH_LEN + 1 + rng_up_to(rng, 59));
	return in;
}
