/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/hook/attach.h"

#include <errno.h>
#include <string.h>

#include "datapath/heritage.h"
#include "port/hook/clsact.h"

/* These outlive the controller, so their values never change. */
enum {
	ADDED_QDISC = 1 << 0,
	SET_ALLMULTI = 1 << 1,
	KEPT_VLAN_TAGS = 1 << 2,
	SET_PROMISCUOUS = 1 << 3,
	STOPPED_LRO = 1 << 4,
};

static int note(struct attachment *a, const struct datapath *dp,
		uint32_t change)
{
	a->notes |= change;
	return datapath_note(dp, a->ifindex, a->notes);
}

static uint32_t program_on(const struct datapath *dp, uint32_t ifindex,
			   bool tcx, bool egress)
{
	return tcx ? datapath_tcx_program(dp, ifindex, egress) :
		     clsact_filters(ifindex, egress).program;
}

static uint32_t any_program(const struct datapath *dp, uint32_t ifindex,
			    bool egress)
{
	uint32_t program = program_on(dp, ifindex, true, egress);

	return program ? program : program_on(dp, ifindex, false, egress);
}

static uint32_t notes_left(const struct datapath *dp, uint32_t ifindex,
			   bool egress)
{
	return heritage_notes(any_program(dp, ifindex, egress), ifindex) |
	       (clsact_filters(ifindex, egress).handle & CLSACT_OLD_NOTES);
}

static void detach_tcx(const struct attachment *a, const struct datapath *dp)
{
	datapath_tcx_detach(dp, a->ifindex, false);
	datapath_tcx_detach(dp, a->ifindex, true);
}

static bool use_tcx(struct attachment *a, const struct datapath *dp,
		    const char *name, struct error *error)
{
	int err = datapath_tcx_attach(dp, a->ifindex, true);

	if (!err)
		err = datapath_tcx_attach(dp, a->ifindex, false);
	if (err)
		return fail(
			error,
			"cannot attach to %s with tcx: %s; set tcx = no in [global]",
			name, strerror(err));
	/* The qdisc stays: to delete it, the kernel stops the port's queues. */
	clsact_detach(a->ifindex, false);
	return true;
}

static bool use_clsact(struct attachment *a, const struct datapath *dp,
		       const char *name, struct error *error)
{
	bool added, done = clsact_attach(dp, a->ifindex, name, &added, error);

	note(a, dp, added ? ADDED_QDISC : 0);
	if (done)
		detach_tcx(a, dp);
	return done;
}

static bool wants_tcx(struct attach_needs needs)
{
	return needs.tcx && datapath_has_tcx();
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

bool attach_tc(struct attachment *a, const struct datapath *dp,
	       const struct rtnl_link *link, struct attach_needs needs,
	       struct error *error)
{
	uint32_t due;
	int err;

	if (a->ifindex != link->ifindex)
		*a = (struct attachment){ .ifindex = link->ifindex };
	a->met = needs;
	due = changes_due(a, link, needs);
	err = note(a, dp, notes_left(dp, a->ifindex, false) | due);
	if (err)
		fail(error, "cannot note the settings of %s: %s", link->name,
		     strerror(err));
	else if ((wants_tcx(needs) ? use_tcx : use_clsact)(a, dp, link->name,
							   error) &&
		 change_settings(a, due, link->name, error))
		return true;
	detach_all(a, dp);
	return false;
}

bool attach_is_whole(const struct attachment *a, const struct datapath *dp,
		     const struct rtnl_link *link, struct attach_needs needs)
{
	bool tcx = wants_tcx(needs);

	return !changes_due(a, link, needs) &&
	       program_on(dp, a->ifindex, tcx, false) &&
	       program_on(dp, a->ifindex, tcx, true);
}

const char *attach_loss(const struct attachment *a, const struct datapath *dp,
			const struct rtnl_link *link)
{
	uint32_t due = changes_due(a, link, a->met);
	bool tcx = wants_tcx(a->met);

	if (!program_on(dp, a->ifindex, tcx, false) ||
	    !program_on(dp, a->ifindex, tcx, true))
		return tcx ? "removed the tcx programs" :
			     "removed the clsact qdisc or its filters";
	if (due & SET_ALLMULTI)
		return "turned all-multicast mode off";
	if (due & SET_PROMISCUOUS)
		return "turned promiscuous mode off";
	return due ? "turned LRO on" : NULL;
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
	if (a->notes & KEPT_VLAN_TAGS)
		device_set_strips_vlan(a->ifindex, true);
	a->xdp = false;
}

/* Errors are of no interest here: mostly the interface is gone. */
void detach_all(struct attachment *a, const struct datapath *dp)
{
	if (!a->ifindex)
		return;
	detach_xdp(a, dp);
	if (a->notes & SET_ALLMULTI)
		device_set_allmulti(a->ifindex, false);
	if (a->notes & SET_PROMISCUOUS)
		device_set_promiscuous(a->ifindex, false);
	if (a->notes & STOPPED_LRO)
		device_set_lro(a->ifindex, true);
	detach_tcx(a, dp);
	clsact_detach(a->ifindex, a->notes & ADDED_QDISC);
	if (dp->bpf)
		datapath_note(dp, a->ifindex, 0);
	*a = (struct attachment){ 0 };
}

uint32_t attach_leftover(const struct datapath *dp, uint32_t ifindex)
{
	return any_program(dp, ifindex, false);
}

bool detach_leftover(const struct datapath *dp, uint32_t ifindex)
{
	bool egress = !any_program(dp, ifindex, false);

	if (egress && !any_program(dp, ifindex, true) &&
	    !datapath_xdp_is_attached(dp, ifindex))
		return false;
	detach_all(
		&(struct attachment){
			ifindex, .notes = notes_left(dp, ifindex, egress) },
		dp);
	return true;
}
