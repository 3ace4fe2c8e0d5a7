/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The kernel's settings for an interface, or for "all". */
#pragma once

/* IPv6's. -1 if there is no such setting. */
int sysctl_read(const char *interface, const char *name);

/* Returns 0 or an errno. */
int sysctl_write(const char *interface, const char *name, int value);

/* The same for IPv4. */
int sysctl_read_ip4(const char *interface, const char *name);
int sysctl_write_ip4(const char *interface, const char *name, int value);
