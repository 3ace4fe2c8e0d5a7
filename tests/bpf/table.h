/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Frame tables. A row gives one frame and all that it must cause: any frame,
 * count, event or change of state that the row does not list fails it.
 *
 *	Test(unicast, forwarding)
 *	{
 *		struct frame packet = pkt_udp(HOST_A, HOST_B, 100);
 *		const struct row rows[] = {
 *			{ "between segments", from(MAC_A, LAN1, packet),
 *			  FORWARD_UNICAST, .out = { to(MAC_B, LAN2, packet) } },
 *		};
 *
 *		table_run(rows, ARRAY_LEN(rows));
 *	}
 *
 * Every row starts from world.h, and runs on TC and then on XDP. A table loads
 * the programs once, so few long tables are quicker than many short ones.
 */
#pragma once

#include "bpf/effect.h"
#include "bpf/world.h"

struct row {
	const char *name;
	struct sighting in;
	enum reason reason;
	struct sighting out[MAX_SIGHTINGS - 1];
	bool passes; /* it also goes on unchanged, to the box or from it */
	struct effect effects[MAX_EFFECTS];

	bool follows; /* starts where the row before ended */
	unsigned tag; /* the controller sends it, with this dp_tag */
	void (*setup)(struct rig *rig);
};

void table_run(const struct row *rows, size_t count);
void table_run_on(struct rig *rig, const struct row *rows, size_t count);
