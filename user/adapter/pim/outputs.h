/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* PIM's outputs, and its questions. */
#pragma once

#include "adapter/pim/internal.h"

extern const struct pim_ops pim_outputs;
