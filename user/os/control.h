/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The control socket. Its name is abstract, so each network namespace has its
 * own, and it goes away with the process that holds it.
 */
#pragma once

#include <sys/socket.h>

#include "lib/log.h"

/* Each returns a socket, or -1. Only one process can listen. */
int control_listen(struct error *error);
int control_connect(struct error *error);

/* Who is at the other end. The uid is -1 if that is unknown. */
struct ucred control_peer(int fd);
