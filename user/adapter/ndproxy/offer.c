/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/ndproxy/offer.h"

#include "datapath/routers.h"

enum { SUBNET_LEN = 64 };

static uint32_t uplink_mtu(const struct port *upstream)
{
	const struct iface *iface = port_iface(upstream);

	return iface && iface->link.mtu >= IP6_MIN_MTU &&
			       upstream->config->link->proxy.advertise_mtu ?
		       iface->link.mtu :
		       0;
}

static void write_options(struct ndproxy_adapter *a, const struct port *port,
			  const struct dp_ra_options *options)
{
	struct dp_ra_options *written = &a->ports[port->id].ra_options;

	if (!memcmp(written, options, sizeof(*options)))
		return;
	*written = *options;
	datapath_ra_options_write(&a->box->datapath, port->id, options);
}

/* Hosts keep an MTU until they are told another, so the telling never ends. */
void ndproxy_offer_port(struct ndproxy_adapter *a, const struct port *port)
{
	bool has_told = a->ports[port->id].ra_options.mtu;
	const struct config_proxy *proxy = &port->config->link->proxy;
	const struct iface *iface = port_iface(port);
	uint32_t uplink = uplink_mtu(&a->box->ports[port->link]);
	struct dp_ra_options options = { .resolver_count = proxy->dns.len };

	memcpy(options.resolvers, proxy->dns.items, sizeof(options.resolvers));
	if (iface && uplink && uplink < iface->link.mtu)
		options.mtu = uplink;
	else if (iface && has_told && proxy->advertise_mtu)
		options.mtu = iface->link.mtu;
	if (port->id == port->link)
		options = (struct dp_ra_options){ 0 };
	write_options(a, port, &options);
}

void ndproxy_offer_forget(struct ndproxy_adapter *a, const struct port *port)
{
	write_options(a, port, &(struct dp_ra_options){ 0 });
}

/* A prefix lasts as long as the best of its addresses. */
static void add_prefix(struct ndproxy_offer *offer,
		       const struct rtnl_address *address)
{
	struct prefix prefix = prefix_of(&address->address, SUBNET_LEN);
	struct ndproxy_prefix *own = offer->prefixes;

	while (own < offer->prefixes + offer->prefix_count &&
	       prefix_compare(&own->prefix, &prefix))
		own++;
	if (own == offer->prefixes + OFFER_MAX_PREFIXES)
		return;
	if (own == offer->prefixes + offer->prefix_count)
		offer->prefixes[offer->prefix_count++].prefix = prefix;
	if (!address->deprecated &&
	    own->preferred_until < address->preferred_until)
		own->preferred_until = address->preferred_until;
	if (own->valid_until < address->valid_until)
		own->valid_until = address->valid_until;
}

static void offer_link(struct proxied_link *link)
{
	const struct port *upstream = link->upstream;
	const struct config_proxy *proxy = &upstream->config->link->proxy;
	const struct iface *iface = port_iface(upstream);
	const struct rib *rib = &link->adapter->rib;
	struct ndproxy_offer offer = { .resolver_count = proxy->dns.len,
				       .mtu = uplink_mtu(upstream),
				       .advertise = proxy->advertise };

	memcpy(offer.resolvers, proxy->dns.items, sizeof(offer.resolvers));
	for (const struct iface_address *a =
		     iface && offer.advertise ? iface->addresses : NULL;
	     a; a = a->hh.next)
		if (a->info.prefix_len == SUBNET_LEN &&
		    !ip6_is_link_local(&a->info.address) &&
		    !ip6_is_reserved(&a->info.address))
			add_prefix(&offer, &a->info);
	offer.way_out = offer.advertise && rib_leads_out(rib, upstream->link,
							 &(struct prefix){ 0 });
	FOR_EACH(own, offer.prefixes, offer.prefix_count)
		offer.way_out |= rib_leads_out(rib, upstream->link,
					       &own->prefix);
	ndproxy_set_offer(&link->nd, &offer);
}

void ndproxy_offer_sync(void *ctx)
{
	struct ndproxy_adapter *a = ctx;

	FOR_PORTS(port, a->box) {
		if (!nd_of(a, port) || port->removed)
			continue;
		ndproxy_offer_port(a, port);
		if (link_headed_by(a, port))
			offer_link(link_headed_by(a, port));
	}
}

static void describe(const struct proxied_link *link, struct error *text)
{
	const struct ndproxy_speaker *speaker = &link->nd.speaker;
	const struct prefix *first = NULL;
	const char *role = ", with the box as the way out";
	size_t count = 0;

	FOR_EACH(told, speaker->told, speaker->told_count)
		if (!told->gone && !count++)
			first = &told->own.prefix;
	if (speaker->yields)
		role = " beside the router, which gives no prefix";
	else if (!speaker->is_router)
		role = " without a way out, since it has no default route";

	if (!speaker->offer.advertise)
		fail(text, "no longer advertising");
	else if (speaker->leaves_numbering)
		fail(text, "a router advertises, so seam6 does not");
	else if (!first)
		fail(text,
		     "no prefix to advertise; give it an address with /64");
	else
		fail(text, "advertising %s%s%s", prefix_text(first).s,
		     count > 1 ? " and more" : "", role);
}

void ndproxy_offer_report(void *ctx)
{
	struct proxied_link *link = ctx;
	struct port *upstream = link->upstream;
	struct error text;

	describe(link, &text);
	if (!strcmp(text.text, link->advertising.text) ||
	    !box_may_log(upstream->box, &upstream->log_limit))
		return;
	link->advertising = text;
	log_info("%s: %s", upstream->name, text.text);
}
