/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/sender.h"

#include <arpa/inet.h>
#include <errno.h>
#include <linux/if_packet.h>
#include <string.h>
#include <sys/socket.h>

enum { SEND_BUFFER_BYTES = 2 << 20 };

int sender_open(struct error *error)
{
	int fd = socket(AF_PACKET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC,
			0);
	int size = SEND_BUFFER_BYTES;

	if (fd < 0)
		fail(error,
		     "cannot open a packet socket: %s; the kernel needs CONFIG_PACKET",
		     strerror(errno));
	else /* all ports share it, so that a slow one should not fill it */
		setsockopt(fd, SOL_SOCKET, SO_SNDBUFFORCE, &size, sizeof(size));
	return fd;
}

void sender_overhear(int fd, uint32_t ifindex, bool on)
{
	struct packet_mreq request = { .mr_ifindex = (int)ifindex,
				       .mr_type = PACKET_MR_PROMISC };

	setsockopt(fd, SOL_PACKET,
		   on ? PACKET_ADD_MEMBERSHIP : PACKET_DROP_MEMBERSHIP,
		   &request, sizeof(request));
}

bool sender_send(int fd, const struct sender_target *to, const void *packet,
		 size_t len)
{
	/*
	 * The kernel wants room for the device's kind, as ip6tnl's 16 octets.
	 */
	union {
		struct sockaddr_storage room;
		struct sockaddr_ll ll;
	} address = { .ll = {
			      .sll_family = AF_PACKET,
			      .sll_protocol = htons(to->type),
			      .sll_ifindex = (int)to->ifindex,
			      .sll_halen = sizeof(to->lladdr),
		      } };
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(to->mark))] = {
		0
	};
	struct msghdr message = {
		.msg_name = &address,
		.msg_namelen = sizeof(address),
		.msg_iov = &(struct iovec){ (void *)packet, len },
		.msg_iovlen = 1,
		.msg_control = control,
		.msg_controllen = sizeof(control),
	};
	struct cmsghdr *mark = CMSG_FIRSTHDR(&message);

	memcpy(address.ll.sll_addr, &to->lladdr, sizeof(to->lladdr));
	mark->cmsg_len = CMSG_LEN(sizeof(to->mark));
	mark->cmsg_level = SOL_SOCKET;
	mark->cmsg_type = SO_MARK;
	memcpy(CMSG_DATA(mark), &to->mark, sizeof(to->mark));
	return sendmsg(fd, &message, 0) >= 0;
}
