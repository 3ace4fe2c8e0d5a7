/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/raw.h"

#include <errno.h>
#include <netinet/in.h>
#include <string.h>
#include <unistd.h>

enum { BUFFER_BYTES = 4 << 20, NETWORK_CONTROL = 0xc0 /* RFC 4594 3.2 */ };

struct envelope {
	struct msghdr header;
	struct iovec data;
	struct sockaddr_in6 peer;
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(
		sizeof(struct in6_pktinfo))];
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

static bool set(int fd, int level, int option, int value)
{
	return !setsockopt(fd, level, option, &value, sizeof(value));
}

int raw_open(int protocol, struct error *error)
{
	int fd = socket(AF_INET6, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC,
			protocol);

	if (fd >= 0 && set(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1) &&
	    set(fd, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, 0) &&
	    set(fd, IPPROTO_IPV6, IPV6_TCLASS, NETWORK_CONTROL) &&
	    set(fd, IPPROTO_IPV6, IPV6_FREEBIND,
		1) && /* to say goodbye from an address */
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
	struct cmsghdr *control;
	struct envelope e;

	envelope_init(&e, (void *)message, len);
	memcpy(&e.peer.sin6_addr, &path->dst, sizeof(path->dst));
	memcpy(&info.ipi6_addr, &path->src, sizeof(path->src));
	control = (struct cmsghdr *)e.control;
	control->cmsg_len = CMSG_LEN(sizeof(info));
	control->cmsg_level = IPPROTO_IPV6;
	control->cmsg_type = IPV6_PKTINFO;
	memcpy(CMSG_DATA(control), &info, sizeof(info));
	return sendmsg(fd, &e.header, 0) >= 0;
}

ssize_t raw_receive(int fd, struct raw_path *path, void *message, size_t size)
{
	struct in6_pktinfo info = { 0 };
	const struct cmsghdr *control;
	struct envelope e;
	ssize_t len;

	envelope_init(&e, message, size);
	len = recvmsg(fd, &e.header, 0);
	control = len < 0 ? NULL : CMSG_FIRSTHDR(&e.header);
	if (control && control->cmsg_type == IPV6_PKTINFO)
		memcpy(&info, CMSG_DATA(control), sizeof(info));
	memcpy(&path->src, &e.peer.sin6_addr, sizeof(path->src));
	memcpy(&path->dst, &info.ipi6_addr, sizeof(path->dst));
	path->ifindex = info.ipi6_ifindex;
	return len;
}
