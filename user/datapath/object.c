/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Changes to the compiled programs before they are loaded, by their BTF. */
#include <bpf/btf.h>
#include <string.h>
#include <unistd.h>

#include "datapath/map.h"

bool kernel_has_btf(void)
{
	return !access("/sys/kernel/btf/vmlinux", F_OK);
}

static bool is_context(const struct btf *btf, uint32_t id)
{
	const struct btf_type *type = btf__type_by_id(btf, id);
	const char *name;

	if (!btf_is_ptr(type))
		return false;
	while (btf_is_ptr(type) || btf_is_mod(type) || btf_is_typedef(type))
		type = btf__type_by_id(btf, type->type);
	name = btf__name_by_offset(btf, type->name_off);
	return !strcmp(name, "__sk_buff") || !strcmp(name, "xdp_md");
}

/*
 * The kernel knows the context among a global function's parameters by its own
 * BTF. Without that, the function has to be static: see bpf/core/walk.h.
 */
void object_demote_walks(struct bpf_object *object)
{
	const struct btf *btf = bpf_object__btf(object);

	for (uint32_t id = 1; id < btf__type_cnt(btf); id++) {
		struct btf_type *type = (void *)btf__type_by_id(btf, id);
		const char *name = btf__name_by_offset(btf, type->name_off);
		const struct btf_type *prototype;

		if (!btf_is_func(type) ||
		    bpf_object__find_program_by_name(object, name))
			continue;
		prototype = btf__type_by_id(btf, type->type);
		if (btf_vlen(prototype) &&
		    is_context(btf, btf_params(prototype)->type))
			type->info = BTF_KIND_FUNC << 24 | BTF_FUNC_STATIC;
	}
}

/*
 * libbpf would name the map after its section, but every other version looks
 * for `shared`. Its types are only for bpftool to show.
 */
bool object_name_shared(struct seam6_bpf *bpf)
{
	LIBBPF_OPTS(bpf_map_create_opts, options, .map_flags = BPF_F_MMAPABLE);
	uint32_t size;
	const void *data = btf__raw_data(bpf_object__btf(bpf->obj), &size);
	struct btf *btf = data ? btf__new(data, size) : NULL;
	bool named;
	int fd;

	if (btf && !btf__load_into_kernel(btf)) {
		options.btf_fd = btf__fd(btf);
		options.btf_key_type_id = btf__find_by_name(btf, "__u32");
		options.btf_value_type_id = btf__find_by_name(btf, "dp_shared");
	}
	fd = bpf_map_create(BPF_MAP_TYPE_ARRAY, "shared", sizeof(uint32_t),
			    sizeof(struct dp_shared), 1, &options);
	btf__free(btf);
	if (fd < 0)
		return false;
	named = !bpf_map__reuse_fd(bpf->maps.data_shared, fd);
	close(fd);
	return named;
}
