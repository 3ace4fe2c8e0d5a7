/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Refreshes that the data plane absorbs. While a membership is plain its timers
 * only move forwards, so reading the same times twice does no harm. Whoever
 * would do anything else to it withdraws it first.
 */
#include <sys/param.h>

#include "proto/mld/router.h"

void mld_plain_offer(struct mld_membership *m)
{
	const struct mld_output *out = &m->router->out;

	if (m->plain || !out->ops->plain_add || !m->exclude || m->sources ||
	    m->checking || timer_is_running(&m->query_timer))
		return;
	m->plain = out->ops->plain_add(out->ctx, out->port, &m->group);
	m->plain_interval = m->router->params.multicast_listener_interval;
}

static msec_t absorb(struct mld_membership *m, struct mld_heard heard)
{
	const struct mld_params *p = &m->router->params;
	msec_t last = MAX(heard.v1, heard.v2);
	/* The interval may have been longer when that Report came. */
	msec_t interval = MAX(m->plain_interval,
			      p->multicast_listener_interval);

	if (last)
		m->filter_expires = MAX(m->filter_expires, last + interval);
	if (heard.v1)
		m->v1_expires =
			MAX(m->v1_expires,
			    heard.v1 + p->older_version_host_present_timeout);
	m->plain_interval = p->multicast_listener_interval;
	return last;
}

void mld_plain_read(struct mld_membership *m)
{
	const struct mld_output *out = &m->router->out;

	if (m->plain)
		absorb(m, out->ops->plain_read(out->ctx, out->port, &m->group));
}

msec_t mld_plain_withdraw(struct mld_membership *m)
{
	const struct mld_output *out = &m->router->out;

	if (!m->plain)
		return 0;
	m->plain = false;
	return absorb(m,
		      out->ops->plain_remove(out->ctx, out->port, &m->group));
}
