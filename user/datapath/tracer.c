/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "datapath/tracer.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "datapath/map.h"
#include "lib/alloc.h"
#include "loss.skel.h"

struct tracer {
	struct loss_bpf *bpf;
	struct ring_buffer *bell;
	unsigned watched;
};

static int ignore(void *ctx, void *data, size_t size)
{
	(void)ctx;
	(void)data;
	(void)size;
	return 0;
}

/* The analyser cannot see libbpf free what the generated code allocates. */
static struct loss_bpf *(*const open_skeleton)(void) = loss_bpf__open;

static bool load(struct tracer *tracer, uint64_t netns_cookie)
{
	tracer->bpf = open_skeleton();
	if (!tracer->bpf)
		return false;
	tracer->bpf->rodata->netns_cookie = netns_cookie;
	if (loss_bpf__load(tracer->bpf))
		return false;
	tracer->bell = ring_buffer__new(bpf_map__fd(tracer->bpf->maps.bell),
					ignore, NULL, NULL);
	return tracer->bell;
}

struct tracer *tracer_open(uint64_t netns_cookie, struct error *why)
{
	struct tracer *tracer = xcalloc(1, sizeof(*tracer));
	int err;

	if (load(tracer, netns_cookie))
		return tracer;
	err = errno;
	if (!kernel_has_btf())
		fail(why, "the kernel has no BTF (CONFIG_DEBUG_INFO_BTF)");
	else
		fail(why, "the kernel refuses programs for tracepoints (%s)",
		     strerror(err));
	tracer_close(tracer);
	return NULL;
}

void tracer_close(struct tracer *tracer)
{
	if (!tracer)
		return;
	ring_buffer__free(tracer->bell);
	loss_bpf__destroy(tracer->bpf);
	free(tracer);
}

bool tracer_watch(struct tracer *tracer, uint32_t ifindex, struct error *why)
{
	const struct dp_loss none = { 0 };

	if (bpf_map__update_elem(tracer->bpf->maps.losses, &ifindex,
				 sizeof(ifindex), &none, sizeof(none), BPF_ANY))
		return fail(why, "their map takes no entry (%s)",
			    strerror(errno));
	if (tracer->watched++ || !loss_bpf__attach(tracer->bpf))
		return true;
	fail(why, "the kernel's XDP tracepoints cannot be used (%s)",
	     strerror(errno));
	tracer_unwatch(tracer, ifindex);
	return false;
}

void tracer_unwatch(struct tracer *tracer, uint32_t ifindex)
{
	if (!bpf_map__delete_elem(tracer->bpf->maps.losses, &ifindex,
				  sizeof(ifindex), 0) &&
	    !--tracer->watched)
		loss_bpf__detach(tracer->bpf);
}

struct dp_loss tracer_read(const struct tracer *tracer, uint32_t ifindex)
{
	struct dp_loss loss = { 0 };

	bpf_map__lookup_elem(tracer->bpf->maps.losses, &ifindex,
			     sizeof(ifindex), &loss, sizeof(loss), 0);
	return loss;
}

int tracer_fd(const struct tracer *tracer)
{
	return ring_buffer__epoll_fd(tracer->bell);
}

void tracer_hush(struct tracer *tracer)
{
	ring_buffer__consume(tracer->bell);
}

void tracer_arm(struct tracer *tracer)
{
	__atomic_store_n(&tracer->bpf->bss->rung, false, __ATOMIC_SEQ_CST);
}
