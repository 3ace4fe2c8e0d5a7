/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/sysctl.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static FILE *open_setting(const char *interface, const char *name,
			  const char *mode)
{
	char path[128];

	snprintf(path, sizeof(path), "/proc/sys/net/ipv6/conf/%s/%s", interface,
		 name);
	return fopen(path, mode);
}

int sysctl_read(const char *interface, const char *name)
{
	FILE *file = open_setting(interface, name, "re");
	char text[16];
	int value = -1;

	if (!file)
		return -1;
	if (fgets(text, sizeof(text), file))
		value = (int)strtol(text, NULL, 10);
	fclose(file);
	return value;
}

int sysctl_write(const char *interface, const char *name, int value)
{
	FILE *file = open_setting(interface, name, "we");

	if (!file)
		return errno;
	fprintf(file, "%d", value);
	return fclose(file) ? errno : 0;
}
