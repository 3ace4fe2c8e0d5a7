/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The controller's end of the control socket.
 *
 * A client sends one line: "show TOPIC", "reload" or "monitor". It gets one
 * line of JSON back, {"result": ...} or {"error": "..."}, and a monitor then
 * one for each event.
 */
#pragma once

#include "daemon/daemon.h"

bool server_open(struct daemon *d, struct error *error);
void server_close(struct daemon *d);

/* Tells the monitors. The fields are an object as json_pack() takes it. */
void server_announce(struct daemon *d, const char *event, const char *format,
		     ...);
