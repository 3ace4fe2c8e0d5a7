/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "import/import.h"

#include "config/foreign.h"
#include "import/ndppd.h"
#include "import/odhcpd.h"

static const struct dialect {
	const char *name;
	bool (*read)(const char *text, struct node *root, struct error *why);
	void (*plan)(struct plan *plan, const struct node *root);
	const char *needs;
} dialects[] = {
	[FOREIGN_NDPPD] = { "ndppd", syntax_read_ndppd, ndppd_plan,
			    "a \"proxy\" block with a usable \"rule\"" },
	[FOREIGN_ODHCPD] = { "odhcpd", syntax_read_uci, odhcpd_plan,
			     "a \"master\" interface and another one, both with \"ra\" or \"ndp\" set to \"relay\"" },
};

char *import_translate(const struct import *import, struct error *error)
{
	const struct dialect *dialect = &dialects[config_foreign(import->text)];
	struct plan plan = { .import = import };
	struct node root = { 0 };
	struct error why;
	char *text = NULL;

	if (!dialect->name) {
		fail(error,
		     "%s is neither an ndppd.conf nor OpenWrt's /etc/config/dhcp",
		     import->path);
		return NULL;
	}
	if (dialect->read(import->text, &root, &why)) {
		dialect->plan(&plan, &root);
		text = plan_print(&plan, dialect->name);
		if (!text)
			fail(error,
			     "%s has nothing to carry over: that takes %s",
			     import->path, dialect->needs);
	} else {
		fail(error, "%s:%s", import->path, why.text);
	}
	plan_free(&plan);
	node_free(&root);
	return text;
}
