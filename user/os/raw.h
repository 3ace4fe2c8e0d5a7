/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * A raw IPv6 socket for one protocol. The kernel routes and fragments for it.
 */
#pragma once

#include <sys/types.h>

#include "lib/addr.h"
#include "lib/log.h"

struct raw_path {
	struct ip6 src;
	struct ip6 dst;
	uint32_t ifindex; /* 0 to send by the routes */
	uint8_t traffic_class;
	uint8_t hop_limit; /* 0 to send with the usual one */
};

/* Returns the socket, or -1. Multicast leaves with a hop limit of 1. */
int raw_open(int protocol, struct error *error);
bool raw_listen(int fd, uint32_t ifindex, const struct ip6 *group, bool join);
bool raw_send(int fd, const struct raw_path *path, const void *message,
	      size_t len);

/* Returns the length of the message, or -1 if none waits. */
ssize_t raw_receive(int fd, struct raw_path *path, void *message, size_t size);

/*
 * Takes ICMP errors off the socket, which is readable while there are any.
 * Returns whether one has taught the kernel the MTU of a path.
 */
bool raw_take_errors(int fd);
