/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/process.h"

#include <sys/capability.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

static bool has(cap_t capabilities, cap_value_t wanted)
{
	cap_flag_value_t value = CAP_CLEAR;

	cap_get_flag(capabilities, wanted, CAP_EFFECTIVE, &value);
	return value == CAP_SET;
}

bool process_is_privileged(struct error *error)
{
	cap_t set = cap_get_proc();
	const char *missing = !has(set, CAP_NET_ADMIN) ? "CAP_NET_ADMIN" :
			      !has(set, CAP_NET_RAW)   ? "CAP_NET_RAW" :
			      !has(set, CAP_SYS_ADMIN) ? "CAP_SYS_ADMIN" :
							 NULL;

	cap_free(set);
	return !missing ||
	       fail(error,
		    "this command needs root (%s is missing); run it with sudo",
		    missing);
}

static msec_t read_clock(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * SECOND + now.tv_nsec / 1000000;
}

msec_t process_now(void)
{
	return read_clock(CLOCK_MONOTONIC);
}

double process_wall_time(void)
{
	return (double)read_clock(CLOCK_REALTIME) / SECOND;
}

/* Early in a boot, waiting for good entropy is worse than doing without. */
void process_seed(struct rng *rng)
{
	if (getrandom(rng, sizeof(*rng), GRND_INSECURE) != sizeof(*rng))
		*rng = (struct rng){ { getpid(), process_now() } };
}
