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
	fan->ifindexes = NULL;
	fan->size = 0;
	fan->taken = false;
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
	fan->fd = fd;
	fan->size = size;
	fan->ifindexes = xcalloc(size, sizeof(uint32_t));
	if (map_write(MAP_FD(dp, fans), &index, &fd))
		return true;
	fan_close(fan);
	return false;
}

static bool fan_put(struct datapath *dp, struct fan *fan, uint32_t slot,
		    uint32_t ifindex)
{
	struct bpf_devmap_val target = {
		ifindex, { bpf_program__fd(dp->bpf->progs.seam6_copy) }
	};

	fan->ifindexes[slot] = ifindex;
	return map_write(fan->fd, &slot, ifindex ? &target : NULL) || !ifindex;
}

/*
 * Ports that stay keep their slots, so that none misses or doubles a packet.
 * They are written again, since the kernel drops a device that has been away.
 */
static bool fan_fill(struct datapath *dp, struct fan *fan,
		     const struct port_set *ports)
{
	struct port_set missing = *ports;
	uint32_t slot;

	for (slot = 0; slot < fan->size; slot++) {
		uint32_t ifindex = 0;

		if (!fan->ifindexes[slot])
			continue;
		FOR_EACH_PORT(id, &missing) {
			if (dp->ports[id].ifindex != fan->ifindexes[slot])
				continue;
			port_set_put(&missing, id, false);
			ifindex = fan->ifindexes[slot];
		}
		if (!fan_put(dp, fan, slot, ifindex))
			return false;
	}
	slot = 0;
	FOR_EACH_PORT(id, &missing) {
		while (fan->ifindexes[slot])
			slot++;
		if (!fan_put(dp, fan, slot, dp->ports[id].ifindex))
			return false;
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
