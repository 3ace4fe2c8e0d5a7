/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * An XDP program has returned by the time that its redirect fails, so only the
 * kernel's tracepoints tell of that. This is an object of its own, since it
 * needs the kernel's BTF and the data plane does not.
 */
#include <linux/bpf.h>
#include <stdbool.h>
#include <stddef.h>

#include <bpf/bpf_core_read.h>
#include <bpf/bpf_helpers.h>
#include <bpf/bpf_tracing.h>

#include "loss.h"
#include "maps.h"
#include "net_device.h"

char LICENSE[] SEC("license") = "Dual BSD/GPL";

/* Tracepoints are the whole machine's, and an ifindex is one namespace's. */
const volatile __u64 netns_cookie;

/*
 * Set with a ring of the bell, and cleared when the controller wants another.
 */
bool rung;

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, DP_MAX_PORTS);
	__type(key, __u32);
	__type(value, struct dp_loss);
} losses SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, 4096); /* libbpf rounds it up to a page */
} bell SEC(".maps");

/* NULL unless the device is a port of ours. */
static __always_inline struct dp_loss *loss_of(const struct net_device *dev)
{
	__u32 ifindex = BPF_CORE_READ(dev, ifindex);

	if (BPF_CORE_READ(dev, nd_net.net, net_cookie) != netns_cookie)
		return NULL;
	return bpf_map_lookup_elem(&losses, &ifindex);
}

static __always_inline bool has_carrier(const struct net_device *dev)
{
	/* This macro copes with a `long` of 32 bits. */
	__u64 state = BPF_CORE_READ_BITFIELD_PROBED(dev, state);

	return state & 1 << LINK_STATE_START &&
	       !(state & 1 << LINK_STATE_NOCARRIER);
}

/* What comes from another interface was not sent by our program. */
static __always_inline int lose(const struct net_device *from,
				const struct net_device *to, int frames,
				int err)
{
	struct dp_loss *loss = frames > 0 && loss_of(from) ? loss_of(to) : NULL;

	if (!loss)
		return 0;
	__sync_fetch_and_add(&loss->frames, frames);
	if (err && has_carrier(to))
		loss->error = -err;
	if (!rung) {
		rung = true;
		bpf_ringbuf_output(&bell, &err, sizeof(err), 0);
	}
	return 0;
}

/* `target` is a device only after a redirect to an ifindex that got so far. */
SEC("raw_tp/xdp_redirect_err")
int BPF_PROG(seam6_redirect, const struct net_device *from, const void *program,
	     const struct net_device *target, int err,
	     enum bpf_map_type map_type, __u32 map_id, int index)
{
	if (map_type == BPF_MAP_TYPE_UNSPEC &&
	    BPF_CORE_READ(target, ifindex) == index)
		return lose(from, target, 1, err);
	return lose(from, from, 1, 0);
}

SEC("raw_tp/xdp_devmap_xmit")
int BPF_PROG(seam6_transmit, const struct net_device *from,
	     const struct net_device *to, int sent, int drops, int err)
{
	return lose(from, to, drops, err);
}

/* Of a frame that was to go back where it came from, veth tells here. */
SEC("raw_tp/xdp_bulk_tx")
int BPF_PROG(seam6_bulk_tx, const struct net_device *dev, int sent, int drops,
	     int err)
{
	return lose(dev, dev, drops, err);
}

/* The drivers of cards tell here, as they do again of a failed redirect. */
SEC("raw_tp/xdp_exception")
int BPF_PROG(seam6_exception, const struct net_device *dev, const void *program,
	     __u32 action)
{
	return lose(dev, dev, action == XDP_TX, 0);
}
