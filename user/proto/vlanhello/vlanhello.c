/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The box, and the way in for frames. */
#include "proto/vlanhello/internal.h"

struct vlanhello *vlanhello_new(const struct vlanhello_setup *setup)
{
	struct vlanhello *box = xcalloc(1, sizeof(*box));

	box->params = setup->params;
	box->mac = setup->mac;
	box->ip = setup->ip;
	box->timers = setup->timers;
	box->rng = setup->rng;
	box->ops = setup->ops;
	box->ctx = setup->ctx;
	return box;
}

void vlanhello_free(struct vlanhello *box)
{
	if (!box)
		return;
	FOR_EACH_PORT(id, &box->ids)
		vlanhello_port_free(box->ports[id]);
	free(box);
}

void vlanhello_set_params(struct vlanhello *box,
			  const struct vlanhello_params *params)
{
	bool new_interval = params->hello_interval !=
			    box->params.hello_interval;

	box->params = *params;
	if (!new_interval)
		return;
	FOR_EACH_PORT(id, &box->ids)
		vlanhello_send_restart(box->ports[id]);
}

void vlanhello_set_ip(struct vlanhello *box, struct in_addr ip)
{
	box->ip = ip;
}

static enum reason receive(struct vlanhello_port *port, const uint8_t *frame,
			   size_t len)
{
	struct ismp_message message;
	enum reason reason = ismp_parse(frame, len, &message);

	/* What is no keepalive is other traffic (RFC 2641 2.2). */
	if (reason && port)
		vlanhello_traffic(port->box, port->id);
	if (reason)
		return reason;
	if (!port || !port->config.up)
		return ISMP_PORT_OFF;
	/* A cable into an access port is a loop like any other. */
	if (mac_equal(&message.sender.mac, &port->box->mac))
		return vlanhello_loop_heard(port, &message.sender);
	if (!vlanhello_port_runs(port))
		return ISMP_PORT_OFF;
	return vlanhello_neighbor_heard(port, &message);
}

void vlanhello_receive(struct vlanhello *box, unsigned id, const uint8_t *frame,
		       size_t len)
{
	box->ops->count(box->ctx,
			receive(vlanhello_port_find(box, id), frame, len));
}
