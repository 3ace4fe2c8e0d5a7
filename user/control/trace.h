/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The controller's part of `seam6 trace`. */
#pragma once

#include "control/server.h"
#include "port/box.h"

struct trace;

/* Offers the stream "trace", whose argument is a prefix. */
struct trace *trace_open(struct box *box, struct server *server);

/* After the server, whose clients it has. */
void trace_close(struct trace *trace);
