/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The configuration of ndppd or of an odhcpd relay, as one for seam6.
 *
 * syntax.c reads either file into a tree. ndppd.c or odhcpd.c walks that and
 * gives interfaces their jobs in a plan, which plan.c prints.
 */
#pragma once

#include "import/plan.h"

/* Returns the new file, for the caller to free, or NULL. */
char *import_translate(const struct import *import, struct error *error);
