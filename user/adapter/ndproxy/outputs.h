/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The ND proxy's outputs, and its questions. */
#pragma once

#include "adapter/ndproxy/internal.h"

/* Their context is a `struct proxied_link`. */
extern const struct ndproxy_ops ndproxy_outputs;
