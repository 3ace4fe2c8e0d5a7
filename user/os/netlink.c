/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/netlink.h"

#include <errno.h>
#include <linux/rtnetlink.h>
#include <string.h>

#include "lib/alloc.h"

enum { READS_PER_TURN = 1024 };

static struct mnl_socket *netlink_open(int bus, int flags)
{
	struct mnl_socket *socket = mnl_socket_open2(bus, SOCK_CLOEXEC | flags);
	int err;

	if (!socket || !mnl_socket_bind(socket, 0, MNL_SOCKET_AUTOPID))
		return socket;
	err = errno;
	mnl_socket_close(socket);
	errno = err;
	return NULL;
}

struct mnl_socket *netlink_subscribe(int bus, const int *groups, size_t count)
{
	struct mnl_socket *socket = netlink_open(bus, SOCK_NONBLOCK);

	for (size_t i = 0; socket && i < count; i++) {
		int group = groups[i], err;

		if (!mnl_socket_setsockopt(socket, NETLINK_ADD_MEMBERSHIP,
					   &group, sizeof(group)))
			continue;
		err = errno;
		mnl_socket_close(socket);
		errno = err;
		return NULL;
	}
	return socket;
}

bool netlink_drain(struct mnl_socket *socket, mnl_cb_t each, void *data)
{
	_Alignas(struct nlmsghdr) char buffer[NETLINK_REPLY_BYTES];

	for (int i = 0; i < READS_PER_TURN; i++) {
		ssize_t len = mnl_socket_recvfrom(socket, buffer,
						  sizeof(buffer));

		if (len < 0)
			return errno == EAGAIN;
		mnl_cb_run(buffer, len, 0, 0, each, data);
	}
	return true;
}

void *netlink_begin(union netlink_request *request, uint16_t type,
		    uint16_t flags, size_t size)
{
	memset(request, 0, sizeof(*request));
	mnl_nlmsg_put_header(request);
	request->header.nlmsg_type = type;
	request->header.nlmsg_flags = NLM_F_REQUEST | flags;
	return mnl_nlmsg_put_extra_header(&request->header, size);
}

/* A dump that fails half-way says so in its last message. */
static int dump_done(const struct nlmsghdr *message, void *data)
{
	const int *status = mnl_nlmsg_get_payload(message);

	(void)data;
	if (mnl_nlmsg_get_payload_len(message) < sizeof(*status) ||
	    *status >= 0)
		return MNL_CB_STOP;
	errno = -*status;
	return MNL_CB_ERROR;
}

static int acknowledged(const struct nlmsghdr *message, void *data)
{
	_Static_assert(offsetof(struct nlmsgerr, error) == 0,
		       "read as a status");
	return dump_done(message, data);
}

/*
 * A socket for each request, so that none can meet the rest of another's dump.
 */
int netlink_ask(int bus, union netlink_request *request, mnl_cb_t each,
		void *data)
{
	mnl_cb_t control[] = {
		[NLMSG_ERROR] = acknowledged, [NLMSG_DONE] = dump_done
	};
	struct mnl_socket *socket = netlink_open(bus, 0);
	char *reply;
	ssize_t result;
	int err;

	if (!socket)
		return errno;
	reply = xreallocarray(NULL, NETLINK_REPLY_BYTES, 1);
	result = mnl_socket_sendto(socket, request, request->header.nlmsg_len);
	while (result > 0) {
		result = mnl_socket_recvfrom(socket, reply,
					     NETLINK_REPLY_BYTES);
		if (result > 0)
			result = mnl_cb_run2(reply, result, 0, 0, each, data,
					     control, ARRAY_LEN(control));
	}
	err = result < 0 ? errno : 0;
	free(reply);
	mnl_socket_close(socket);
	return err;
}

static const struct nlattr *find(const void *attributes, size_t len,
				 uint16_t type, size_t size)
{
	const char *end = (const char *)attributes + len;

	for (const struct nlattr *attr = attributes;
	     mnl_attr_ok(attr, (int)(end - (const char *)attr));
	     attr = mnl_attr_next(attr))
		if (mnl_attr_get_type(attr) == type)
			return mnl_attr_get_payload_len(attr) >= size ? attr :
									NULL;
	return NULL;
}

const struct nlattr *netlink_attr(const struct nlmsghdr *message,
				  size_t header_size, uint16_t type,
				  size_t size)
{
	size_t len = mnl_nlmsg_get_payload_len(message);

	if (len < MNL_ALIGN(header_size))
		return NULL;
	return find(mnl_nlmsg_get_payload_offset(message, header_size),
		    len - MNL_ALIGN(header_size), type, size);
}

const struct nlattr *netlink_nested(const struct nlattr *nest, uint16_t type,
				    size_t size)
{
	return nest ? find(mnl_attr_get_payload(nest),
			   mnl_attr_get_payload_len(nest), type, size) :
		      NULL;
}

uint32_t netlink_u32(const struct nlattr *attr)
{
	return attr && !mnl_attr_validate(attr, MNL_TYPE_U32) ?
		       mnl_attr_get_u32(attr) :
		       0;
}

const char *netlink_string(const struct nlattr *attr)
{
	return attr && !mnl_attr_validate(attr, MNL_TYPE_NUL_STRING) ?
		       mnl_attr_get_str(attr) :
		       "";
}

void netlink_copy(void *to, size_t size, const struct nlattr *attr)
{
	if (attr && mnl_attr_get_payload_len(attr) == size)
		memcpy(to, mnl_attr_get_payload(attr), size);
}

void netlink_address(struct ip6 *to, const struct nlattr *attr)
{
	if (attr && mnl_attr_get_payload_len(attr) == sizeof(struct ip4))
		*to = ip4_mapped(mnl_attr_get_payload(attr));
	else
		netlink_copy(to, sizeof(*to), attr);
}

void netlink_gateway(struct ip6 *to, const struct nlattr *gateway,
		     const struct nlattr *via)
{
	struct netlink_via other = { 0 };

	netlink_copy(&other, sizeof(other), via);
	memcpy(to, other.address, sizeof(*to));
	netlink_address(to, gateway);
}

bool netlink_next_hop(const struct nlattr *multipath, struct netlink_hop *hop)
{
	size_t len = multipath ? mnl_attr_get_payload_len(multipath) : 0;
	const struct rtnexthop *raw;

	if (hop->next + sizeof(*raw) > len)
		return false;
	raw = (const void *)((const char *)mnl_attr_get_payload(multipath) +
			     hop->next);
	if (raw->rtnh_len < sizeof(*raw) || hop->next + raw->rtnh_len > len)
		return false;
	*hop = (struct netlink_hop){
		.ifindex = raw->rtnh_ifindex,
		.dead = raw->rtnh_flags & RTNH_F_DEAD,
		.next = hop->next + RTNH_ALIGN(raw->rtnh_len),
	};
	len = raw->rtnh_len - sizeof(*raw);
	netlink_gateway(&hop->gateway, find(raw + 1, len, RTA_GATEWAY, 0),
			find(raw + 1, len, RTA_VIA, 0));
	return true;
}
