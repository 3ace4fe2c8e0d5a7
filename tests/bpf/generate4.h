/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Random IPv4, ARP and DHCP between the nodes of world4.h, some of it bad. */
#pragma once

#include "bpf/generate.h"

struct sighting generate_frame4(struct rng *rng);
