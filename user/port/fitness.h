/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * What an interface is fit for, by the look of it: for both `run` and `check`.
 */
#pragma once

#include "config/config.h"
#include "port/iface.h"

/* Whether the port's interface, if it is there, can do the job. */
bool fitness_is_usable(const struct config *config,
		       const struct config_port *port,
		       const struct ifaces *ifaces, struct error *why);

/* Why the port does without XDP, or NULL. */
const char *fitness_against_xdp(const struct config *config,
				const struct config_port *port,
				const struct ifaces *ifaces);

/* Whether an XDP program that is there may stay, although it is not used. */
bool fitness_keeps_idle_xdp(const struct config *config, struct iface *iface);

/* Whether the port gets solicitations for others only if it is promiscuous. */
bool fitness_needs_promiscuous(const struct config_port *port,
			       struct iface *iface);
