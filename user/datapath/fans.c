/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Fans: the devmaps that XDP broadcasts to. Putting one into the outer map
 * waits for an RCU grace period, so a fan is made once and then reused.
 */
#include <unistd.h>

#include "datapath/map.h"
#include "lib/alloc.h"

struct fan {
	int fd;
	uint32_t size; /* 0 until it is made */
	uint32_t *ifindexes;
	bool taken;
};

static void fan_close(struct fan *fan)
{
	if (fan->size)
		close(fan->fd);
	free(fan->ifindexes);
	*fan = (struct fan){ 0 };
}

/* A broadcast visits every slot, so a fan is no larger than it has to be. */
static bool fan_make(struct datapath *dp, uint32_t index, uint32_t count)
{
	struct fan *fan = &dp->fans[index];
	uint32_t size = 8;
	int fd;

	if (fan->size >= count)
		return true;
	while (size < count)
		size *= 2;
	fd = bpf_map_create(BPF_MAP_TYPE_DEVMAP, "fan", sizeof(uint32_t),
			    sizeof(struct bpf_devmap_val), size, NULL);
	if (fd < 0)
		return false;
	fan_close(fan);
	*fan = (struct fan){ fd, size, xcalloc(size, sizeof(uint32_t)), false };
	if (map_write(MAP_FD(dp, fans), &index, &fd))
		return true;
	fan_close(fan);
	return false;
}

/* Ports that stay keep their slots, so that none misses or doubles a packet. */
static bool fan_fill(struct datapath *dp, struct fan *fan,
		     const struct port_set *ports)
{
	struct bpf_devmap_val target = { .bpf_prog.fd = bpf_program__fd(
						 dp->bpf->progs.seam6_copy) };
	struct port_set missing = *ports;
	uint32_t slot;

	for (slot = 0; slot < fan->size; slot++) {
		bool stays = false;

		FOR_EACH_PORT(id, &missing) {
			if (dp->ports[id].ifindex != fan->ifindexes[slot])
				continue;
			port_set_put(&missing, id, false);
			stays = true;
		}
		if (fan->ifindexes[slot] && !stays)
			map_write(fan->fd, &slot, NULL);
		if (!stays)
			fan->ifindexes[slot] = 0;
	}
	slot = 0;
	FOR_EACH_PORT(id, &missing) {
		while (fan->ifindexes[slot])
			slot++;
		target.ifindex = dp->ports[id].ifindex;
		if (!map_write(fan->fd, &slot, &target))
			return false;
		fan->ifindexes[slot] = target.ifindex;
	}
	return true;
}

uint32_t fan_for(struct datapath *dp, uint32_t index,
		 const struct port_set *ports, uint32_t count)
{
	struct fan *fans = dp->fans;

	if (index == DP_MAX_FANS || fans[index].size < count)
		for (index = 0; index < DP_MAX_FANS && fans[index].taken;)
			index++;
	if (index == DP_MAX_FANS || !fan_make(dp, index, count) ||
	    !fan_fill(dp, &fans[index], ports))
		return DP_MAX_FANS;
	return index;
}

void fans_swap(struct datapath *dp, uint32_t old, uint32_t new)
{
	if (old != DP_MAX_FANS)
		dp->fans[old].taken = false;
	if (new != DP_MAX_FANS)
		dp->fans[new].taken = true;
}

void fans_open(struct datapath *dp)
{
	dp->fans = xcalloc(DP_MAX_FANS, sizeof(*dp->fans));
}

void fans_close(struct datapath *dp)
{
	FOR_EACH(fan, dp->fans, DP_MAX_FANS)
		fan_close(fan);
	free(dp->fans);
}
