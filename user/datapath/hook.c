/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "datapath/hook.h"

#include <errno.h>
#include <linux/if_link.h>
#include <string.h>
#include <unistd.h>

#include "datapath/map.h"

/* These came with Linux 6.6, and older headers lack them. */
enum { TCX_ON_INGRESS = 46, TCX_ON_EGRESS = 47, TCX_MAX_PROGRAMS = 64 };

enum { LOOPBACK_IFINDEX = 1 };

#define XDP_PROGRAM "seam6_xdp"

static const char *tc_program(bool egress)
{
	return egress ? "seam6_egress" : "seam6_ingress";
}

/* -1 if nothing is loaded, as under `seam6 detach`. */
static int own_fd(const struct datapath *dp, const char *name)
{
	return dp->bpf ? bpf_program__fd(bpf_object__find_program_by_name(
				 dp->bpf->obj, name)) :
			 -1;
}

static struct bpf_prog_info describe(int fd)
{
	struct bpf_prog_info info = { 0 };

	bpf_obj_get_info_by_fd(fd, &info, &(uint32_t){ sizeof(info) });
	return info;
}

/* Opens the program with this id if it has that name, whoever loaded it. */
static int open_seam6(const struct datapath *dp, uint32_t id, const char *name)
{
	int own = own_fd(dp, name), fd;

	/* Opening by id takes CAP_SYS_ADMIN, which our own program need not. */
	if (own >= 0 && describe(own).id == id)
		return dup(own);
	fd = bpf_prog_get_fd_by_id(id);
	if (fd < 0 || !strcmp(describe(fd).name, name))
		return fd;
	close(fd);
	return -1;
}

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
		    .prog_fd = own_fd(dp, tc_program(egress)));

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

static enum bpf_attach_type tcx_hook(bool egress)
{
	return (enum bpf_attach_type)(egress ? TCX_ON_EGRESS : TCX_ON_INGRESS);
}

bool datapath_has_tcx(void)
{
	return !bpf_prog_query(LOOPBACK_IFINDEX, tcx_hook(false), 0, NULL, NULL,
			       &(uint32_t){ 0 });
}

static int tcx_open(const struct datapath *dp, uint32_t ifindex, bool egress)
{
	uint32_t ids[TCX_MAX_PROGRAMS], count = TCX_MAX_PROGRAMS;
	int fd = -1;

	if (bpf_prog_query((int)ifindex, tcx_hook(egress), 0, NULL, ids,
			   &count))
		return -1;
	for (uint32_t i = 0; i < count && fd < 0; i++)
		fd = open_seam6(dp, ids[i], tc_program(egress));
	return fd;
}

int datapath_tcx_attach(const struct datapath *dp, uint32_t ifindex,
			bool egress)
{
	int old = tcx_open(dp, ifindex, egress), err;
	LIBBPF_OPTS(bpf_prog_attach_opts, how);

	if (old >= 0) {
		how.flags = BPF_F_REPLACE;
		how.replace_prog_fd = old;
	}
	err = -bpf_prog_attach_opts(own_fd(dp, tc_program(egress)),
				    (int)ifindex, tcx_hook(egress), &how);
	if (old >= 0)
		close(old);
	return err == EEXIST ? 0 : err; /* it is this very program */
}

void datapath_tcx_detach(const struct datapath *dp, uint32_t ifindex,
			 bool egress)
{
	int fd = tcx_open(dp, ifindex, egress);

	if (fd < 0)
		return;
	bpf_prog_detach2(fd, (int)ifindex, tcx_hook(egress));
	close(fd);
}

uint32_t datapath_tcx_program(const struct datapath *dp, uint32_t ifindex,
			      bool egress)
{
	int fd = tcx_open(dp, ifindex, egress);
	uint32_t id;

	if (fd < 0)
		return 0;
	id = describe(fd).id;
	close(fd);
	return id;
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
	replace.old_prog_fd = open_seam6(dp, id, XDP_PROGRAM);
	if (replace.old_prog_fd < 0)
		return EBUSY;
	err = bpf_xdp_attach((int)ifindex, fd, flags, &replace);
	close(replace.old_prog_fd);
	return -err;
}

int datapath_xdp_attach(const struct datapath *dp, uint32_t ifindex)
{
	return xdp_set(dp, ifindex, own_fd(dp, XDP_PROGRAM));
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
	fd = open_seam6(dp, id, XDP_PROGRAM);
	if (fd >= 0)
		close(fd);
	return fd >= 0;
}

/* No program reads the map, so each has to be told to hold on to it. */
int datapath_note(const struct datapath *dp, uint32_t ifindex, uint32_t notes)
{
	int map = MAP_FD(dp, notes);

	if (bpf_prog_bind_map(own_fd(dp, tc_program(false)), map, NULL) ||
	    bpf_prog_bind_map(own_fd(dp, tc_program(true)), map, NULL) ||
	    !map_write(map, &ifindex, notes ? &notes : NULL))
		return errno;
	return 0;
}
