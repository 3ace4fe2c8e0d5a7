/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "import/syntax.h"

#include <ctype.h>
#include <strings.h>
#include <utlist.h>

#include "lib/alloc.h"

enum { MAX_WORD = 4096, MAX_NODES = 32768, MAX_DEPTH = 2 };

struct scanner {
	const char *at;
	int line;
	const char *stops; /* what ends a word, beside white space */
	bool c_comments;
	size_t nodes;
	struct error *why;
};

#define REFUSE(s, format, ...) \
	fail((s)->why, "%d: " format, (s)->line, ##__VA_ARGS__)

static void advance(struct scanner *s, const char *to)
{
	for (; s->at < to; s->at++)
		s->line += *s->at == '\n';
}

static bool accept(struct scanner *s, char c)
{
	if (*s->at != c)
		return false;
	advance(s, s->at + 1);
	return true;
}

/* Skips white space and comments, and the ends of lines too if `lines`. */
static void skip(struct scanner *s, bool lines)
{
	for (;;) {
		const char *at = s->at, *end;

		if (*at == '#' || (s->c_comments && !strncmp(at, "//", 2))) {
			end = at + strcspn(at, "\n");
		} else if (s->c_comments && !strncmp(at, "/*", 2)) {
			end = strstr(at + 2, "*/");
			end = end ? end + 2 : at + strlen(at);
		} else if (isspace((unsigned char)*at) &&
			   (lines || *at != '\n')) {
			end = at + 1;
		} else {
			return;
		}
		advance(s, end);
	}
}

/* Reads the line's next word, which may be empty, with quotes as in a shell. */
static bool read_word(struct scanner *s, char word[MAX_WORD])
{
	struct scanner start;
	size_t len = 0;
	char quote = 0;

	skip(s, false);
	start = *s;
	while (*s->at && (quote || !(isspace((unsigned char)*s->at) ||
				     strchr(s->stops, *s->at)))) {
		if (len == MAX_WORD - 1)
			return REFUSE(&start,
				      "a word is longer than %d characters",
				      MAX_WORD - 1);
		if (quote ? *s->at == quote : !!strchr("\"'", *s->at)) {
			quote = (char)(quote ^ *s->at);
		} else {
			if (quote != '\'' && s->at[1])
				accept(s, '\\');
			word[len++] = *s->at;
		}
		advance(s, s->at + 1);
	}
	word[len] = '\0';
	skip(s, false);
	return !quote || REFUSE(&start, "a quotation mark is not closed");
}

/* Reads a key and its value, if any, into a new child. NULL on failure. */
static struct node *read_pair(struct scanner *s, struct node *parent)
{
	char key[MAX_WORD], value[MAX_WORD];
	int line = s->line;
	struct node *node;

	if (!read_word(s, key))
		return NULL;
	accept(s, '=');
	if (!read_word(s, value))
		return NULL;
	if (!*key) {
		REFUSE(s, "a name is missing");
		return NULL;
	}
	if (++s->nodes > MAX_NODES) {
		REFUSE(s, "more than %d settings", MAX_NODES);
		return NULL;
	}
	node = xcalloc(1, sizeof(*node));
	*node = (struct node){ .key = xstrdup(key),
			       .value = xstrdup(value),
			       .line = line };
	DL_APPEND(parent->children, node);
	return node;
}

bool syntax_read_ndppd(const char *text, struct node *root, struct error *why)
{
	struct scanner s = { text, 1, "{}=;#", .c_comments = true, .why = why };
	struct node *open[MAX_DEPTH + 1] = { root }, *last = NULL;
	size_t depth = 0;

	for (skip(&s, true); *s.at; skip(&s, true)) {
		if (accept(&s, '{')) {
			if (!last || depth == MAX_DEPTH)
				return REFUSE(
					&s,
					"no block can begin here; is a } missing above?");
			open[++depth] = last;
			last = NULL;
		} else if (accept(&s, '}')) {
			if (!depth--)
				return REFUSE(&s, "this } closes no block");
			last = NULL;
		} else if (!accept(&s, ';')) {
			last = read_pair(&s, open[depth]);
			if (!last)
				return false;
		}
	}
	return !depth || fail(why, "%d: the block of \"%.80s\" is not closed",
			      open[depth]->line, open[depth]->key);
}

bool syntax_read_uci(const char *text, struct node *root, struct error *why)
{
	struct scanner s = { text, 1, ";#", .why = why };
	struct node *section = NULL;
	char word[MAX_WORD];

	for (skip(&s, true); *s.at; skip(&s, true)) {
		bool good;

		if (accept(&s, ';'))
			continue;
		if (!read_word(&s, word))
			return false;
		if (!strcmp(word, "config"))
			good = (section = read_pair(&s, root));
		else if (section &&
			 (!strcmp(word, "option") || !strcmp(word, "list")))
			good = read_pair(&s, section);
		else if (!strcmp(word, "package"))
			good = read_word(&s, word);
		else
			good = REFUSE(
				&s,
				"\"%.80s\" is not \"config\", nor an \"option\" or \"list\" after one",
				word);
		if (!good)
			return false;
	}
	return true;
}

/* Children move up to the root before their parent goes. */
void node_free(struct node *root)
{
	while (root->children) {
		struct node *node = root->children;

		DL_CONCAT(root->children, node->children);
		DL_DELETE(root->children, node);
		free(node->key);
		free(node->value);
		free_unlinked(node);
	}
}

const struct node *node_child(const struct node *parent, const char *key)
{
	const struct node *found = NULL;

	FOR_CHILDREN(child, parent)
		if (node_is(child, key))
			found = child;
	return found;
}

const char *node_value(const struct node *parent, const char *key)
{
	const struct node *child = node_child(parent, key);

	return child ? child->value : "";
}

bool node_is_true(const struct node *node)
{
	static const char *const words[] = { "1", "yes", "true", "on",
					     "enabled" };

	FOR_EACH(word, words, ARRAY_LEN(words))
		if (node && !strcasecmp(node->value, *word))
			return true;
	return false;
}
