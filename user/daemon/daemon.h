/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The controller: one thread that starts, reloads and stops the box, the
 * control socket and the adapters. It decides nothing about any protocol.
 */
#pragma once

#include "config/config.h"

/* Runs until SIGTERM or SIGINT, and frees the configuration. */
bool daemon_run(struct config *config, struct error *error);
