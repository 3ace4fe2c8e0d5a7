/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/mld/prompt.h"

#include <sys/param.h>

#include "lib/alloc.h"
#include "proto/mld/message.h"
#include "proto/mld/params.h"

/* The far end of a cable may open later than ours, so the pauses double. */
enum { ANSWER_TIME = 500, PROMPTS = 3 };

struct querier {
	struct ip6 address;
	unsigned port;
	struct mld_query query;
	msec_t until;
};

struct mld_prompter {
	struct timers *timers;
	struct mld_output out;
	unsigned upstream;
	struct querier querier; /* the last one heard */
	msec_t unsure_until; /* by when one upstream will have been heard */

	struct port_set forwarding;
	struct port_set due[PROMPTS]; /* in the next round, and those after */
	struct timer timer;
	unsigned rounds; /* since a port last opened */
	msec_t quiet_until;
};

/* Hosts adopt the variables of any Query, so none is left at zero. */
static struct mld_query prompt_like(const struct mld_query *model)
{
	const struct mld_params defaults = MLD_PARAMS_DEFAULT;

	return (struct mld_query){
		.version = model->version ? model->version : defaults.version,
		.max_delay = ANSWER_TIME,
		.robustness = model->robustness ? model->robustness :
						  defaults.robustness,
		.interval = model->interval ? model->interval :
					      defaults.query_interval,
	};
}

static struct mld_query plain_prompt(void)
{
	return prompt_like(&(struct mld_query){ 0 });
}

static msec_t present_for(struct mld_query query)
{
	return query.robustness * query.interval + query.max_delay;
}

/*
 * A Query in the querier's name also shows a switch downstream the way to it.
 * The querier itself must not hear one. On a link that surely has none,
 * switches flood, and a Query would only make them filter for a while.
 */
static void prompt(struct mld_prompter *prompter, unsigned port)
{
	const struct querier *querier = &prompter->querier;
	bool known = prompter->timers->now < querier->until;
	struct mld_query query = known ? querier->query : plain_prompt();

	if (!known && prompter->timers->now >= prompter->unsure_until)
		return;
	prompter->out.port = port;
	prompter->out.address = known && port != querier->port ?
					querier->address :
					MLD_NO_CANDIDATE;
	mld_send_query(&prompter->out, &query);
}

static void send_round(struct timer *timer)
{
	struct mld_prompter *prompter = CONTAINER_OF(timer, struct mld_prompter,
						     timer);
	struct port_set *due = prompter->due;

	FOR_EACH_PORT(port, due)
		if (port != prompter->upstream &&
		    port_set_has(&prompter->forwarding, port))
			prompt(prompter, port);
	memmove(due, due + 1, (PROMPTS - 1) * sizeof(*due));
	due[PROMPTS - 1] = (struct port_set){ 0 };
	prompter->quiet_until = prompter->timers->now + ANSWER_TIME;
	if (++prompter->rounds < PROMPTS)
		timer_start(prompter->timers, timer,
			    (msec_t)ANSWER_TIME << prompter->rounds);
}

void mld_prompter_set_port(struct mld_prompter *prompter, unsigned port,
			   bool forwards)
{
	bool opens = forwards && !port_set_has(&prompter->forwarding, port);

	port_set_put(&prompter->forwarding, port, forwards);
	if (!opens)
		return;
	if (port == prompter->upstream)
		prompter->unsure_until = prompter->timers->now +
					 present_for(plain_prompt());
	FOR_EACH(due, prompter->due, PROMPTS) {
		if (port == prompter->upstream)
			*due = prompter->forwarding;
		port_set_put(due, port, true);
	}
	/* A Query that came sooner would put off the answers to the last. */
	prompter->rounds = 0;
	timer_set(prompter->timers, &prompter->timer,
		  MAX(prompter->timers->now, prompter->quiet_until));
}

void mld_prompter_hear(struct mld_prompter *prompter, unsigned port,
		       const uint8_t *packet, size_t len)
{
	struct querier *querier = &prompter->querier;
	struct mld_message message;

	if (mld_parse(packet, len, 2, &message) || message.type != MLD_QUERY ||
	    !ip6_is_unspecified(&message.query.group) ||
	    !ip6_equal(&message.destination, &IP6_ALL_NODES) ||
	    ip6_equal(&message.sender, &MLD_NO_CANDIDATE))
		return;
	querier->address = message.sender;
	querier->port = port;
	querier->query = prompt_like(&message.query);
	querier->until = prompter->timers->now + present_for(querier->query);
}

struct mld_prompter *mld_prompter_new(struct timers *timers, unsigned upstream,
				      const struct mld_ops *ops, void *ctx)
{
	struct mld_prompter *prompter = xcalloc(1, sizeof(*prompter));

	prompter->timers = timers;
	prompter->out = (struct mld_output){ .ops = ops, .ctx = ctx };
	prompter->upstream = upstream;
	prompter->timer.fire = send_round;
	return prompter;
}

void mld_prompter_free(struct mld_prompter *prompter)
{
	timer_stop(prompter->timers, &prompter->timer);
	free(prompter);
}
