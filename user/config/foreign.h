/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Telling the files of other proxies from ours. */
#pragma once

enum config_foreign { FOREIGN_NONE, FOREIGN_NDPPD, FOREIGN_ODHCPD };

/* Takes what config_decode() returns, even NULL. */
enum config_foreign config_foreign(const char *text);
