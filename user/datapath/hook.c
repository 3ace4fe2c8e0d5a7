/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Putting the programs on an interface. Both hooks are set through netlink and
 * not by a BPF link, so they outlive the controller with no file pinned.
 */
#include <errno.h>
#include <linux/if_link.h>
#include <string.h>
#include <unistd.h>

#include "datapath/map.h"

#define XDP_PROGRAM_NAME "seam6_xdp"

static struct bpf_tc_hook tc_hook(uint32_t ifindex,
				  enum bpf_tc_attach_point point)
{
	struct bpf_tc_hook hook;

	memset(&hook, 0, sizeof(hook)); /* libbpf checks the padding too */
	hook.sz = sizeof(hook);
	hook.ifindex = (int)ifindex;
	hook.attach_point = point;
	return hook;
}

int datapath_qdisc_add(uint32_t ifindex)
{
	struct bpf_tc_hook hook = tc_hook(ifindex,
					  BPF_TC_INGRESS | BPF_TC_EGRESS);

	return -bpf_tc_hook_create(&hook);
}

int datapath_qdisc_delete(uint32_t ifindex)
{
	struct bpf_tc_hook hook = tc_hook(ifindex,
					  BPF_TC_INGRESS | BPF_TC_EGRESS);

	return -bpf_tc_hook_destroy(&hook);
}

int datapath_tc_attach(const struct datapath *dp, uint32_t ifindex, bool egress,
		       uint32_t handle)
{
	struct bpf_tc_hook hook = tc_hook(ifindex, egress ? BPF_TC_EGRESS :
							    BPF_TC_INGRESS);
	LIBBPF_OPTS(bpf_tc_opts, filter, .handle = handle,
		    .priority = DATAPATH_TC_PRIORITY, .flags = BPF_TC_F_REPLACE,
		    .prog_fd = bpf_program__fd(
			    egress ? dp->bpf->progs.seam6_egress :
				     dp->bpf->progs.seam6_ingress));

	return -bpf_tc_attach(&hook, &filter);
}

int datapath_tc_detach(uint32_t ifindex, bool egress, uint32_t handle)
{
	struct bpf_tc_hook hook = tc_hook(ifindex, egress ? BPF_TC_EGRESS :
							    BPF_TC_INGRESS);
	LIBBPF_OPTS(bpf_tc_opts, filter, .handle = handle,
		    .priority = DATAPATH_TC_PRIORITY);

	return -bpf_tc_detach(&hook, &filter);
}

static uint32_t describe(int fd, bool *is_seam6)
{
	struct bpf_prog_info info = { 0 };
	uint32_t len = sizeof(info);

	bpf_obj_get_info_by_fd(fd, &info, &len);
	*is_seam6 = !strcmp(info.name, XDP_PROGRAM_NAME);
	return info.id;
}

/* Opens the program with this id if it is seam6's, of whichever controller. */
static int open_seam6(const struct datapath *dp, uint32_t id)
{
	int own = dp->bpf ? bpf_program__fd(dp->bpf->progs.seam6_xdp) : -1, fd;
	bool is_seam6;

	/* Opening by id takes CAP_SYS_ADMIN, which our own program need not. */
	if (own >= 0 && describe(own, &is_seam6) == id)
		return dup(own);
	fd = bpf_prog_get_fd_by_id(id);
	if (fd < 0 || (describe(fd, &is_seam6) && is_seam6))
		return fd;
	close(fd);
	return -1;
}

/* `fd` is -1 to detach. The kernel checks that nobody has come in between. */
static int xdp_set(const struct datapath *dp, uint32_t ifindex, int fd)
{
	LIBBPF_OPTS(bpf_xdp_attach_opts, replace);
	uint32_t flags = XDP_FLAGS_DRV_MODE, id = 0;
	int err = bpf_xdp_query_id((int)ifindex, XDP_FLAGS_DRV_MODE, &id);

	if (err || (!id && fd < 0))
		return -err;
	if (!id) {
		err = bpf_xdp_attach((int)ifindex, fd,
				     flags | XDP_FLAGS_UPDATE_IF_NOEXIST, NULL);
		return err == -EEXIST ? EBUSY : -err; /* one in generic mode */
	}
	replace.old_prog_fd = open_seam6(dp, id);
	if (replace.old_prog_fd < 0)
		return EBUSY;
	err = bpf_xdp_attach((int)ifindex, fd, flags, &replace);
	close(replace.old_prog_fd);
	return -err;
}

int datapath_xdp_attach(const struct datapath *dp, uint32_t ifindex)
{
	return xdp_set(dp, ifindex, bpf_program__fd(dp->bpf->progs.seam6_xdp));
}

int datapath_xdp_detach(const struct datapath *dp, uint32_t ifindex)
{
	return xdp_set(dp, ifindex, -1);
}

bool datapath_xdp_is_attached(const struct datapath *dp, uint32_t ifindex)
{
	uint32_t id = 0;
	int fd;

	if (bpf_xdp_query_id((int)ifindex, XDP_FLAGS_DRV_MODE, &id) || !id)
		return false;
	fd = open_seam6(dp, id);
	if (fd >= 0)
		close(fd);
	return fd >= 0;
}
