/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/attach.h"

#include <errno.h>
#include <string.h>

#include "os/device.h"

/* These are stored with the interface, so their values never change. */
enum {
	HANDLE_BASE = 0x5ea600,
	ADDED_QDISC = 1 << 0,
	SET_ALLMULTI = 1 << 1,
	KEPT_VLAN_TAGS = 1 << 2,
	SET_PROMISCUOUS = 1 << 3,
	STOPPED_LRO = 1 << 4,
	HANDLE_NOTES = 0xff,
};

static struct device_filters filters(uint32_t ifindex, bool egress)
{
	static const struct device_filter_match ours = {
		DATAPATH_TC_PRIORITY, HANDLE_BASE, ~(uint32_t)HANDLE_NOTES
	};

	return device_filters(ifindex, egress, &ours);
}

static void remove_filters(const struct attachment *a)
{
	datapath_tc_detach(a->ifindex, false, a->handle);
	datapath_tc_detach(a->ifindex, true, a->handle);
}

static int add_filters(const struct attachment *a, const struct datapath *dp)
{
	int err = datapath_tc_attach(dp, a->ifindex, true, a->handle);

	return err ? err : datapath_tc_attach(dp, a->ifindex, false, a->handle);
}

/* A handle cannot be changed in place. */
static int note(struct attachment *a, const struct datapath *dp,
		uint32_t change)
{
	if (a->handle & change)
		return 0;
	remove_filters(a);
	a->handle |= change;
	return add_filters(a, dp);
}

/* An `ingress` qdisc shows its one list of filters for both directions. */
static bool has_ingress_qdisc(const struct attachment *a,
			      const struct datapath *dp)
{
	return !filters(a->ifindex, true).handle &&
	       !datapath_tc_attach(dp, a->ifindex, false, a->handle) &&
	       filters(a->ifindex, true).handle;
}

/* The notes for the settings that are not yet as they should be. */
static uint32_t changes_due(const struct attachment *a,
			    const struct rtnl_link *link,
			    struct attach_needs needs)
{
	uint32_t due = link->flags & IFF_ALLMULTI ? 0 : SET_ALLMULTI;

	if (needs.promiscuous && !(link->flags & IFF_PROMISC))
		due |= SET_PROMISCUOUS;
	if (needs.no_lro && !a->keeps_lro && device_has_lro(a->ifindex))
		due |= STOPPED_LRO;
	return due;
}

/* Merged packets cannot be forwarded, but all others still pass. */
static void stop_lro(struct attachment *a, const char *name)
{
	device_set_lro(a->ifindex, false);
	a->keeps_lro = device_has_lro(a->ifindex);
	if (a->keeps_lro)
		log_warning(
			"%s: LRO cannot be turned off, so forwarded TCP may stall",
			name);
}

static bool change_settings(struct attachment *a, uint32_t due,
			    const char *name, struct error *error)
{
	int err;

	if (due & STOPPED_LRO)
		stop_lro(a, name);
	if (due & SET_ALLMULTI && (err = device_set_allmulti(a->ifindex, true)))
		return fail(error, "cannot make %s receive all multicast: %s",
			    name, strerror(err));
	if (due & SET_PROMISCUOUS &&
	    (err = device_set_promiscuous(a->ifindex, true)))
		return fail(error, "cannot make %s promiscuous: %s", name,
			    strerror(err));
	return true;
}

static bool try_tc(struct attachment *a, const struct datapath *dp,
		   const struct rtnl_link *link, struct attach_needs needs,
		   struct error *error)
{
	uint32_t due = changes_due(a, link, needs);
	uint32_t left = filters(a->ifindex, false).handle;
	int err = datapath_qdisc_add(a->ifindex);

	a->handle |= left | (err ? 0 : ADDED_QDISC);
	if (err && err != EEXIST)
		return fail(
			error,
			"cannot add a clsact qdisc to %s: %s; the kernel needs CONFIG_NET_SCH_INGRESS",
			link->name, strerror(err));
	a->handle |= due;
	if (left && left != a->handle)
		remove_filters(
			&(struct attachment){ a->ifindex, .handle = left });
	if (err && has_ingress_qdisc(a, dp))
		return fail(
			error,
			"%s has an ingress qdisc; move its filters to a clsact qdisc, which both can share",
			link->name);
	err = add_filters(a, dp);
	if (err)
		return fail(
			error,
			"cannot add a TC filter to %s: %s; priority %d must be free, and the kernel needs CONFIG_NET_CLS_BPF",
			link->name, strerror(err), DATAPATH_TC_PRIORITY);
	return change_settings(a, due, link->name, error);
}

bool attach_tc(struct attachment *a, const struct datapath *dp,
	       const struct rtnl_link *link, struct attach_needs needs,
	       struct error *error)
{
	if (a->ifindex != link->ifindex || !a->handle)
		*a = (struct attachment){ link->ifindex,
					  .handle = HANDLE_BASE };
	if (try_tc(a, dp, link, needs, error))
		return true;
	detach_all(a, dp);
	return false;
}

bool attach_is_whole(const struct attachment *a, const struct rtnl_link *link,
		     struct attach_needs needs)
{
	return !changes_due(a, link, needs) &&
	       filters(a->ifindex, false).handle &&
	       filters(a->ifindex, true).handle;
}

/* XDP cannot see a tag that the hardware took off, and would leak the frame. */
bool attach_xdp(struct attachment *a, const struct datapath *dp,
		const char *name, struct error *error)
{
	int err = datapath_xdp_attach(dp, a->ifindex);

	if (err == EBUSY)
		return fail(error, "%s has another XDP program", name);
	if (err)
		return fail(error, "the driver of %s refuses native XDP (%s)",
			    name, strerror(err));
	if (device_strips_vlan(a->ifindex)) {
		err = note(a, dp, KEPT_VLAN_TAGS);
		if (!err)
			err = device_set_strips_vlan(a->ifindex, false);
	}
	a->xdp = !err;
	if (err)
		detach_xdp(a, dp);
	return a->xdp || fail(error, "%s hides VLAN tags from XDP (%s)", name,
			      strerror(err));
}

void detach_xdp(struct attachment *a, const struct datapath *dp)
{
	datapath_xdp_detach(dp, a->ifindex);
	if (a->handle & KEPT_VLAN_TAGS)
		device_set_strips_vlan(a->ifindex, true);
	a->xdp = false;
}

/* Errors are of no interest here: mostly the interface is gone. */
void detach_all(struct attachment *a, const struct datapath *dp)
{
	if (!a->ifindex)
		return;
	detach_xdp(a, dp);
	if (a->handle & SET_ALLMULTI)
		device_set_allmulti(a->ifindex, false);
	if (a->handle & SET_PROMISCUOUS)
		device_set_promiscuous(a->ifindex, false);
	if (a->handle & STOPPED_LRO)
		device_set_lro(a->ifindex, true);
	remove_filters(a);
	if (a->handle & ADDED_QDISC && !filters(a->ifindex, false).others &&
	    !filters(a->ifindex, true).others)
		datapath_qdisc_delete(a->ifindex);
	*a = (struct attachment){ 0 };
}

uint32_t attach_leftover(uint32_t ifindex)
{
	return filters(ifindex, false).program;
}

bool detach_leftover(const struct datapath *dp, uint32_t ifindex)
{
	struct attachment a = { ifindex,
				.handle = filters(ifindex, false).handle };

	if (!a.handle)
		a.handle = filters(ifindex, true).handle;
	if (!a.handle && !datapath_xdp_is_attached(dp, ifindex))
		return false;
	detach_all(&a, dp);
	return true;
}
