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

#include "lib/macros.h"
#include "os/netlink.h"
#include "os/sysctl.h"

static int set_flag(uint32_t ifindex, unsigned flag, bool on)
{
	union netlink_request request;
	struct ifinfomsg *info = netlink_begin(&request, RTM_SETLINK, NLM_F_ACK,
					       sizeof(*info));

	info->ifi_index = (int)ifindex;
	info->ifi_change = flag;
	info->ifi_flags = on ? flag : 0;
	return netlink_ask(NETLINK_ROUTE, &request, NULL, NULL);
}

int device_set_allmulti(uint32_t ifindex, bool on)
{
	return set_flag(ifindex, IFF_ALLMULTI, on);
}

int device_set_promiscuous(uint32_t ifindex, bool on)
{
	return set_flag(ifindex, IFF_PROMISC, on);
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

static bool has_offload(uint32_t ifindex, uint32_t offload)
{
	struct ethtool_value flags = { .cmd = ETHTOOL_GFLAGS };

	return !ethtool(ifindex, &flags) && flags.data & offload;
}

static int set_offload(uint32_t ifindex, uint32_t offload, bool on)
{
	struct ethtool_value flags = { .cmd = ETHTOOL_GFLAGS };
	int err = ethtool(ifindex, &flags);

	flags.cmd = ETHTOOL_SFLAGS;
	flags.data = (flags.data & ~offload) | (on ? offload : 0);
	return err ? err : ethtool(ifindex, &flags);
}

bool device_strips_vlan(uint32_t ifindex)
{
	return has_offload(ifindex, ETH_FLAG_RXVLAN);
}

int device_set_strips_vlan(uint32_t ifindex, bool on)
{
	return set_offload(ifindex, ETH_FLAG_RXVLAN, on);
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
	return sysctl_read(name, "forwarding") > 0;
}

static int take_use(const struct nlmsghdr *message, void *forwarded)
{
	const size_t size = sizeof(struct ifinfomsg);
	const char *name =
		netlink_string(netlink_attr(message, size, IFLA_IFNAME, 0));

	*(bool *)forwarded = netlink_attr(message, size, IFLA_MASTER, 0) ||
			     device_routes(name) ||
			     sysctl_read_ip4(name, "forwarding") > 0;
	return MNL_CB_OK;
}

static bool kernel_forwards_from(uint32_t ifindex)
{
	union netlink_request request;
	struct ifinfomsg *info = netlink_begin(&request, RTM_GETLINK, NLM_F_ACK,
					       sizeof(*info));
	bool forwarded = false;

	info->ifi_index = (int)ifindex;
	netlink_ask(NETLINK_ROUTE, &request, take_use, &forwarded);
	return forwarded;
}

bool device_has_lro(uint32_t ifindex)
{
	return has_offload(ifindex, ETH_FLAG_LRO);
}

int device_set_lro(uint32_t ifindex, bool on)
{
	return set_offload(ifindex, ETH_FLAG_LRO,
			   on && !kernel_forwards_from(ifindex));
}

struct shaper_search {
	uint32_t ifindex;
	bool found;
};

/* The qdiscs that the kernel puts there by itself have no handle. */
static int take_qdisc(const struct nlmsghdr *message, void *data)
{
	static const char *const plain[] = {
		"bfifo", "clsact",  "fq_codel", "ingress",
		"mq",	 "noqueue", "pfifo",	"pfifo_fast",
	};
	const struct tcmsg *info = mnl_nlmsg_get_payload(message);
	const char *kind = netlink_string(
		netlink_attr(message, sizeof(*info), TCA_KIND, 0));
	struct shaper_search *search = data;

	if (info->tcm_ifindex != (int)search->ifindex || !info->tcm_handle)
		return MNL_CB_OK;
	FOR_EACH(name, plain, ARRAY_LEN(plain))
		if (!strcmp(*name, kind))
			return MNL_CB_OK;
	search->found = true;
	return MNL_CB_OK;
}

bool device_has_shaper(uint32_t ifindex)
{
	struct shaper_search search = { .ifindex = ifindex };
	union netlink_request request;

	netlink_begin(&request, RTM_GETQDISC, NLM_F_DUMP, sizeof(struct tcmsg));
	/* In doubt, it has one. */
	return netlink_ask(NETLINK_ROUTE, &request, take_qdisc, &search) ||
	       search.found;
}

struct filter_search {
	const struct device_filter_match *match;
	struct device_filters found;
};

/* Each classifier has its own number for the option that lists its actions. */
static bool has_shaping_action(const struct nlattr *options)
{
	const struct nlattr *list, *action;

	if (!options)
		return false;
	mnl_attr_for_each_nested(list, options) {
		mnl_attr_for_each_nested(action, list) {
			const char *kind = netlink_string(
				netlink_nested(action, TCA_ACT_KIND, 0));

			if (!strcmp(kind, "mirred") || !strcmp(kind, "police"))
				return true;
		}
	}
	return false;
}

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
		search->found.earlier |= info->tcm_info >> 16 < match->priority;
		search->found.shapes |= has_shaping_action(
			netlink_attr(message, sizeof(*info), TCA_OPTIONS, 0));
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
