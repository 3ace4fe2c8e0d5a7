/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/sysctl.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static FILE *open_setting(int version, const char *interface, const char *name,
			  const char *mode)
{
	char path[128];

	snprintf(path, sizeof(path), "/proc/sys/net/ipv%d/conf/%s/%s", version,
		 interface, name);
	return fopen(path, mode);
}

static int read_from(FILE *file)
{
	char text[16];
	int value = -1;

	if (!file)
		return -1;
	if (fgets(text, sizeof(text), file))
		value = (int)strtol(text, NULL, 10);
	fclose(file);
	return value;
}

static int write_to(FILE *file, int value)
{
	if (!file)
		return errno;
	fprintf(file, "%d", value);
	return fclose(file) ? errno : 0;
}

int sysctl_read(const char *interface, const char *name)
{
	return read_from(open_setting(6, interface, name, "re"));
}

int sysctl_write(const char *interface, const char *name, int value)
{
	return write_to(open_setting(6, interface, name, "we"), value);
}

int sysctl_read_ip4(const char *interface, const char *name)
{
	return read_from(open_setting(4, interface, name, "re"));
}

int sysctl_write_ip4(const char *interface, const char *name, int value)
{
	return write_to(open_setting(4, interface, name, "we"), value);
}
