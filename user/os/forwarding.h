/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Making the kernel forward what arrives on an interface, while the box stays a
 * host there: it takes RAs, keeps their routes and calls itself no router.
 */
#pragma once

#include <stdbool.h>

/* Whether someone else has made the box a router. */
bool forwarding_is_general(void);

/*
 * The setting that decides for that interface: its own name, or "all" before
 * Linux 6.17. The functions below take such a scope.
 */
const char *forwarding_scope(const char *interface);

bool forwarding_is_on(const char *scope);

/* Returns 0 or an errno. */
int forwarding_set(const char *scope, bool on);
