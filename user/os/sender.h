/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A packet socket that only sends, and never blocks. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "lib/log.h"
#include "wire.h"

/* Returns the socket, or -1. */
int sender_open(struct error *error);

/* Asks for frames to any address, for as long as the socket is open. */
void sender_overhear(int fd, uint32_t ifindex, bool on);

/* The kernel adds the link-layer header, if the device has one. */
struct sender_target {
	uint32_t ifindex;
	uint32_t mark;
	uint16_t type;
	struct mac lladdr;
};

bool sender_send(int fd, const struct sender_target *to, const void *packet,
		 size_t len);
