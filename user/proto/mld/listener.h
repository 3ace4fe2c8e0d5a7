/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The listener part of MLD on one port (RFC 2710 5; RFC 3810 6 and 8.2). */
#pragma once

#include "proto/mld/message.h"
#include "proto/mld/params.h"

struct mld_listener;

/* `out` must outlive the listener, which follows its address and MTU. */
struct mld_listener *mld_listener_new(const struct mld_env *env,
				      const struct mld_params *params,
				      const struct mld_output *out);

/* Leaves every group first, with one message and at once. */
void mld_listener_free(struct mld_listener *listener);

void mld_listener_configure(struct mld_listener *listener,
			    const struct mld_params *params);

/* The address has come, gone or changed: report everything afresh. */
void mld_listener_restart(struct mld_listener *listener);

/*
 * Sets the filter for a group; INCLUDE({}) leaves it. The caller keeps within
 * the quotas of `env`, and what awaits sending is bounded by them too.
 */
void mld_listener_set(struct mld_listener *listener, const struct ip6 *group,
		      bool exclude, const struct mld_list *sources);

/* Reports the group's filter again, if it has one. */
void mld_listener_restate(struct mld_listener *listener,
			  const struct ip6 *group);

/* Drops the group without leaving it. */
void mld_listener_forget(struct mld_listener *listener,
			 const struct ip6 *group);

void mld_listener_hear(struct mld_listener *listener,
		       const struct mld_message *message);
