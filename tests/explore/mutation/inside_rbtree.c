// SPDX-License-Identifier: MIT
/* Checks what no lookup shows of PMDK's red-black tree: its colours and its links to parents. */
#include "pmdk_sites.h"

#include <rbtree_map.c>

#include "inside.h"
#include "subject.h"

static int black_height(PMEMoid id, PMEMoid parent, PMEMoid sentinel, bool may_be_red)
{
	const struct tree_map_node *node = pmemobj_direct(id);
	bool is_black = node->color == COLOR_BLACK;
	int left, right;

	if (OID_EQUALS(id, sentinel)) {
		require(is_black);
		return 0;
	}
	require(is_black || may_be_red);
	require(OID_EQUALS(node->parent.oid, parent));
	left = black_height(node->slots[RB_LEFT].oid, id, sentinel, is_black);
	right = black_height(node->slots[RB_RIGHT].oid, id, sentinel, is_black);
	require(left == right);
	return left + is_black;
}

void rbtree_verify(PMEMoid map)
{
	const struct rbtree_map *tree = pmemobj_direct(map);
	const struct tree_map_node *head = pmemobj_direct(tree->root.oid);

	black_height(head->slots[RB_LEFT].oid, tree->root.oid, tree->sentinel.oid, false);
}
