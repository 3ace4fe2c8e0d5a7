/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "config/timing.h"

#include <string.h>
#include <utlist.h>

#include "config/section.h"

static void inherit_mld(struct config_section *interface,
			const struct config_section *mld)
{
	for (const struct config_key *key = config_schemas[SECTION_MLD].keys;
	     key->name; key++)
		if (!config_key_line(interface, key->name))
			memcpy(config_field(interface,
					    config_key(SECTION_INTERFACE,
						       key->name)),
			       config_field(mld, key), key->size);
}

/* Blames the later of two lines, either of which may be 0 for a default. */
static bool refuse(const struct config *config, int one, int other,
		   const struct error *why, struct error *error)
{
	int later = one > other ? one : other, earlier = one + other - later;

	if (!earlier)
		return config_fail(config, later, error, "%s", why->text);
	return config_fail(config, later, error, "%s; see also line %d",
			   why->text, earlier);
}

static int mld_line(const struct config_section *section,
		    const struct config_section *mld, const char *key)
{
	int line = key ? config_key_line(section, key) : 0;

	return line || !key ? line : config_key_line(mld, key);
}

static bool check_mld(const struct config *config,
		      const struct config_section *section,
		      const struct config_section *mld, struct error *error)
{
	struct mld_conflict conflict;
	struct error why;

	return mld_params_check(section == mld ? &mld->mld :
						 &section->interface.mld_params,
				&conflict, &why) ||
	       refuse(config, mld_line(section, mld, conflict.key),
		      mld_line(section, mld, conflict.other_key), &why, error);
}

bool config_check_timers(struct config *config, struct error *error)
{
	const struct config_section *mld = config_section(config, SECTION_MLD,
							  "", 0);
	const struct config_section *hello =
		config_section(config, SECTION_VLANHELLO, "", 0);
	struct config_section *section;
	struct error why;

	if (!check_mld(config, mld, mld, error))
		return false;
	DL_FOREACH(config->sections, section) {
		if (section->kind != SECTION_INTERFACE)
			continue;
		inherit_mld(section, mld);
		if (!check_mld(config, section, mld, error))
			return false;
	}
	return vlanhello_params_check(&hello->vlanhello.params, &why) ||
	       refuse(config, config_key_line(hello, "hello-interval"),
		      config_key_line(hello, "aging-time"), &why, error);
}
