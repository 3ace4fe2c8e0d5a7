/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the files of datapath/ share. */
#pragma once

#include <bpf/bpf.h>

#include "datapath/datapath.h"
#include "seam6.skel.h"

#define MAP_FD(dp, name) bpf_map__fd((dp)->bpf->maps.name)

/* Sets an entry, or deletes it for NULL. */
static inline bool map_write(int fd, const void *key, const void *value)
{
	if (value)
		return !bpf_map_update_elem(fd, key, value, BPF_ANY);
	bpf_map_delete_elem(fd, key);
	return true;
}
