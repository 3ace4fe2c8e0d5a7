/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* MLD's outputs. */
#pragma once

#include "adapter/mld/internal.h"

/*
 * On a link MLD makes the routes itself. Elsewhere it only tells of listeners.
 * The context of both is a `struct mld_adapter_domain`.
 */
extern const struct mld_ops mld_link_outputs, mld_routed_outputs;

/* For a prompter, with the same context. */
extern const struct mld_ops mld_prompt_outputs;

/* The ICMPv6 type of a packet, or 0 if it has none. */
uint8_t mld_packet_type(const uint8_t *packet, size_t len);
