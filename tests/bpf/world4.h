/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* world.h with IPv4: ROUTER4, HOST_A4 and HOST_B4 are known, BOX4 is on UP. */
#pragma once

#include "bpf/frame4.h"
#include "bpf/world.h"

void with_ipv4(struct rig *rig);

/* A frame from a node to the port, and one to all. */
struct sighting from4(const char *lladdr, unsigned port, struct frame packet);
struct sighting shout(const char *lladdr, unsigned port, struct frame packet);

struct sighting to4(const char *lladdr, unsigned port, struct frame packet);
