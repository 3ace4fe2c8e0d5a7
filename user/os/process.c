/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/process.h"

#include <asm/socket.h> /* musl lacks SO_NETNS_COOKIE */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/capability.h>
#include <sys/prctl.h>
#include <sys/random.h>
#include <sys/socket.h>
#include <sys/un.h>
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

/* Sets which capabilities are in effect, and with `for_good` drops the rest. */
static bool confine(uint64_t wanted, bool for_good)
{
	cap_t set = cap_get_proc();
	bool done;

	if (!set)
		return false;
	cap_clear_flag(set, CAP_INHERITABLE);
	for (cap_value_t cap = 0; cap < cap_max_bits(); cap++) {
		cap_flag_value_t permitted = CAP_CLEAR;

		cap_get_flag(set, cap, CAP_PERMITTED, &permitted);
		if (!(wanted >> cap & 1))
			permitted = CAP_CLEAR;
		cap_set_flag(set, CAP_EFFECTIVE, 1, &cap, permitted);
		if (for_good)
			cap_set_flag(set, CAP_PERMITTED, 1, &cap, permitted);
	}
	done = !cap_set_proc(set);
	cap_free(set);
	return done;
}

bool process_drop_privileges(const char *path, struct error *error)
{
	uint64_t wanted = 1ULL << CAP_NET_ADMIN | 1ULL << CAP_NET_RAW |
			  1ULL << CAP_BPF;

	/* This may fail, since with no_new_privs the bounding set is moot. */
	for (cap_value_t cap = 0; cap < cap_max_bits(); cap++)
		if (!(wanted >> cap & 1))
			cap_drop_bound(cap);
	if (path && confine(wanted, false) &&
	    faccessat(AT_FDCWD, path, R_OK, AT_EACCESS) && errno == EACCES)
		wanted |= 1ULL << CAP_DAC_READ_SEARCH;
	return (confine(wanted, true) &&
		!prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)) ||
	       fail(error, "cannot give up privileges: %s", strerror(errno));
}

void process_notify(const char *state)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const char *name = getenv("NOTIFY_SOCKET");
	int fd;

	if (!name || strlen(name) >= sizeof(address.sun_path))
		return;
	memcpy(address.sun_path, name, strlen(name));
	if (*name == '@')
		*address.sun_path = '\0';
	fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return;
	sendto(fd, state, strlen(state), MSG_DONTWAIT,
	       (struct sockaddr *)&address,
	       offsetof(struct sockaddr_un, sun_path) + strlen(name));
	close(fd);
}

bool process_is_stopped(pid_t pid)
{
	char path[32], line[128], state = 0;
	FILE *file;

	snprintf(path, sizeof(path), "/proc/%d/status", pid);
	file = fopen(path, "re");
	if (!file)
		return false;
	while (!state && fgets(line, sizeof(line), file))
		sscanf(line, "State: %c", &state);
	fclose(file);
	return state == 'T' || state == 't';
}

uint64_t process_netns_cookie(void)
{
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	uint64_t cookie = 0;

	if (fd < 0)
		return 0;
	getsockopt(fd, SOL_SOCKET, SO_NETNS_COOKIE, &cookie,
		   &(socklen_t){ sizeof(cookie) });
	close(fd);
	return cookie;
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
