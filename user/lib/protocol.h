/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Names for upper-layer protocols and their messages. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct protocol_text {
	char s[24];
};

/* Each gives the number where it knows no name. */
struct protocol_text protocol_text(uint8_t protocol);

/* Empty unless the protocol's messages begin with a type. */
struct protocol_text protocol_type_text(uint8_t protocol, uint8_t type);

/* Whether its header begins with a source and a destination port. */
bool protocol_has_ports(uint8_t protocol);
