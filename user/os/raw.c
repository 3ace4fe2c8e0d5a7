/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/raw.h"

#include <errno.h>
#include <netinet/in.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <linux/errqueue.h> /* needs time.h */

enum { BUFFER_BYTES = 4 << 20, ERRORS_PER_TURN = 256, CONTROL_BYTES = 256 };

struct envelope {
	struct msghdr header;
	struct iovec data;
	struct sockaddr_in6 peer;
	_Alignas(struct cmsghdr) char control[CONTROL_BYTES];
};

static void envelope_init(struct envelope *e, void *message, size_t len)
{
	*e = (struct envelope){
		.header = { .msg_name = &e->peer,
			    .msg_namelen = sizeof(e->peer),
			    .msg_iov = &e->data,
			    .msg_iovlen = 1,
			    .msg_control = e->control,
			    .msg_controllen = sizeof(e->control) },
		.data = { message, len },
		.peer.sin6_family = AF_INET6,
	};
}

/* Returns where the next one goes. */
static char *put_control(char *at, int type, const void *value, size_t len)
{
	struct cmsghdr *control = (struct cmsghdr *)at;

	control->cmsg_len = CMSG_LEN(len);
	control->cmsg_level = IPPROTO_IPV6;
	control->cmsg_type = type;
	memcpy(CMSG_DATA(control), value, len);
	return at + CMSG_SPACE(len);
}

static void get_control(struct envelope *e, int type, void *value, size_t len)
{
	for (struct cmsghdr *control = CMSG_FIRSTHDR(&e->header); control;
	     control = CMSG_NXTHDR(&e->header, control))
		if (control->cmsg_type == type)
			memcpy(value, CMSG_DATA(control), len);
}

static bool set(int fd, int level, int option, int value)
{
	return !setsockopt(fd, level, option, &value, sizeof(value));
}

int raw_open(int protocol, struct error *error)
{
	int fd = socket(AF_INET6, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC,
			protocol);

	if (fd >= 0 && set(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1) &&
	    set(fd, IPPROTO_IPV6, IPV6_RECVTCLASS, 1) &&
	    set(fd, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, 1) &&
	    /* Without it the kernel ignores Packet Too Big. */
	    set(fd, IPPROTO_IPV6, IPV6_RECVERR, 1) &&
	    set(fd, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, 0) &&
	    /* To say goodbye from an address that has gone. */
	    set(fd, IPPROTO_IPV6, IPV6_FREEBIND, 1) &&
	    set(fd, SOL_SOCKET, SO_RCVBUFFORCE, BUFFER_BYTES) &&
	    set(fd, SOL_SOCKET, SO_SNDBUFFORCE, BUFFER_BYTES))
		return fd;
	fail(error, "cannot open a raw IPv6 socket: %s", strerror(errno));
	if (fd >= 0)
		close(fd);
	return -1;
}

bool raw_listen(int fd, uint32_t ifindex, const struct ip6 *group, bool join)
{
	struct ipv6_mreq request = { .ipv6mr_interface = ifindex };

	memcpy(&request.ipv6mr_multiaddr, group, sizeof(*group));
	return !setsockopt(fd, IPPROTO_IPV6,
			   join ? IPV6_JOIN_GROUP : IPV6_LEAVE_GROUP, &request,
			   sizeof(request));
}

bool raw_send(int fd, const struct raw_path *path, const void *message,
	      size_t len)
{
	struct in6_pktinfo info = { .ipi6_ifindex = path->ifindex };
	int traffic_class = path->traffic_class;
	int hop_limit = path->hop_limit;
	struct envelope e;
	char *next;

	envelope_init(&e, (void *)message, len);
	memcpy(&e.peer.sin6_addr, &path->dst, sizeof(path->dst));
	memcpy(&info.ipi6_addr, &path->src, sizeof(path->src));
	next = put_control(e.control, IPV6_PKTINFO, &info, sizeof(info));
	next = put_control(next, IPV6_TCLASS, &traffic_class,
			   sizeof(traffic_class));
	if (hop_limit)
		next = put_control(next, IPV6_HOPLIMIT, &hop_limit,
				   sizeof(hop_limit));
	e.header.msg_controllen = next - e.control;
	/* The first try may only bring the news of an earlier ICMP error. */
	for (int tries = 0; tries < 2; tries++)
		if (sendmsg(fd, &e.header, 0) >= 0)
			return true;
	return false;
}

ssize_t raw_receive(int fd, struct raw_path *path, void *message, size_t size)
{
	struct in6_pktinfo info = { 0 };
	int traffic_class = 0, hop_limit = 0;
	struct envelope e;
	ssize_t len;

	envelope_init(&e, message, size);
	len = recvmsg(fd, &e.header, 0);
	if (len < 0)
		return -1;
	get_control(&e, IPV6_PKTINFO, &info, sizeof(info));
	get_control(&e, IPV6_TCLASS, &traffic_class, sizeof(traffic_class));
	get_control(&e, IPV6_HOPLIMIT, &hop_limit, sizeof(hop_limit));
	memcpy(&path->src, &e.peer.sin6_addr, sizeof(path->src));
	memcpy(&path->dst, &info.ipi6_addr, sizeof(path->dst));
	path->ifindex = info.ipi6_ifindex;
	path->traffic_class = traffic_class;
	path->hop_limit = hop_limit;
	return len;
}

bool raw_take_errors(int fd)
{
	bool too_big = false;

	for (int i = 0; i < ERRORS_PER_TURN; i++) {
		struct sock_extended_err error = { 0 };
		struct envelope e;

		envelope_init(&e, NULL, 0);
		if (recvmsg(fd, &e.header, MSG_ERRQUEUE) < 0)
			break;
		get_control(&e, IPV6_RECVERR, &error, sizeof(error));
		too_big |= error.ee_errno == EMSGSIZE;
	}
	return too_big;
}
