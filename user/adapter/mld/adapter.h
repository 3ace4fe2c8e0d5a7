/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The adapter of MLD. */
#pragma once

#include "adapter/adapter.h"

extern const struct adapter_ops mld_adapter_ops;
