/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Having the hosts of a proxied link report again.
 *
 * Reports do not cross a port that is not forwarding, and a snooping switch
 * forgets the groups of a port that loses its carrier. The hosts know of
 * neither. So when a way opens, they get General Queries that change no
 * election, as from a switch whose topology has changed (RFC 4541 2.1.1).
 * This serves others' tables, so it is done with or without snooping.
 */
#pragma once

#include "proto/mld/ops.h"

/*
 * The highest link-local address, which loses every election. RFC 4541 would
 * have ::, but hosts ignore such a Query (RFC 3810 5.1.14).
 */
#define MLD_NO_CANDIDATE                                                       \
	((struct ip6){ { 0xfe, 0x80, [8] = 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, \
			 0xff, 0xff } })

struct mld_prompter;

/* Of `ops`, which must outlive it, only send() and count() are used. */
struct mld_prompter *mld_prompter_new(struct timers *timers, unsigned upstream,
				      const struct mld_ops *ops, void *ctx);
void mld_prompter_free(struct mld_prompter *prompter);

/* Call it whenever a port may have begun or ceased to forward. */
void mld_prompter_set_port(struct mld_prompter *prompter, unsigned port,
			   bool forwards);

/* Takes any whole IPv6 packet from the port, to learn who the querier is. */
void mld_prompter_hear(struct mld_prompter *prompter, unsigned port,
		       const uint8_t *packet, size_t len);
