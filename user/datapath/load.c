/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Loading the programs, and reading their events. */
#include <bpf/libbpf.h>
#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/utsname.h>

#include "datapath/map.h"
#include "lib/alloc.h"

enum {
	PORT_STEP = 16, /* of the limit on a kernel without BTF */
	SPARE_PORTS = 4,
	FIRST_ENTRIES = 1024, /* of a table, before it grows */
	FIRST_FLOW_BITS = 11,
	MIN_FLOW_BITS = 12, /* once it has grown */
	MAX_FLOW_BYTES = 16 << 20, /* of all CPUs, unless the least is more */
};

/* libbpf's own account of a failure runs to thousands of lines. */
__attribute__((format(printf, 2, 0))) static int
print_libbpf(enum libbpf_print_level level, const char *format, va_list args)
{
	if (level == LIBBPF_DEBUG || !getenv("SEAM6_DEBUG"))
		return 0;
	return vfprintf(stderr, format, args);
}

static const char *missing_feature(void)
{
	if (libbpf_probe_bpf_prog_type(BPF_PROG_TYPE_SCHED_CLS, NULL) != 1)
		return "BPF programs for TC";
	if (libbpf_probe_bpf_map_type(BPF_MAP_TYPE_RINGBUF, NULL) != 1)
		return "BPF ring buffers";
	if (libbpf_probe_bpf_helper(BPF_PROG_TYPE_XDP, BPF_FUNC_xdp_load_bytes,
				    NULL) != 1)
		return "bpf_xdp_load_bytes()";
	return NULL;
}

static bool explain(int err, unsigned ports, struct error *error)
{
	struct utsname system = { 0 };
	const char *feature;

	if (err == EPERM)
		return fail(
			error,
			"the kernel does not permit BPF here; run as the machine's real root, and in a container allow bpf()");
	if (err == ENOSYS)
		return fail(
			error,
			"the kernel has no BPF; it needs CONFIG_BPF_SYSCALL");
	if (err == E2BIG && ports > PORT_STEP && !kernel_has_btf())
		return fail(
			error,
			"%u ports are too many for a kernel without CONFIG_DEBUG_INFO_BTF",
			ports);
	if (err == ENOMEM || err == E2BIG)
		return fail(
			error,
			"no memory for the BPF maps; lower the limits in [global]");
	if (err == EAGAIN)
		return fail(
			error,
			"signals kept interrupting the BPF verifier; start again, without a debugger or CPU limiter");
	uname(&system);
	feature = missing_feature();
	if (feature)
		return fail(
			error,
			"Linux %s lacks %s; use 6.1 or later, built with CONFIG_BPF_SYSCALL",
			system.release, feature);
	return fail(
		error,
		"Linux %s refuses the BPF programs: %s; set SEAM6_DEBUG=1 to see why",
		system.release, strerror(err));
}

static int take_event(void *ctx, void *data, size_t size)
{
	const struct dp_event *event = data;
	struct datapath *dp = ctx;

	if (size >= sizeof(*event) && size - sizeof(*event) >= event->len)
		dp->on_event(dp->ctx, event, (const uint8_t *)(event + 1));
	return --dp->events_left ? 0 : -EAGAIN;
}

static size_t size_of(const struct bpf_map *map)
{
	return (size_t)bpf_map__max_entries(map) * bpf_map__value_size(map);
}

void *map_memory(int fd, size_t size)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd,
			    0);

	return memory == MAP_FAILED ? NULL : memory;
}

static void *memory_of(const struct bpf_map *map)
{
	return map_memory(bpf_map__fd(map), size_of(map));
}

static unsigned cpu_count(void)
{
	int cpus = libbpf_num_possible_cpus();

	return cpus > 0 ? cpus : 1;
}

/* Twice as many flows as neighbours keeps most of them apart. */
static unsigned flow_bits(const struct datapath_limits *limits)
{
	size_t most = MAX_FLOW_BYTES / sizeof(struct dp_flow) / cpu_count();
	unsigned bits = MIN_FLOW_BITS;

	while (1U << bits <= limits->neighbors && 2U << bits <= most)
		bits++;
	return bits;
}

static unsigned tallies_for(unsigned groups)
{
	return dp_tally_index(groups + DP_TALLY_GROUPS - 1, 0, cpu_count());
}

#define PLAN(dp, name, first_size, size)              \
	table_plan(&(dp)->name, (dp)->bpf->maps.name, \
		   (dp)->bpf->maps.more_##name, first_size, size)

static bool set_sizes(struct datapath *dp, const struct datapath_limits *limits)
{
	/* One for each route and domain, and one while a route changes. */
	unsigned sets = limits->groups + DP_MAX_PORTS + MAX_UNUSED_SETS + 1;

	return !bpf_map__set_max_entries(dp->bpf->maps.neighbors,
					 limits->neighbors) &&
	       PLAN(dp, flows, cpu_count() << FIRST_FLOW_BITS,
		    cpu_count() << flow_bits(limits)) &&
	       !bpf_map__set_max_entries(dp->bpf->maps.members,
					 limits->members) &&
	       PLAN(dp, tallies, tallies_for(FIRST_ENTRIES),
		    tallies_for(limits->groups)) &&
	       PLAN(dp, group_index, FIRST_ENTRIES, limits->groups) &&
	       PLAN(dp, groups, FIRST_ENTRIES, limits->groups) &&
	       PLAN(dp, port_sets, FIRST_ENTRIES, sets);
}

/* A static walk is checked round by round, so it gets no more than it needs. */
static void set_ports(struct datapath *dp)
{
	unsigned *ports = &dp->limits.ports;

	*ports = ((*ports + SPARE_PORTS - 1) / PORT_STEP + 1) * PORT_STEP;
	if (kernel_has_btf() || *ports > DP_MAX_PORTS)
		*ports = DP_MAX_PORTS;
	if (!kernel_has_btf())
		object_demote_walks(dp->bpf->obj);
	dp->bpf->rodata->max_ports = *ports;
}

/* The analyser cannot see libbpf free what the generated code allocates. */
static struct seam6_bpf *(*const open_skeleton)(void) = seam6_bpf__open;

static bool load(struct datapath *dp, const struct datapath_limits *limits)
{
	struct seam6_bpf *bpf = dp->bpf = open_skeleton();

	dp->limits = *limits;
	if (!bpf)
		return false;
	set_ports(dp);
	bpf->rodata->possible_cpus = cpu_count();
	if (!set_sizes(dp, limits) || !object_name_shared(dp->bpf) ||
	    seam6_bpf__load(bpf))
		return false;
	table_end_plan(&dp->flows);
	groups_open(dp);
	sets_open(dp);
	dp->ports = memory_of(bpf->maps.ports);
	dp->shared = memory_of(bpf->maps.data_shared);
	if (!dp->ports || !dp->shared || !table_map(&dp->groups) ||
	    !table_map(&dp->tallies))
		return false;
	dp->shared->layout = DP_LAYOUT;
	dp->shared->flow_bits = FIRST_FLOW_BITS;
	dp->shared->max_neighbors = limits->neighbors;
	dp->ring = ring_buffer__new(bpf_map__fd(bpf->maps.events), take_event,
				    dp, NULL);
	return dp->ring;
}

bool datapath_open(struct datapath *dp, const struct datapath_limits *limits,
		   struct error *error)
{
	libbpf_set_print(print_libbpf);
	return load(dp, limits) || explain(errno, limits->ports, error);
}

/* The programs and maps live on for as long as they are attached. */
void datapath_close(struct datapath *dp)
{
	ring_buffer__free(dp->ring);
	if (dp->ports)
		munmap(dp->ports, size_of(dp->bpf->maps.ports));
	if (dp->shared)
		munmap(dp->shared, size_of(dp->bpf->maps.data_shared));
	table_close(&dp->flows);
	table_close(&dp->group_index);
	table_close(&dp->groups);
	table_close(&dp->tallies);
	table_close(&dp->port_sets);
	groups_close(dp);
	sets_close(dp);
	seam6_bpf__destroy(dp->bpf);
	*dp = (struct datapath){ 0 };
}

int datapath_event_fd(const struct datapath *dp)
{
	return ring_buffer__epoll_fd(dp->ring);
}

/* The data plane asks once. If there is no memory, the small cache will do. */
static void grow_flows(struct datapath *dp)
{
	if (dp->shared->flow_growth != GROWTH_WANTED)
		return;
	dp->shared->flow_growth = GROWTH_OVER;
	if (table_grow(dp, &dp->flows))
		dp->shared->flow_bits = flow_bits(&dp->limits);
}

bool datapath_poll(struct datapath *dp, unsigned *budget)
{
	uint32_t known = dp->lost_events;

	dp->events_left = *budget;
	if (dp->events_left)
		ring_buffer__consume(dp->ring);
	*budget = dp->events_left;
	grow_flows(dp);
	dp->lost_events = __atomic_load_n(&dp->shared->lost_events,
					  __ATOMIC_RELAXED);
	return dp->lost_events == known;
}
