/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The programs that see what drivers lose after XDP: bpf/loss/. */
#pragma once

#include <stdint.h>

#include "lib/log.h"
#include "loss.h"

struct tracer;

/*
 * Loads them for one network namespace. Needs CAP_SYS_ADMIN; NULL on failure.
 */
struct tracer *tracer_open(uint64_t netns_cookie, struct error *why);
void tracer_close(struct tracer *tracer);

/* They cost all XDP on the machine a little, so run only while they watch. */
bool tracer_watch(struct tracer *tracer, uint32_t ifindex, struct error *why);
void tracer_unwatch(struct tracer *tracer, uint32_t ifindex);

/* Since it has been watched. */
struct dp_loss tracer_read(const struct tracer *tracer, uint32_t ifindex);

/* Becomes readable with a loss. Once hushed, it stays quiet until armed. */
int tracer_fd(const struct tracer *tracer);
void tracer_hush(struct tracer *tracer);
void tracer_arm(struct tracer *tracer);
