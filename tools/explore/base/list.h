/* SPDX-License-Identifier: MIT */
/* Arrays that grow. One that is all zeros is empty. */
#ifndef EXPLORE_LIST_H
#define EXPLORE_LIST_H

#include "base/system.h"

#define LIST(type)            \
	struct {              \
		type *items;  \
		size_t count; \
		size_t room;  \
	}

static inline void *list_with_room(void *items, size_t count, size_t *room, size_t item_size)
{
	if (count < *room)
		return items;
	*room = 2 * count + 8;
	return allocated(reallocarray(items, *room, item_size));
}

/* The place for a new last item. It may move the others. */
#define list_add(list)                                                                            \
	((list).items =                                                                           \
		 list_with_room((list).items, (list).count, &(list).room, sizeof(*(list).items)), \
	 &(list).items[(list).count++])

/* Gives a list that was copied as a struct items of its own. */
#define list_unshare(list)                                                                    \
	((list).items = (list).room ?                                                         \
				memcpy(allocated(calloc((list).room, sizeof(*(list).items))), \
				       (list).items, (list).count * sizeof(*(list).items)) :  \
				NULL)

#define list_sort(list, compare) \
	((list).count ? qsort((list).items, (list).count, sizeof(*(list).items), compare) : (void)0)

#define for_each_in(item, list)                                                                  \
	for (__typeof__(*(list).items) *item = (list).items; item < (list).items + (list).count; \
	     item++)

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

static inline u64 hash_mix(u64 hash, u64 value)
{
	return (hash ^ hash >> 29 ^ value) * 0x9e3779b97f4a7c15;
}

#endif /* EXPLORE_LIST_H */
