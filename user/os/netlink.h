/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Asking the kernel over netlink, and taking its answers apart. */
#pragma once

#include <libmnl/libmnl.h>
#include <stdint.h>

#include "ipv4.h"
#include "lib/addr.h"
#include "lib/log.h"

enum { NETLINK_REQUEST_BYTES = 1024, NETLINK_REPLY_BYTES = 64 * 1024 };

union netlink_request {
	struct nlmsghdr header;
	char bytes[NETLINK_REQUEST_BYTES];
};

/* A socket that does not block, for those groups. NULL and errno on failure. */
struct mnl_socket *netlink_subscribe(int bus, const int *groups, size_t count);

/* Passes some waiting news to `each`. False if any was lost. */
bool netlink_drain(struct mnl_socket *socket, mnl_cb_t each, void *data);

/* Starts a request, and returns its zeroed family header of `size` octets. */
void *netlink_begin(union netlink_request *request, uint16_t type,
		    uint16_t flags, size_t size);

/*
 * Sends a request that asks for a dump or an acknowledgement, and passes each
 * reply to `each`. Returns 0 or an errno: EINTR if the table changed meanwhile.
 */
int netlink_ask(int bus, union netlink_request *request, mnl_cb_t each,
		void *data);

/* The attribute of that type, if it holds at least `size` octets. */
const struct nlattr *netlink_attr(const struct nlmsghdr *message,
				  size_t header_size, uint16_t type,
				  size_t size);
const struct nlattr *netlink_nested(const struct nlattr *nest, uint16_t type,
				    size_t size);

/* Each takes NULL, and gives 0 or "" for it. */
uint32_t netlink_u32(const struct nlattr *attr);
const char *netlink_string(const struct nlattr *attr);

/* Leaves `to` as it is unless there is an attribute of just that size. */
void netlink_copy(void *to, size_t size, const struct nlattr *attr);

/* The same for an address of either family. IPv4 is mapped. */
void netlink_address(struct ip6 *to, const struct nlattr *attr);

/* RTA_VIA: the IPv6 gateway of an IPv4 route. */
struct netlink_via {
	uint16_t family;
	uint8_t address[sizeof(struct ip6)];
};

/* From whichever of RTA_GATEWAY and RTA_VIA is there, or ::. */
void netlink_gateway(struct ip6 *to, const struct nlattr *gateway,
		     const struct nlattr *via);

struct netlink_hop {
	uint32_t ifindex;
	struct ip6 gateway; /* :: for none */
	bool dead;
	size_t next; /* the offset of the one after it */
};

/* Moves `hop`, which starts zeroed, through an RTA_MULTIPATH or NULL. */
bool netlink_next_hop(const struct nlattr *multipath, struct netlink_hop *hop);
