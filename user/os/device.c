/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/device.h"

#include <net/if.h>

#include <errno.h>
#include <linux/ethtool.h>
#include <linux/pkt_cls.h>
#include <linux/rtnetlink.h>
#include <linux/sockios.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "os/netlink.h"

int device_set_allmulti(uint32_t ifindex, bool on)
{
	union netlink_request request;
	struct ifinfomsg *info = netlink_begin(&request, RTM_SETLINK, NLM_F_ACK,
					       sizeof(*info));

	info->ifi_index = (int)ifindex;
	info->ifi_change = IFF_ALLMULTI;
	info->ifi_flags = on ? IFF_ALLMULTI : 0;
	return netlink_ask(NETLINK_ROUTE, &request, NULL, NULL);
}

static int ethtool(uint32_t ifindex, void *command)
{
	struct ifreq request = { .ifr_data = command };
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0), err = 0;

	if (fd < 0)
		return errno;
	if (!if_indextoname(ifindex, request.ifr_name) ||
	    ioctl(fd, SIOCETHTOOL, &request))
		err = errno;
	close(fd);
	return err;
}

bool device_strips_vlan(uint32_t ifindex)
{
	struct ethtool_value flags = { .cmd = ETHTOOL_GFLAGS };

	return !ethtool(ifindex, &flags) && flags.data & ETH_FLAG_RXVLAN;
}

int device_set_strips_vlan(uint32_t ifindex, bool on)
{
	struct ethtool_value flags = { .cmd = ETHTOOL_GFLAGS };
	int err = ethtool(ifindex, &flags);

	flags.cmd = ETHTOOL_SFLAGS;
	flags.data = (flags.data & ~ETH_FLAG_RXVLAN) |
		     (on ? ETH_FLAG_RXVLAN : 0);
	return err ? err : ethtool(ifindex, &flags);
}

struct device_driver device_driver(uint32_t ifindex)
{
	struct ethtool_drvinfo info = { .cmd = ETHTOOL_GDRVINFO };
	struct device_driver driver = { "" };

	if (!ethtool(ifindex, &info))
		memcpy(driver.name, info.driver, sizeof(driver.name) - 1);
	return driver;
}

bool device_routes(const char *name)
{
	char path[128];
	FILE *file;
	bool routes;

	snprintf(path, sizeof(path), "/proc/sys/net/ipv6/conf/%s/forwarding",
		 name);
	file = fopen(path, "re");
	if (!file)
		return false;
	routes = fgetc(file) != '0';
	fclose(file);
	return routes;
}

struct filter_search {
	const struct device_filter_match *match;
	struct device_filters found;
};

static int take_filter(const struct nlmsghdr *message, void *data)
{
	const struct tcmsg *info = mnl_nlmsg_get_payload(message);
	const char *kind = netlink_string(
		netlink_attr(message, sizeof(*info), TCA_KIND, 0));
	struct filter_search *search = data;
	const struct device_filter_match *match = search->match;

	/* Each priority is announced by a message without a handle. */
	if (!*kind || !info->tcm_handle)
		return MNL_CB_OK;
	if (!strcmp(kind, "bpf") && info->tcm_info >> 16 == match->priority &&
	    (info->tcm_handle & match->mask) == match->handle) {
		search->found.handle = info->tcm_handle;
		search->found.program = netlink_u32(netlink_nested(
			netlink_attr(message, sizeof(*info), TCA_OPTIONS, 0),
			TCA_BPF_ID, 0));
	} else {
		search->found.others++;
	}
	return MNL_CB_OK;
}

struct device_filters device_filters(uint32_t ifindex, bool egress,
				     const struct device_filter_match *match)
{
	struct filter_search search = { .match = match };
	union netlink_request request;
	struct tcmsg *info = netlink_begin(&request, RTM_GETTFILTER, NLM_F_DUMP,
					   sizeof(*info));

	info->tcm_ifindex = (int)ifindex;
	info->tcm_parent = TC_H_MAKE(TC_H_CLSACT, egress ? TC_H_MIN_EGRESS :
							   TC_H_MIN_INGRESS);
	/* In doubt, the qdisc is someone else's too. */
	if (netlink_ask(NETLINK_ROUTE, &request, take_filter, &search))
		search.found.others++;
	return search.found;
}

void device_visit_groups(void (*each)(void *ctx, uint32_t ifindex,
				      unsigned users),
			 void *ctx)
{
	FILE *file = fopen("/proc/self/net/dev_mcast", "re");
	unsigned ifindex, users;
	char lladdr[128];

	if (!file)
		return;
	while (fscanf(file, "%u %*s %u %*u %127s", &ifindex, &users, lladdr) ==
	       3)
		if (!strncmp(lladdr, "3333", 4))
			each(ctx, ifindex, users);
	fclose(file);
}
