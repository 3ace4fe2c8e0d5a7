/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The state of MLD's adapter. */
#pragma once

#include "adapter/adapter.h"
#include "proto/mld/domain.h"
#include "proto/mld/prompt.h"

/* The context of the protocol's outputs. */
struct mld_adapter_domain {
	struct mld_adapter *adapter;
	struct mld_domain *mld;
	struct mld_prompter *prompter; /* NULL unless it is a proxied link */
	uint16_t id;
};

struct mld_adapter_port {
	struct mld_router *router; /* NULL unless it runs MLD, or is silent */
	bool silent; /* it has PIM and no MLD, so its router has only pins */
	enum mld_standing standing;
	uint32_t carrier_ups; /* as last published */
};

struct mld_adapter {
	const struct adapter_host *host;
	struct box *box;
	struct mld_env env;
	struct mld_adapter_domain *domains[DP_ROUTED_DOMAIN + 1]; /* by id */
	struct mld_adapter_port ports[DP_MAX_PORTS];
};

static inline struct mld_router *router_of(const struct mld_adapter *a,
					   const struct port *port)
{
	return a->ports[port->id].router;
}

static inline bool is_proxy_upstream(const struct port *port)
{
	return port->config->role == ROLE_UPSTREAM &&
	       !config_is_proxied(port->config);
}
