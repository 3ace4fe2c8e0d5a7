/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/sysctl.h"

#include <stdio.h>
#include <stdlib.h>

int sysctl_read(const char *interface, const char *name)
{
	char path[128], text[16];
	FILE *file;
	int value = -1;

	snprintf(path, sizeof(path), "/proc/sys/net/ipv6/conf/%s/%s", interface,
		 name);
	file = fopen(path, "re");
	if (!file)
		return -1;
	if (fgets(text, sizeof(text), file))
		value = (int)strtol(text, NULL, 10);
	fclose(file);
	return value;
}
