/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Which ports there are. Over a reload, a port that keeps its name and its
 * place keeps its id, its programs and its state.
 */
#pragma once

#include "port/box.h"

/* Makes `config` the box's. The old one is needed until this returns. */
void roster_configure(struct box *box, const struct config *config);
