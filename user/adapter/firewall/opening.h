/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Turning the kernel's forwarding on for the ports, and off again. It goes on
 * after the rule that confines it, and off before. That rule is how a later
 * controller knows that it is ours to turn off.
 */
#pragma once

#include "os/policy.h"
#include "port/port.h"

struct opening {
	int family;
	struct box *box;
	struct policy confined; /* as last planned, should others remove it */
	uint32_t forced[DP_MAX_PORTS]; /* the ifindex where a port forwards */
};

/* Whether forwarding in that scope is, or would be, our doing. */
bool opening_is_ours(const struct opening *o, const struct policy *found,
		     const char *scope);

/* Turns off what the `old` rules confine and the `wanted` ones do not. */
void opening_close(const struct policy *old, const struct policy *wanted);

/* The same for the rules last adopted, whose place `wanted` takes. */
void opening_adopt(struct opening *o, const struct policy *wanted);

/* Turns on what those confine. */
bool opening_open(struct opening *o, struct error *error);

/* For an interface that is no longer a port. */
void opening_forget(struct opening *o, uint32_t ifindex);
