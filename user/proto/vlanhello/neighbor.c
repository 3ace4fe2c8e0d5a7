/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The switches that a port hears, and the events they cause (RFC 2641 2.3).
 *
 * A neighbour is a switch ID on one of our ports, so parallel cables to one
 * switch are neighbours of their own.
 */
#include "proto/vlanhello/internal.h"

enum {
	/*
	 * A switch that has just started lists nobody. It is taken not to hear
	 * us only after this many periodic keepalives that list it.
	 */
	ONE_WAY_AFTER = 3,
	/* The longest step over 65535 that is a wrap and not a restart. */
	WRAP_WINDOW = 1024,
	/* Keepalives taken from one neighbour, which bounds its events. */
	RECEIVE_BURST = 32,
	RECEIVE_PER_HELLO = 10,
};

static void notify(const struct vlanhello_neighbor *neighbor,
		   enum vlanhello_event_type type)
{
	vlanhello_raise(neighbor->port, type, &neighbor->sender, 0);
}

static bool is_readable(const struct ismp_switch *sender)
{
	return sender->version == ISMP_VLANHELLO_VERSION;
}

static bool is_same(const struct ismp_switch *a, const struct ismp_switch *b)
{
	if (!is_readable(a) || !is_readable(b))
		return mac_equal(&a->source, &b->source);
	return mac_equal(&a->mac, &b->mac) && a->port_number == b->port_number;
}

static struct vlanhello_neighbor *find(const struct vlanhello_port *port,
				       const struct ismp_switch *sender)
{
	FOR_EACH(neighbor, port->neighbors, port->neighbor_count)
		if (is_same(&(*neighbor)->sender, sender))
			return *neighbor;
	return NULL;
}

bool vlanhello_neighbors_include(const struct vlanhello_port *port,
				 enum vlanhello_relation relation)
{
	FOR_EACH(neighbor, port->neighbors, port->neighbor_count)
		if ((*neighbor)->relation == relation)
			return true;
	return false;
}

static void forget(struct vlanhello_port *port,
		   struct vlanhello_neighbor *neighbor)
{
	size_t kept = 0;

	FOR_EACH(other, port->neighbors, port->neighbor_count)
		if (*other != neighbor)
			port->neighbors[kept++] = *other;
	port->neighbor_count = kept;
	port->departed = neighbor->sender;
	timer_stop(port->box->timers, &neighbor->aging);
	free(neighbor);
}

void vlanhello_neighbors_forget(struct vlanhello_port *port)
{
	while (port->neighbor_count)
		forget(port, port->neighbors[0]);
}

static void expire(struct timer *aging)
{
	struct vlanhello_neighbor *neighbor =
		CONTAINER_OF(aging, struct vlanhello_neighbor, aging);
	struct vlanhello_port *port = neighbor->port;

	notify(neighbor, VLANHELLO_NEIGHBOR_TIMED_OUT);
	forget(port, neighbor);
	vlanhello_port_settle(port);
}

static size_t capacity(const struct vlanhello_port *port)
{
	size_t fit = ismp_entries_within(port->config.mtu);

	return fit < VLANHELLO_MAX_NEIGHBORS ? fit : VLANHELLO_MAX_NEIGHBORS;
}

void vlanhello_neighbors_fit_mtu(struct vlanhello_port *port)
{
	while (port->neighbor_count > capacity(port))
		expire(&port->neighbors[port->neighbor_count - 1]->aging);
}

/*
 * The previous port keeps its entry until that ages out: the switch may be on
 * both, and a keepalive on one port should not undo another.
 */
static void report_move(const struct vlanhello_port *port,
			const struct ismp_switch *sender)
{
	FOR_EACH_PORT(id, &port->box->ids) {
		struct vlanhello_port *previous = port->box->ports[id];
		bool departed = is_same(&previous->departed, sender);

		if (departed)
			previous->departed = (struct ismp_switch){ 0 };
		if (previous != port && !vlanhello_loop_joins(port, previous) &&
		    (departed || find(previous, sender)))
			vlanhello_raise(previous, VLANHELLO_NEIGHBOR_MOVED,
					sender, 0);
	}
}

static struct vlanhello_neighbor *add(struct vlanhello_port *port,
				      const struct ismp_switch *sender)
{
	struct vlanhello_neighbor *neighbor = xcalloc(1, sizeof(*neighbor));

	report_move(port, sender);
	neighbor->port = port;
	neighbor->sender = *sender;
	neighbor->first_heard = port->box->timers->now;
	neighbor->aging.fire = expire;
	port->neighbors[port->neighbor_count++] = neighbor;
	return neighbor;
}

static bool is_reset(uint16_t last, uint16_t sequence)
{
	return sequence < last && (uint16_t)(sequence - last) > WRAP_WINDOW;
}

static void report_options(const struct vlanhello_neighbor *neighbor,
			   enum vlanhello_event_type type, uint32_t delta)
{
	if (delta)
		vlanhello_raise(neighbor->port, type, &neighbor->sender, delta);
}

/* Takes in what the neighbour says of itself. True if it has restarted. */
static bool update(struct vlanhello_neighbor *neighbor,
		   const struct ismp_switch *sender)
{
	struct ismp_switch old = neighbor->sender;
	bool reset = is_reset(old.sequence, sender->sequence);

	neighbor->sender = *sender;
	if (!is_readable(&old) || !is_readable(sender))
		return is_readable(sender);
	if (reset)
		notify(neighbor, VLANHELLO_NEIGHBOR_RESET);
	report_options(neighbor, VLANHELLO_OPTIONS_GAINED,
		       sender->options & ~old.options);
	report_options(neighbor, VLANHELLO_OPTIONS_LOST,
		       old.options & ~sender->options);
	if (sender->level != old.level)
		notify(neighbor, VLANHELLO_LEVEL_CHANGED);
	return reset;
}

/* Section 3.1 has the frame's source name the switch, so either may be used. */
static enum ismp_listing our_listing(const struct vlanhello_port *port,
				     const struct ismp_message *message)
{
	enum ismp_listing listing = ismp_listing(message, &port->box->mac);

	return listing ? listing : ismp_listing(message, &port->config.mac);
}

static enum vlanhello_relation judge(const struct vlanhello_neighbor *neighbor,
				     enum ismp_listing listing, bool restarted)
{
	if (!is_readable(&neighbor->sender) ||
	    listing == ISMP_LISTED_INCOMPATIBLE)
		return VLANHELLO_INCOMPATIBLE;
	if (listing == ISMP_LISTED)
		return VLANHELLO_TWO_WAY;
	if (restarted && neighbor->relation != VLANHELLO_TWO_WAY)
		return VLANHELLO_PENDING;
	/* One that refused us forgets us in our silence. That is no welcome. */
	if (neighbor->unanswered >= ONE_WAY_AFTER ||
	    neighbor->relation == VLANHELLO_INCOMPATIBLE)
		return VLANHELLO_ONE_WAY;
	return neighbor->relation;
}

static void relate(struct vlanhello_neighbor *neighbor,
		   enum vlanhello_relation relation)
{
	enum vlanhello_relation old = neighbor->relation;

	if (relation == old)
		return;
	neighbor->relation = relation;
	if (relation == VLANHELLO_TWO_WAY)
		notify(neighbor, VLANHELLO_NEIGHBOR_FOUND);
	else if (relation == VLANHELLO_INCOMPATIBLE)
		notify(neighbor, VLANHELLO_INCOMPATIBLE_VERSION);
	else if (old == VLANHELLO_TWO_WAY)
		notify(neighbor, VLANHELLO_TWO_WAY_LOST);
}

/* True if the neighbour has just forgotten us. */
static bool take(struct vlanhello_neighbor *neighbor,
		 const struct ismp_message *message)
{
	struct vlanhello *box = neighbor->port->box;
	enum ismp_listing listing = our_listing(neighbor->port, message);
	bool listed_us = neighbor->lists_us, restarted;

	timer_start(box->timers, &neighbor->aging, box->params.aging_time);
	restarted = update(neighbor, &message->sender);
	neighbor->lists_us = listing != ISMP_UNLISTED;
	if (neighbor->lists_us || restarted)
		neighbor->unanswered = 0;
	relate(neighbor, judge(neighbor, listing, restarted));
	return !neighbor->lists_us && (listed_us || restarted);
}

static bool is_too_fast(struct vlanhello_neighbor *neighbor)
{
	const struct vlanhello *box = neighbor->port->box;

	return !ratelimit_allows(&neighbor->limit, box->timers->now,
				 box->params.hello_interval / RECEIVE_PER_HELLO,
				 RECEIVE_BURST);
}

enum reason vlanhello_neighbor_heard(struct vlanhello_port *port,
				     const struct ismp_message *message)
{
	const struct ismp_switch *sender = &message->sender;
	struct vlanhello_neighbor *neighbor = find(port, sender);
	bool is_new = !neighbor, forgot_us;

	if (is_new && port->neighbor_count >= capacity(port))
		return ISMP_TABLE_FULL;
	if (is_new)
		neighbor = add(port, sender);
	if (is_too_fast(neighbor))
		return ISMP_TOO_FAST;

	forgot_us = take(neighbor, message);
	vlanhello_port_settle(port);
	if (is_new || forgot_us)
		vlanhello_send_early(port);
	if (message->version != ISMP_VERSION)
		return ISMP_BAD_VERSION;
	return is_readable(sender) ? ISMP_ACCEPTED : ISMP_OTHER_VLANHELLO;
}
