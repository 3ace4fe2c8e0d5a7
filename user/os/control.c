/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/control.h"

#include <errno.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

#define NAME "\0seam6"

enum { CONNECT_SECONDS = 5 };

static const struct sockaddr_un address = { AF_UNIX, NAME };
static const socklen_t address_len = offsetof(struct sockaddr_un, sun_path) +
				     sizeof(NAME) - 1;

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

static int dial(void)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	struct timeval patience = { .tv_sec = CONNECT_SECONDS };

	if (fd < 0 ||
	    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience,
		       sizeof(patience)) ||
	    connect(fd, (const struct sockaddr *)&address, address_len))
		return close_keeping_errno(fd);
	return fd;
}

static void name_holder(struct error *error)
{
	char path[32], name[32] = "a process";
	int fd = dial();
	pid_t pid = control_peer(fd).pid;
	FILE *file;

	close_keeping_errno(fd);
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

int control_listen(struct error *error)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);

	if (fd >= 0 &&
	    !bind(fd, (const struct sockaddr *)&address, address_len) &&
	    !listen(fd, SOMAXCONN))
		return fd;
	if (errno == EADDRINUSE)
		name_holder(error);
	else
		fail(error, "cannot open the control socket: %s",
		     strerror(errno));
	return close_keeping_errno(fd);
}

int control_connect(struct error *error)
{
	int fd = dial();
	struct ucred peer = fd < 0 ? (struct ucred){ 0 } : control_peer(fd);

	if (fd < 0 && errno == EAGAIN)
		fail(error, "the controller does not answer; is it stopped?");
	else if (fd < 0)
		fail(error,
		     "no controller runs in this network namespace; start one with \"seam6 run\"");
	else if (peer.uid && peer.uid != geteuid()) /* anyone can bind it */
		fail(error,
		     "the control socket is held by pid %d of user %d, not by a controller",
		     peer.pid, peer.uid);
	else
		return fd;
	return close_keeping_errno(fd);
}
