/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Making the rig, and bringing it back to its first state. */
#include "bpf/rig.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <sched.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include <linux/if_tun.h>

#include "bpf/observe.h"
#include "datapath/hook.h"
#include "datapath/map.h"

static const struct {
	const char *name, *box_name, *lladdr;
	uint32_t mtu;
	uint16_t link, next;
	uint32_t flags;
} plan[RIG_PORTS] = {
	{ "up", "box/up", MAC_UP, 1500, UP, LAN1, PORT_PROXY | PORT_UPSTREAM },
	{ "lan1", "box/lan1", MAC_LAN1, 1500, UP, LAN2, PORT_PROXY },
	{ "lan2", "box/lan2", MAC_LAN2, 1400, UP, PPP, PORT_PROXY },
	{ "ppp", "box/ppp", MAC_NONE, 1280, UP, UP,
	  PORT_PROXY | PORT_HEADERLESS | PORT_BLOCKED },
	{ "vps", "box/vps", MAC_VPS, 1500, VPS, VPS, PORT_ANSWER },
};

void rig_need(bool good, const char *what)
{
	if (!good)
		cr_assert_fail("%s: %s", what, strerror(errno));
}

const char *rig_place_name(unsigned place)
{
	return place < RIG_PORTS ? plan[place].name :
				   plan[place - RIG_PORTS].box_name;
}

const char *rig_lladdr(unsigned port)
{
	return plan[port].lladdr;
}

struct frame rig_packet(const struct sighting *sighting)
{
	return frame_slice(sighting->frame,
			   sighting->place % RIG_PORTS == PPP ? 0 : ETH_LEN,
			   sighting->frame.len);
}

uint64_t rig_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
	return now.tv_sec * 1000ULL + now.tv_nsec / 1000000;
}

/* One CPU means one flow cache, and frames that stay in order. */
static void isolate(void)
{
	cpu_set_t cpus = { 0 };
	int cpu = sched_getcpu(), fd;

	rig_need(!unshare(CLONE_NEWNET), "a network namespace needs root");
	CPU_SET(cpu, &cpus);
	rig_need(!sched_setaffinity(0, sizeof(cpus), &cpus), "affinity");
	fd = open("/proc/sys/net/ipv6/conf/default/disable_ipv6", O_WRONLY);
	rig_need(write(fd, "1", 1) == 1, "disable_ipv6");
	close(fd);
}

static void configure(const struct rig *rig, const char *name,
		      unsigned long request, struct ifreq setting)
{
	snprintf(setting.ifr_name, sizeof(setting.ifr_name), "%s", name);
	rig_need(!ioctl(rig->fence, request, &setting), name);
}

/* A tap runs XDP natively only for a writer that does not block. */
static void add_device(struct rig *rig, unsigned port)
{
	const char *name = plan[port].name;
	struct mac lladdr = frame_lladdr(plan[port].lladdr);
	struct ifreq device = {
		.ifr_flags = IFF_NO_PI | (port == PPP ? IFF_TUN : IFF_TAP)
	};
	struct ifreq address = { .ifr_hwaddr.sa_family = ARPHRD_ETHER };

	snprintf(device.ifr_name, sizeof(device.ifr_name), "%s", name);
	rig->wire[port] = open("/dev/net/tun", O_RDWR | O_NONBLOCK);
	rig_need(!ioctl(rig->wire[port], TUNSETIFF, &device), "/dev/net/tun");
	rig->ifindex[port] = if_nametoindex(name);

	memcpy(address.ifr_hwaddr.sa_data, &lladdr, sizeof(lladdr));
	if (port != PPP)
		configure(rig, name, SIOCSIFHWADDR, address);
	configure(rig, name, SIOCSIFMTU,
		  (struct ifreq){ .ifr_mtu = plan[port].mtu });
	configure(rig, name, SIOCSIFFLAGS,
		  (struct ifreq){ .ifr_flags = IFF_UP });

	cr_assert_eq(datapath_qdisc_add(rig->ifindex[port]), 0);
	for (int egress = 0; egress < 2; egress++)
		cr_assert_eq(datapath_tc_attach(&rig->dp, rig->ifindex[port],
						egress, 1),
			     0);
}

/* Bound to one protocol, it gets only what the ingress hook lets through. */
static int open_socket(uint16_t protocol)
{
	int fd = socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK, htons(protocol));

	rig_need(fd >= 0, "packet socket");
	return fd;
}

struct rig *rig_open(void)
{
	const struct datapath_limits limits = { .neighbors = RIG_NEIGHBORS,
						.members = RIG_GROUPS,
						.groups = RIG_GROUPS };
	const uint16_t protocols[] = { ETH_P_IPV6, ETH_P_IP, ETH_P_ARP };
	struct error error;
	struct rig *rig;

	isolate();
	rig = xcalloc(1, sizeof(*rig));
	rig->dp = (struct datapath){ .on_event = observe_event, .ctx = rig };
	cr_assert(datapath_open(&rig->dp, &limits, &error), "%s", error.text);
	rig->fence = open_socket(ETH_P_802_EX1);
	configure(rig, "lo", SIOCSIFFLAGS,
		  (struct ifreq){ .ifr_flags = IFF_UP });
	for (size_t i = 0; i < ARRAY_LEN(protocols); i++)
		rig->stack[i] = open_socket(protocols[i]);
	for (unsigned port = 0; port < RIG_PORTS; port++)
		add_device(rig, port);
	return rig;
}

void rig_close(struct rig *rig)
{
	FOR_EACH(fd, rig->wire, RIG_PORTS)
		close(*fd);
	FOR_EACH(fd, rig->stack, ARRAY_LEN(rig->stack))
		close(*fd);
	close(rig->fence);
	datapath_close(&rig->dp);
	free(rig);
}

void rig_use(struct rig *rig, enum rig_hook hook)
{
	rig->hook = hook;
	for (unsigned port = 0; port < RIG_PORTS; port++) {
		uint32_t ifindex = rig->ifindex[port];

		if (hook == HOOK_XDP && port != PPP)
			cr_assert_eq(datapath_xdp_attach(&rig->dp, ifindex), 0);
		else
			cr_assert_eq(datapath_xdp_detach(&rig->dp, ifindex), 0);
	}
}

static void zero_array(const struct bpf_map *map)
{
	uint32_t count = bpf_map__max_entries(map);
	uint32_t *keys = xcalloc(count, sizeof(*keys));
	void *zeros = xcalloc(count, bpf_map__value_size(map));

	for (uint32_t i = 0; i < count; i++)
		keys[i] = i;
	rig_need(!bpf_map_update_batch(bpf_map__fd(map), keys, zeros, &count,
				       NULL),
		 bpf_map__name(map));
	free(zeros);
	free(keys);
}

static void delete_keys(const struct bpf_map *map)
{
	void *key = xcalloc(1, bpf_map__key_size(map));

	while (!bpf_map_get_next_key(bpf_map__fd(map), NULL, key))
		rig_need(!bpf_map_delete_elem(bpf_map__fd(map), key),
			 bpf_map__name(map));
	free(key);
}

/* Some arrays stay: counts are taken as differences, and flows go stale. */
static void empty_map(const struct bpf_map *map)
{
	switch (bpf_map__type(map)) {
	case BPF_MAP_TYPE_ARRAY:
		if (!(bpf_map__map_flags(map) &
		      (BPF_F_MMAPABLE | BPF_F_RDONLY_PROG)))
			zero_array(map);
		break;
	case BPF_MAP_TYPE_HASH:
	case BPF_MAP_TYPE_PERCPU_HASH:
	case BPF_MAP_TYPE_LRU_HASH:
	case BPF_MAP_TYPE_LPM_TRIE:
		delete_keys(map);
		break;
	default:
		break;
	}
}

void rig_reset(struct rig *rig)
{
	const struct bpf_map *map = NULL;

	groups_close(&rig->dp);
	sets_close(&rig->dp);
	groups_open(&rig->dp);
	sets_open(&rig->dp);
	while ((map = bpf_object__next_map(rig->dp.bpf->obj, map)))
		empty_map(map);
	memset(rig->dp.ports, 0, RIG_PORTS * sizeof(*rig->dp.ports));
	rig->dp.shared->neighbors = 0;
	for (unsigned id = 0; id < RIG_PORTS; id++) {
		bool xdp = rig->hook == HOOK_XDP && id != PPP;
		struct dp_port port = {
			.ifindex = rig->ifindex[id],
			.mtu = plan[id].mtu,
			.lladdr = frame_lladdr(plan[id].lladdr),
			.id = id,
			.link = plan[id].link,
			.domain = plan[id].link,
			.next = plan[id].next,
			.flags = plan[id].flags | (xdp ? PORT_XDP : 0),
			.forwarding = id != PPP,
			.hold_down = RIG_HOLD_DOWN,
		};

		datapath_port_write(&rig->dp, &port);
	}
}

void rig_add_flags(struct rig *rig, unsigned port, unsigned flags)
{
	RIG_SET(rig, port, flags, rig->dp.ports[port].flags | flags);
}
