/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What hosts are told, from the configuration and the upstream interface. */
#pragma once

#include "adapter/ndproxy/internal.h"

/* Brings the data plane up to date for one port, before it relays an RA. */
void ndproxy_offer_port(struct ndproxy_adapter *a, const struct port *port);
void ndproxy_offer_forget(struct ndproxy_adapter *a, const struct port *port);

/* A hook of the box. It also has to follow each change of the routes. */
void ndproxy_offer_sync(void *ctx);

/* An output of the protocol. */
void ndproxy_offer_report(void *ctx);
