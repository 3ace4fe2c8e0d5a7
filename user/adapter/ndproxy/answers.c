/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/ndproxy/answers.h"

/* Writes those of `list` that are not in `except`. Both are in order. */
static void write_answers(const struct port *port,
			  const struct config_prefixes *list,
			  const struct config_prefixes *except, bool answer)
{
	size_t at = 0;

	FOR_EACH(prefix, list->items, list->len) {
		while (at < except->len &&
		       prefix_compare(&except->items[at], prefix) < 0)
			at++;
		if (at < except->len &&
		    !prefix_compare(&except->items[at], prefix))
			continue;
		if (!datapath_answer_write(&port->box->datapath, port->id,
					   prefix, answer))
			log_warning("%s: no memory to answer for %s",
				    port->name, prefix_text(prefix).s);
	}
}

void ndproxy_answers_withdraw(struct ndproxy_adapter *a,
			      const struct port *port,
			      const struct config_prefixes *wanted)
{
	write_answers(port, &a->ports[port->id].answers, wanted, false);
}

void ndproxy_answers_add(struct ndproxy_adapter *a, const struct port *port,
			 const struct config_prefixes *wanted)
{
	write_answers(port, wanted, &a->ports[port->id].answers, true);
	a->ports[port->id].answers = *wanted;
}
