/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/control.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/un.h>
#include <unistd.h>

#include "os/process.h"

#define USUAL_NAME "seam6"
#define SPARE_PREFIX "seam6-"

enum { CONNECT_PATIENCE = 5000, CONNECT_PAUSE = 50 };

struct name {
	char s[32];
};

/* What a look at the names has found. */
struct search {
	const char *own; /* a name to leave out */
	int fd; /* connected to a controller, or -1 */
	struct ucred peer; /* that controller, or else the last stranger */
	bool busy; /* a listener's queue is full, so its owner is unknown */
};

struct ucred control_peer(int fd)
{
	struct ucred peer = { .uid = -1 };

	getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer,
		   &(socklen_t){ sizeof(peer) });
	return peer;
}

static int close_keeping_errno(int fd)
{
	int err = errno;

	if (fd >= 0)
		close(fd);
	errno = err;
	return -1;
}

/* Returns a new socket that serves the name, or is connected to it. */
static int open_named(const char *name, bool serve)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const struct sockaddr *any = (const struct sockaddr *)&address;
	socklen_t len = offsetof(struct sockaddr_un, sun_path) + 1 +
			strlen(name);

	memcpy(address.sun_path + 1, name, strlen(name) + 1);
	if (fd < 0 || (serve ? bind(fd, any, len) || listen(fd, SOMAXCONN) :
			       connect(fd, any, len)))
		return close_keeping_errno(fd);
	return fd;
}

static bool has_found_root(const struct search *search)
{
	return search->fd >= 0 && !search->peer.uid;
}

/* A user's own controller will do, but only if root has none. */
static void try_name(struct search *search, const char *name)
{
	struct ucred peer;
	int fd;

	if (search->own && !strcmp(name, search->own))
		return;
	fd = open_named(name, false);
	if (fd < 0) {
		search->busy |= errno == EAGAIN;
		return;
	}
	peer = control_peer(fd);
	if (!peer.uid || peer.uid == geteuid()) {
		close_keeping_errno(search->fd);
		search->fd = fd;
	} else {
		close(fd);
	}
	if (search->fd == fd || search->fd < 0)
		search->peer = peer;
}

static struct search find_controller(const char *own)
{
	struct search search = { .own = own, .fd = -1 };
	char line[256];
	FILE *sockets;

	try_name(&search, USUAL_NAME);
	if (has_found_root(&search))
		return search;
	sockets = fopen("/proc/thread-self/net/unix", "re");
	if (!sockets)
		return search;
	while (!has_found_root(&search) && fgets(line, sizeof(line), sockets)) {
		const char *spare = strstr(line, " @" SPARE_PREFIX);
		struct name name;

		if (spare && sscanf(spare, " @%31s", name.s) == 1)
			try_name(&search, name.s);
	}
	fclose(sockets);
	return search;
}

static void name_holder(pid_t pid, struct error *error)
{
	char path[32], name[32] = "a process";
	FILE *file;

	snprintf(path, sizeof(path), "/proc/%d/comm", pid);
	file = fopen(path, "re");
	if (file) {
		if (fgets(name, sizeof(name), file))
			name[strcspn(name, "\n")] = '\0';
		fclose(file);
	}
	fail(error,
	     "%s (pid %d) is already running in this network namespace; stop it first",
	     name, pid);
}

/* Nobody can take it first, since nobody can foresee it. */
static struct name spare_name(void)
{
	uint64_t random = process_now();
	struct name name;

	if (getrandom(&random, sizeof(random), GRND_INSECURE) < 0)
		random += getpid();
	snprintf(name.s, sizeof(name.s), SPARE_PREFIX "%016" PRIx64, random);
	return name;
}

/* It listens before it looks, so of two that start at once, one will see. */
int control_listen(struct error *error)
{
	struct name name = { USUAL_NAME };
	int fd = open_named(name.s, true);
	bool displaced = fd < 0 && errno == EADDRINUSE;
	struct search rival;

	if (displaced) {
		name = spare_name();
		fd = open_named(name.s, true);
	}
	if (fd < 0) {
		fail(error, "cannot open the control socket: %s",
		     strerror(errno));
		return -1;
	}
	rival = find_controller(name.s);
	if (rival.fd >= 0) {
		name_holder(rival.peer.pid, error);
		close(rival.fd);
		return close_keeping_errno(fd);
	}
	if (displaced)
		log_warning(
			"another program holds the control socket's name, so it is @%s this time; \"ss -xap src @" USUAL_NAME
			"\" shows which",
			name.s);
	return fd;
}

int control_connect(struct error *error)
{
	msec_t deadline = process_now() + CONNECT_PATIENCE;
	struct search search = find_controller(NULL);

	while (search.fd < 0 && search.busy && process_now() < deadline) {
		usleep(CONNECT_PAUSE * 1000);
		search = find_controller(NULL);
	}
	if (search.fd >= 0)
		fcntl(search.fd, F_SETFL, 0); /* from here on it may block */
	else if (search.busy)
		fail(error, "the controller does not answer; is it stopped?");
	else if (search.peer.uid)
		fail(error,
		     "the control socket is held by pid %d of user %d, not by a controller; start one with \"seam6 run\"",
		     search.peer.pid, search.peer.uid);
	else
		fail(error,
		     "no controller runs in this network namespace; start one with \"seam6 run\"");
	return search.fd;
}
