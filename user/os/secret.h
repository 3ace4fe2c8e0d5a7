/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Octets that nobody can guess. */
#pragma once

#include <stddef.h>
#include <sys/random.h>

#include "lib/log.h"

/* Early in a boot, waiting for good entropy is worse than doing without. */
static inline void secret_make(void *secret, size_t len)
{
	if (getrandom(secret, len, GRND_INSECURE) != (ssize_t)len)
		log_fatal("the kernel gives no random numbers");
}
