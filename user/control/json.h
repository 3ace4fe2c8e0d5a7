/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Values as `show` and `monitor` give them. */
#pragma once

#include <jansson.h>

#include "port/box.h"

json_t *json_text(const char *text); /* from any bytes; null for none */
json_t *json_seconds(msec_t duration); /* null for NEVER */
json_t *json_ip6(const struct ip6 *address); /* null for NULL and :: */
json_t *json_port(const struct box *box, unsigned id); /* null for no port */
json_t *json_ports(const struct box *box, const struct port_set *ports);

const char *reason_name(unsigned reason);
