/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the process has: privileges, a service manager, clocks and a seed. */
#pragma once

#include <sys/types.h>

#include "lib/log.h"
#include "lib/rng.h"
#include "lib/timer.h"

/* Whether it may load programs and change interfaces. */
bool process_is_privileged(struct error *error);

/*
 * Keeps only what is needed to run, and to read `path` again if that is given.
 */
bool process_drop_privileges(const char *path, struct error *error);

/* Tells the service manager, if there is one: see sd_notify(3). */
void process_notify(const char *state);

/* Whether another process is known to be stopped, by a signal or a debugger. */
bool process_is_stopped(pid_t pid);

/* What the kernel knows our network namespace by, or 0. */
uint64_t process_netns_cookie(void);

/* CLOCK_MONOTONIC, which the data plane reads too. */
msec_t process_now(void);

/* Seconds since 1970, to the millisecond. */
double process_wall_time(void);

void process_seed(struct rng *rng);
