// SPDX-License-Identifier: MIT
/* A trie. No form's bytes are the start of another's, or a CPU could not tell the two apart. */
#include "form.h"

#define IS_FORM 0x8000
#define MAX_NODES 8192
/* Longer ones are rare, and would take a node for each byte. */
#define MAX_DEPTH 6

/* For each byte: 0, a node's number, or a form's number with IS_FORM. */
static u16 nodes[MAX_NODES][256];
static struct form forms[IS_FORM];
static size_t node_count = 1, form_count;

bool form_recall(struct form *form, const u8 *bytes, size_t size)
{
	u16 next = 0;

	for (size_t i = 0; i < size && (next = nodes[next][bytes[i]]); i++) {
		if (next & IS_FORM) {
			*form = forms[next & ~IS_FORM];
			return true;
		}
	}
	return false;
}

void form_remember(const struct form *form, const u8 *bytes, size_t size)
{
	u16 *link = &nodes[0][bytes[0]];

	if (size > MAX_DEPTH || node_count + size > MAX_NODES || form_count == ARRAY_SIZE(forms))
		return;
	for (size_t i = 1; i < size; i++) {
		*link = *link ?: node_count++;
		link = &nodes[*link][bytes[i]];
	}
	*link = IS_FORM | form_count;
	forms[form_count++] = *form;
}
