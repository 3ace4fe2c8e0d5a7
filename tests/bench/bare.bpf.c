/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The least that a TC program can do to forward: the limit of that hook. */
#include <linux/pkt_cls.h>

#include "frame.h"

enum { MAX_PORTS = 16 };

/* Set by the benchmark, in this order. */
struct {
	__u64 count;
	__u64 ifindexes[MAX_PORTS];
} settings;

/* The last port gets the original. */
SEC("tc")
int forward(struct __sk_buff *ctx)
{
	for (__u32 i = 0; i < MAX_PORTS; i++) {
		struct eth_header *eth = (void *)(long)ctx->data;

		if ((void *)(eth + 1) > (void *)(long)ctx->data_end)
			break;
		eth->src = (struct mac){ { 2, 0, 0, 0, 1, i } };
		if (i + 1 == settings.count)
			return (int)bpf_redirect(settings.ifindexes[i], 0);
		bpf_clone_redirect(ctx, settings.ifindexes[i], 0);
	}
	return TC_ACT_SHOT;
}

/* What it costs to have a program on a hook at all. */
SEC("tc")
int pass(struct __sk_buff *ctx)
{
	return TC_ACT_UNSPEC;
}
