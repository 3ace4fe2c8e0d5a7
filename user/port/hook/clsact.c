/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/hook/clsact.h"

#include <errno.h>
#include <string.h>

enum { HANDLE = 0x5ea600 };

struct device_filters clsact_filters(uint32_t ifindex, bool egress)
{
	static const struct device_filter_match ours = {
		DATAPATH_TC_PRIORITY, HANDLE, ~(uint32_t)CLSACT_OLD_NOTES
	};

	return device_filters(ifindex, egress, &ours);
}

static int add_filter(const struct datapath *dp, uint32_t ifindex, bool egress)
{
	uint32_t old = clsact_filters(ifindex, egress).handle;
	int err = datapath_tc_attach(dp, ifindex, egress, HANDLE);

	if (!err && old && old != HANDLE)
		datapath_tc_detach(ifindex, egress, old);
	return err;
}

/* An `ingress` qdisc shows its one list of filters for both directions. */
static bool has_ingress_qdisc(const struct datapath *dp, uint32_t ifindex)
{
	return !clsact_filters(ifindex, true).handle &&
	       !add_filter(dp, ifindex, false) &&
	       clsact_filters(ifindex, true).handle;
}

bool clsact_attach(const struct datapath *dp, uint32_t ifindex,
		   const char *name, bool *added, struct error *error)
{
	int err = datapath_qdisc_add(ifindex);

	*added = !err;
	if (err && err != EEXIST)
		return fail(
			error,
			"cannot add a clsact qdisc to %s: %s; the kernel needs CONFIG_NET_SCH_INGRESS (module sch_ingress; on OpenWrt, kmod-sched-core)",
			name, strerror(err));
	if (err && has_ingress_qdisc(dp, ifindex))
		return fail(
			error,
			"%s has an ingress qdisc; move its filters to a clsact qdisc, which both can share",
			name);
	err = add_filter(dp, ifindex, true);
	if (!err)
		err = add_filter(dp, ifindex, false);
	return !err ||
	       fail(error,
		    "cannot add a TC filter to %s: %s; priority %d must be free, and the kernel needs CONFIG_NET_CLS_BPF (module cls_bpf; on OpenWrt, kmod-sched-bpf)",
		    name, strerror(err), DATAPATH_TC_PRIORITY);
}

/* True if others have filters on that side. */
static bool remove_filter(uint32_t ifindex, bool egress)
{
	struct device_filters found = clsact_filters(ifindex, egress);

	if (found.handle)
		datapath_tc_detach(ifindex, egress, found.handle);
	return found.others;
}

void clsact_detach(uint32_t ifindex, bool qdisc)
{
	bool shared = remove_filter(ifindex, false);

	if (!remove_filter(ifindex, true) && !shared && qdisc)
		datapath_qdisc_delete(ifindex);
}
