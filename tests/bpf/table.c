/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "bpf/table.h"

#include <string.h>

static bool is_tap(unsigned place)
{
	return place < RIG_PORTS && place != PPP;
}

/* XDP must finish what goes from one tap to one tap, except RAs and DHCP. */
static bool is_fast(const struct row *row)
{
	struct frame packet = rig_packet(&row->in);
	uint8_t type = packet.b[IP6_LEN];

	if (packet.b[0] == 0x45 && packet.b[IP4_LEN + 3] == DHCP4_CLIENT_PORT)
		return false;
	return is_tap(row->in.place) && is_tap(row->out->place) &&
	       row->out->frame.len && !row->out[1].frame.len && !row->passes &&
	       type != ND_RA && type != ND_REDIRECT;
}

static void run_row(struct rig *rig, const struct row *row)
{
	const char *hook = rig->hook == HOOK_XDP ? "XDP" : "TC";
	struct outcome got, wanted = { .reason = row->reason };
	unsigned other_side = (row->in.place + RIG_PORTS) % (2 * RIG_PORTS);

	memcpy(wanted.out, row->out, sizeof(row->out));
	memcpy(wanted.effects, row->effects, sizeof(row->effects));
	if (row->passes)
		wanted.out[MAX_SIGHTINGS - 1] =
			(struct sighting){ other_side, row->in.frame };

	if (!row->follows)
		world_reset(rig);
	if (row->setup)
		row->setup(rig);
	rig_send(rig, &row->in, row->tag, &got);
	cr_expect(outcome_matches(&got, &wanted), "%s, on %s", row->name, hook);
	if (is_fast(row))
		cr_expect_not(got.left_to_tc, "%s: left to TC", row->name);
}

void table_run_on(struct rig *rig, const struct row *rows, size_t count)
{
	for (enum rig_hook hook = HOOK_TC; hook <= HOOK_XDP; hook++) {
		rig_use(rig, hook);
		FOR_EACH(row, rows, count)
			run_row(rig, row);
	}
}

void table_run(const struct row *rows, size_t count)
{
	struct rig *rig = rig_open();

	table_run_on(rig, rows, count);
	rig_close(rig);
}
