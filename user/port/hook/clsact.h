/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The TC programs as filters of a clsact qdisc, for kernels without tcx. */
#pragma once

#include "datapath/hook.h"
#include "os/device.h"

/* The first release kept its notes in this part of its filters' handle. */
enum { CLSACT_OLD_NOTES = 0xff };

struct device_filters clsact_filters(uint32_t ifindex, bool egress);

/* Sets `added` if there was no qdisc, even if it then fails. */
bool clsact_attach(const struct datapath *dp, uint32_t ifindex,
		   const char *name, bool *added, struct error *error);

/* With `qdisc` that goes too, unless others have filters on it. */
void clsact_detach(uint32_t ifindex, bool qdisc);
