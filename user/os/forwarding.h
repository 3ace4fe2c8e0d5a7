/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Making the kernel forward what arrives on an interface, while the box stays a
 * host there: it takes RAs, keeps their routes and calls itself no router.
 */
#pragma once

#include <stdbool.h>

/* Whether someone else has made the box a router. */
bool forwarding_is_general(int family);

/*
 * The setting that decides for that interface: its own name, or for IPv6
 * before Linux 6.17 "all". The functions below take such a scope.
 */
const char *forwarding_scope(int family, const char *interface);

bool forwarding_is_on(int family, const char *scope);

/* Returns 0 or an errno. */
int forwarding_set(int family, const char *scope, bool on);

/*
 * Has IPv4's reverse-path check go by a packet's mark, or ends that if it was
 * our doing. Returns 0 or an errno.
 */
int forwarding_heed_marks(const char *interface, bool heed);
