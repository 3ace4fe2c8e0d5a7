/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "control/metrics.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/http.h>
#include <event2/listener.h>
#include <inttypes.h>

#include "lib/alloc.h"
#include "port/port.h"

enum {
	MAX_CONNECTIONS = 32,
	MAX_HEADER_BYTES = 8192,
	MAX_UNREAD_BYTES = 4 * MAX_HEADER_BYTES,
	PATIENCE_SECONDS = 10,
};

struct metrics {
	struct box *box;
	const struct show *show;
	struct evhttp *http;
	struct evhttp_bound_socket *bound;
	union config_endpoint endpoint;

	/* The latest ones, each of which makes the oldest give way. */
	struct bufferevent *connections[MAX_CONNECTIONS];
	size_t next;
};

static void begin(struct evbuffer *out, const char *name, const char *type,
		  const char *help)
{
	evbuffer_add_printf(out, "# HELP seam6_%s %s\n# TYPE seam6_%s %s\n",
			    name, help, name, type);
}

/* The names of interfaces hold no control characters. */
static void put_label(struct evbuffer *out, const char *text)
{
	for (; *text; text++)
		evbuffer_add_printf(out, strchr("\"\\", *text) ? "\\%c" : "%c",
				    *text);
}

static void put_counters(struct evbuffer *out, const struct show *show)
{
	json_t *counters = show_counters(show), *count;
	const char *reason;

	begin(out, "packets_total", "counter",
	      "Packets and messages, by what became of them.");
	json_object_foreach(counters, reason, count)
		evbuffer_add_printf(out,
				    "seam6_packets_total{reason=\"%s\"} %lld\n",
				    reason, json_integer_value(count));
	json_decref(counters);
}

static void put_ports(struct evbuffer *out, const struct box *box)
{
	begin(out, "port_state", "gauge",
	      "1 for the state that the port is in, and 0 for the others.");
	FOR_PORTS(port, box) {
		for (enum port_state state = 0; state < PORT_STATES; state++) {
			evbuffer_add_printf(out,
					    "seam6_port_state{interface=\"");
			put_label(out, port->name);
			evbuffer_add_printf(out, "\",state=\"%s\"} %d\n",
					    port_state_name(state),
					    port->status.state == state);
		}
	}
}

static void put_losses(struct evbuffer *out, const struct box *box)
{
	begin(out, "xdp_lost_total", "counter",
	      "Frames that the port's driver did not send for XDP.");
	FOR_PORTS(port, box) {
		evbuffer_add_printf(out, "seam6_xdp_lost_total{interface=\"");
		put_label(out, port->name);
		evbuffer_add_printf(out, "\"} %" PRIu64 "\n", port->xdp_lost);
	}
}

static void put_tables(struct evbuffer *out, json_t *tables, const char *field,
		       const char *help)
{
	const char *table;
	char name[32];
	json_t *fill;

	snprintf(name, sizeof(name), "table_%s", field);
	begin(out, name, "gauge", help);
	json_object_foreach(tables, table, fill)
		evbuffer_add_printf(
			out, "seam6_%s{table=\"%s\"} %lld\n", name, table,
			json_integer_value(json_object_get(fill, field)));
}

static void on_scrape(struct evhttp_request *request, void *ctx)
{
	const struct metrics *metrics = ctx;
	struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
	struct evbuffer *out = evhttp_request_get_output_buffer(request);
	json_t *tables;

	loop_tick(metrics->box->loop);
	tables = show_tables(metrics->show);
	begin(out, "build_info", "gauge",
	      "Always 1, with the version as a label.");
	evbuffer_add_printf(out, "seam6_build_info{version=\"%s\"} 1\n",
			    SEAM6_VERSION);
	put_counters(out, metrics->show);
	put_ports(out, metrics->box);
	put_losses(out, metrics->box);
	put_tables(out, tables, "entries", "Entries in the table.");
	put_tables(out, tables, "limit",
		   "The most entries that the table can hold.");
	json_decref(tables);
	evhttp_add_header(headers, "Content-Type",
			  "text/plain; version=0.0.4; charset=utf-8");
	evhttp_add_header(headers, "Connection", "close");
	evhttp_send_reply(request, HTTP_OK, "OK", NULL);
}

static void hang_up(struct bufferevent **connection)
{
	if (!*connection)
		return;
	shutdown(bufferevent_getfd(*connection), SHUT_RDWR);
	bufferevent_decref(*connection);
	*connection = NULL;
}

/*
 * evhttp goes on reading while it replies and afterwards, and takes nothing.
 * This resets the connection, and leaves the descriptor for evhttp to close.
 * A watermark would not do: libevent spins on one that is not drained.
 */
static void on_input(struct evbuffer *input,
		     const struct evbuffer_cb_info *info, void *connection)
{
	const struct sockaddr nobody = { .sa_family = AF_UNSPEC };
	int fd = bufferevent_getfd(connection);

	(void)info;
	if (evbuffer_get_length(input) >= MAX_UNREAD_BYTES &&
	    connect(fd, &nobody, sizeof(nobody)))
		shutdown(fd, SHUT_RDWR);
}

/* evhttp has no limit of its own, and would use up our descriptors. */
static struct bufferevent *on_connect(struct event_base *base, void *ctx)
{
	struct metrics *metrics = ctx;
	struct bufferevent **slot =
		&metrics->connections[metrics->next++ % MAX_CONNECTIONS];

	hang_up(slot);
	*slot = bufferevent_socket_new(base, -1, BEV_OPT_CLOSE_ON_FREE);
	if (!*slot)
		return NULL;
	bufferevent_incref(*slot);
	evbuffer_add_cb(bufferevent_get_input(*slot), on_input, *slot);
	return *slot;
}

struct metrics *metrics_open(struct box *box, const struct show *show)
{
	struct metrics *metrics = xcalloc(1, sizeof(*metrics));
	struct evhttp *http = metrics->http = evhttp_new(box->loop->base);

	if (!http || evhttp_set_cb(http, "/metrics", on_scrape, metrics))
		log_fatal("out of memory");
	metrics->box = box;
	metrics->show = show;
	evhttp_set_allowed_methods(http, EVHTTP_REQ_GET);
	evhttp_set_max_headers_size(http, MAX_HEADER_BYTES);
	evhttp_set_max_body_size(http, 0);
	evhttp_set_timeout(http, PATIENCE_SECONDS);
	evhttp_set_bevcb(http, on_connect, metrics);
	return metrics;
}

static struct evconnlistener *bind_to(const struct metrics *metrics,
				      const union config_endpoint *endpoint)
{
	return evconnlistener_new_bind(
		metrics->box->loop->base, NULL, NULL,
		LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC |
			LEV_OPT_REUSEABLE,
		MAX_CONNECTIONS, &endpoint->any, sizeof(*endpoint));
}

static void serve_on(struct metrics *metrics, struct evconnlistener *listener)
{
	if (metrics->bound)
		evhttp_del_accept_socket(metrics->http, metrics->bound);
	metrics->bound = listener ?
				 evhttp_bind_listener(metrics->http, listener) :
				 NULL;
}

bool metrics_listen(struct metrics *metrics,
		    const union config_endpoint *endpoint, struct error *error)
{
	bool same_port = metrics->bound &&
			 endpoint->v6.sin6_port ==
				 metrics->endpoint.v6.sin6_port;
	struct evconnlistener *listener = NULL;

	if (!memcmp(&endpoint->v6, &metrics->endpoint.v6, sizeof(endpoint->v6)))
		return true;
	if (same_port) /* the two addresses may overlap */
		serve_on(metrics, NULL);
	if (endpoint->any.sa_family != AF_UNSPEC &&
	    !(listener = bind_to(metrics, endpoint))) {
		fail(error,
		     "cannot serve metrics on port %u: %s; give \"metrics\" a free port and an address of this machine",
		     ntohs(endpoint->v6.sin6_port), strerror(errno));
		if (same_port)
			serve_on(metrics, bind_to(metrics, &metrics->endpoint));
		return false;
	}
	serve_on(metrics, listener);
	metrics->endpoint = *endpoint;
	return true;
}

void metrics_close(struct metrics *metrics)
{
	if (!metrics)
		return;
	evhttp_free(metrics->http);
	FOR_EACH(connection, metrics->connections, MAX_CONNECTIONS)
		hang_up(connection);
	free(metrics);
}
