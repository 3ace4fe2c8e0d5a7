/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The parts of the controller. */
#pragma once

#include "control/metrics.h"
#include "control/trace.h"
#include "daemon/adapters.h"

struct daemon {
	struct config *config; /* as it was written */
	struct config
		*expanded; /* see port/patterns.h; the box has it on loan */
	struct loop loop;
	struct box box;
	struct losses *losses;
	struct server *server;
	struct show *show;
	struct metrics *metrics;
	struct trace *trace;
	struct adapters *adapters;
};
