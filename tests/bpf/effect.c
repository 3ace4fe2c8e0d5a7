/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "bpf/effect.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const char *const reason_names[REASON_COUNT] = { "none",
#define X(id, name) name,
							REASONS(X)
#undef X
};

PRINTF(1) static struct effect say(const char *format, ...)
{
	struct effect effect;
	va_list args;

	va_start(args, format);
	vsnprintf(effect.text, sizeof(effect.text), format, args);
	va_end(args);
	return effect;
}

struct effect stale(const char *address, unsigned port, const char *lladdr)
{
	return say("%s stale on %s at %s", address, rig_place_name(port),
		   lladdr);
}

struct effect reachable(const char *address, unsigned port, const char *lladdr)
{
	return say("%s reachable on %s at %s", address, rig_place_name(port),
		   lladdr);
}

struct effect forgotten(const char *address)
{
	return say("%s forgotten", address);
}

struct effect held(unsigned port, enum dp_hold_cause cause, const char *sender,
		   const char *lladdr, unsigned minutes)
{
	return say("%s held for %um, cause %d, by %s at %s",
		   rig_place_name(port), minutes, cause, sender, lladdr);
}

struct effect counted(enum reason reason)
{
	return say("%s counted", reason_names[reason]);
}

struct effect event_with(enum dp_event_type type, unsigned place,
			 const char *address, unsigned len, unsigned mtu)
{
	return say("event %d on %s for %s, %u octets, mtu %u", type,
		   rig_place_name(place), address, len, mtu);
}

static size_t copies(const struct outcome *outcome, const struct sighting *like)
{
	size_t count = 0;

	FOR_EACH(out, outcome->out, MAX_SIGHTINGS)
		count += out->place == like->place &&
			 frame_equal(&out->frame, &like->frame);
	return count;
}

static bool has_effect(const struct outcome *outcome, const struct effect *like)
{
	FOR_EACH(effect, outcome->effects, MAX_EFFECTS)
		if (!strcmp(effect->text, like->text))
			return true;
	return false;
}

static size_t print_surplus(const char *label, const struct outcome *a,
			    const struct outcome *b)
{
	size_t count = a->reason != b->reason;

	if (count)
		fprintf(stderr, "%s reason %s\n", label,
			reason_names[a->reason]);
	FOR_EACH(out, a->out, MAX_SIGHTINGS) {
		if (!out->frame.len || copies(a, out) <= copies(b, out))
			continue;
		fprintf(stderr, "%s %-8s %s\n", label,
			rig_place_name(out->place), frame_text(&out->frame).s);
		count++;
	}
	FOR_EACH(effect, a->effects, MAX_EFFECTS) {
		if (!*effect->text || has_effect(b, effect))
			continue;
		fprintf(stderr, "%s %s\n", label, effect->text);
		count++;
	}
	return count;
}

bool outcome_matches(const struct outcome *got, const struct outcome *wanted)
{
	size_t missing = print_surplus("   missing:", wanted, got);

	return !print_surplus("unexpected:", got, wanted) && !missing;
}
