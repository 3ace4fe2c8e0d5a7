/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Preloaded into seam6, this passes a veth off as a physical card: with
 * DRIVER_eth0=igb, eth0 reports that driver. All else is the kernel's.
 */
#include <net/if.h>

#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static void disguise(const struct ifreq *request)
{
	struct ethtool_drvinfo *info = (void *)request->ifr_data;
	char variable[64];
	const char *driver;

	snprintf(variable, sizeof(variable), "DRIVER_%s", request->ifr_name);
	driver = getenv(variable);
	if (driver && info->cmd == ETHTOOL_GDRVINFO)
		snprintf(info->driver, sizeof(info->driver), "%s", driver);
}

int ioctl(int fd, unsigned long request, ...)
{
	void *argument;
	va_list args;
	long result;

	va_start(args, request);
	argument = va_arg(args, void *);
	va_end(args);
	result = syscall(SYS_ioctl, fd, request, argument);
	if (!result && request == SIOCETHTOOL)
		disguise(argument);
	return (int)result;
}
