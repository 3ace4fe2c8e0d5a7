/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Keeping the maps in step with the choice.
 *
 * All sources share one view of a link's routes. Each source prefix that a
 * rule, a route or RFC 8028 tells apart has a view of its own, of which only
 * the differences are written.
 */
#include <utlist.h>

#include "lib/alloc.h"
#include "proto/rib/internal.h"

struct source_list {
	struct prefix items[DP_MAX_SOURCES];
	size_t len;
	bool overflows;
};

static uint32_t view_of(const struct rib *rib, const struct prefix *source)
{
	return (uint32_t)(source - rib->sources + 1) << 16;
}

static bool is_same(const struct dp_route *a, const struct dp_route *b)
{
	return a->kind == b->kind && a->port == b->port &&
	       a->length == b->length && ip6_equal(&a->gateway, &b->gateway);
}

void rib_write(const struct rib *rib, const struct rib_node *node,
	       uint16_t link, bool present)
{
	struct dp_route common, own;
	bool has_common = present && rib_choose(rib, node, link,
						&(struct prefix){ 0 }, &common);

	rib->ops->write(rib->ctx, link, &node->prefix,
			has_common ? &common : NULL);
	FOR_EACH(source, rib->sources, DP_MAX_SOURCES) {
		bool differs;

		if (!source->len)
			continue;
		differs = present && rib_choose(rib, node, link, source, &own);
		if (!differs)
			own = (struct dp_route){ .kind = ROUTE_KERNEL,
						 .key_length =
							 node->prefix.len };
		if (has_common)
			differs = !is_same(&own, &common);
		rib->ops->write(rib->ctx, link + view_of(rib, source),
				&node->prefix, differs ? &own : NULL);
	}
}

struct rib_node *rib_node_make(struct rib *rib, const struct prefix *prefix)
{
	struct rib_node *node = rib_node(rib, prefix);

	if (node)
		return node;
	node = xcalloc(1, sizeof(*node));
	node->prefix = *prefix;
	HASH_ADD(hh, rib->nodes, prefix, sizeof(node->prefix), node);
	rib->lengths[prefix->len]++;
	return node;
}

void rib_settle(struct rib *rib, struct rib_node *node)
{
	FOR_EACH(link, rib->links, rib->link_count)
		rib_write(rib, node, *link, true);
	if (node->entries || node->in_rule)
		return;
	rib->lengths[node->prefix.len]--;
	HASH_FREE(rib->nodes, node);
}

/* What walk_rules() does anyway. */
static bool is_implied(const struct rule *rule, bool last)
{
	return rule->action == RULE_LOOKUP &&
	       (rule->target == TABLE_LOCAL ||
		(last && rule->target == TABLE_MAIN));
}

void rib_set_rules(struct rib *rib, const struct rule *rules, size_t count)
{
	struct rib_node *node, *next;

	rib->outdated |= rib->rule_count;
	rib->rule_count = 0;
	FOR_EACH(rule, rules, count)
		if (!is_implied(rule, rule == rules + count - 1))
			rib->rules[rib->rule_count++] = *rule;
	rib->outdated |= rib->rule_count;
	if (!rib->outdated)
		return;
	HASH_ITER(hh, rib->nodes, node, next)
		node->in_rule = false;
	FOR_EACH(rule, rib->rules, rib->rule_count)
		rib_node_make(rib, &rule->to)->in_rule = true;
}

bool rib_uses_table(const struct rib *rib, uint32_t table)
{
	FOR_EACH(rule, rib->rules, rib->rule_count)
		if (rule->action == RULE_LOOKUP && rule->target == table)
			return true;
	return !rib_table(table);
}

static bool has(const struct prefix *list, size_t len,
		const struct prefix *prefix)
{
	FOR_EACH(item, list, len)
		if (!prefix_compare(item, prefix))
			return true;
	return false;
}

static void note(struct source_list *list, const struct prefix *source)
{
	if (!source->len || has(list->items, list->len, source))
		return;
	if (list->len < DP_MAX_SOURCES)
		list->items[list->len++] = *source;
	else
		list->overflows = true;
}

static void mark_router(const struct rib_node *root,
			const struct rib_route *prefix)
{
	struct rib_entry *router;

	LL_FOREACH(root->entries, router)
		router->numbers |= router->route.origin == RIB_ADVERT &&
				   router->route.ifindex == prefix->ifindex &&
				   ip6_equal(&router->route.gateway,
					     &prefix->gateway);
}

/* With several default routers, each advertised prefix is a source. */
static void note_routers(const struct rib *rib, struct source_list *list)
{
	const struct rib_node *root = rib_node(rib, &(struct prefix){ 0 });
	struct rib_entry *entry, *router;
	unsigned count = 0;

	LL_FOREACH(root ? root->entries : NULL, router) {
		count += router->route.origin == RIB_ADVERT;
		router->numbers = false;
	}
	for (const struct rib_node *node = count > 1 ? rib->nodes : NULL; node;
	     node = node->hh.next)
		LL_FOREACH(node->entries, entry)
			if (entry->route.learn) {
				note(list, &node->prefix);
				mark_router(root, &entry->route);
			}
}

/* What anyone on the link can advertise comes last, and takes what is left. */
static void find_sources(const struct rib *rib, struct source_list *list)
{
	const struct rib_node *node;
	const struct rib_entry *entry;

	FOR_EACH(rule, rib->rules, rib->rule_count)
		note(list, &rule->from);
	for (node = rib->nodes; node; node = node->hh.next)
		LL_FOREACH(node->entries, entry)
			note(list, &entry->route.source);
	note_routers(rib, list);
}

static void drop_view(struct rib *rib, struct prefix *source)
{
	rib->ops->source(rib->ctx, source, 0);
	for (const struct rib_node *node = rib->nodes; node;
	     node = node->hh.next)
		FOR_EACH(link, rib->links, rib->link_count)
			rib->ops->write(rib->ctx, *link + view_of(rib, source),
					&node->prefix, NULL);
	*source = (struct prefix){ 0 };
}

/* A view that stays keeps its number. A new one is empty, and so harmless. */
static void set_views(struct rib *rib, const struct source_list *list)
{
	struct prefix *place = rib->sources;

	FOR_EACH(source, rib->sources, DP_MAX_SOURCES)
		if (source->len && !has(list->items, list->len, source))
			drop_view(rib, source);
	FOR_EACH(source, list->items, list->len) {
		if (has(rib->sources, DP_MAX_SOURCES, source))
			continue;
		while (place->len)
			place++;
		*place = *source;
		rib->ops->source(rib->ctx, place, view_of(rib, place));
		rib->outdated = true;
	}
	rib->source_count = list->len;
}

/* Whether what wins there may come from a shorter route of the main table. */
static bool may_inherit(const struct rib_node *node)
{
	const struct rib_entry *entry;

	LL_FOREACH(node->entries, entry)
		if (rib_table(entry->route.table) || entry->route.throws ||
		    entry->route.source.len)
			return true;
	return node->in_rule;
}

bool rib_refresh(struct rib *rib)
{
	struct source_list sources = { 0 };
	struct rib_node *node, *next;

	find_sources(rib, &sources);
	set_views(rib, &sources);
	HASH_ITER(hh, rib->nodes, node, next)
		if (rib->outdated || may_inherit(node))
			rib_settle(rib, node);
	rib->outdated = false;
	return !sources.overflows;
}
