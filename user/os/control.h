/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The control socket. Its name is abstract, so each network namespace has its
 * own, and it goes away with the process that holds it.
 *
 * Any user can bind any abstract name, so a name proves nothing: a controller
 * is known by the uid that the kernel reports for the listener. If a stranger
 * has the usual name, the controller takes a random one, and the commands find
 * that in the kernel's list of sockets.
 */
#pragma once

#include <sys/socket.h>

#include "lib/log.h"

/* Each returns a socket, or -1. Only one controller can listen. */
int control_listen(struct error *error);
int control_connect(struct error *error);

/* Who is at the other end. The uid is -1 if that is unknown. */
struct ucred control_peer(int fd);
