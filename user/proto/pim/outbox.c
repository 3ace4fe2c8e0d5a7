/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Gathers Joins and Prunes for a neighbour into messages that fit the MTU. */
#include "proto/pim/internal.h"

enum { GATHER_TIME = 1, MAX_MTU = 9000 };

static void start(struct pim_writer *writer, const struct pim *pim,
		  const struct ip6 *upstream)
{
	pim_writer_start(writer, upstream,
			 pim_holdtime(pim->params.join_prune_interval));
}

static void transmit(struct pim_port *port, const struct pim_writer *writer)
{
	pim_count(port->pim, PIM_SENT_JOIN_PRUNE);
	pim_port_send(port, writer->data, writer->len);
}

void pim_outbox_free(struct pim_neighbor *to)
{
	timer_stop(to->port->pim->timers, &to->flush);
	free(to->outbox.data);
	to->outbox.data = NULL;
}

static void flush(struct timer *timer)
{
	struct pim_neighbor *to = CONTAINER_OF(timer, struct pim_neighbor,
					       flush);

	transmit(to->port, &to->outbox);
	pim_outbox_free(to);
}

/* Makes room for entries of one group, and returns how many will fit. */
size_t pim_outbox_reserve(struct pim_neighbor *to, size_t entries)
{
	struct pim_writer *outbox = &to->outbox;
	struct pim_port *port = to->port;

	if (outbox->data && pim_writer_room(outbox) < entries)
		flush(&to->flush);
	if (!outbox->data) {
		outbox->size = (port->mtu < MAX_MTU ? port->mtu : MAX_MTU) -
			       IP6_LEN;
		outbox->data = xcalloc(1, outbox->size);
		start(outbox, port->pim, &to->address);
		to->flush.fire = flush;
		timer_start(port->pim->timers, &to->flush, GATHER_TIME);
	}
	return pim_writer_room(outbox);
}

/* `to` may be NULL, as RPF' may. */
void pim_outbox_add(struct pim_neighbor *to, const struct pim_entry *entry)
{
	if (!to || (to->outbox.data && pim_writer_add(&to->outbox, entry)))
		return;
	if (to->outbox.data)
		flush(&to->flush);
	pim_outbox_reserve(to, 1);
	pim_writer_add(&to->outbox, entry);
}

/* 4.5.1: a Prune to ourselves, in case the override of the first was lost. */
void pim_send_prune_echo(struct pim_port *port, const struct pim_entry *entry)
{
	uint8_t data[PIM_JOIN_PRUNE_LEN + PIM_GROUP_SET_LEN + PIM_MASKED_LEN];
	struct pim_writer writer = { .data = data, .size = sizeof(data) };

	start(&writer, port->pim, &port->address);
	pim_writer_add(&writer, entry);
	transmit(port, &writer);
}
