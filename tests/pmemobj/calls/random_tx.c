// SPDX-License-Identifier: MIT
/* Random transactions: nested, with and without longjmp, and with every way to fail. */
#include <wchar.h>

#include "calls.h"

#define DEEPEST 4

unsigned int steps_to_live;
/* Actions take effect at the commit, so a second batch would work from stale slots. */
static bool has_published;

static uint64_t maybe(uint64_t flag)
{
	return below(2) ? flag : 0;
}

static void allocate(struct slot *slot)
{
	uint64_t type = random_type(), flags = maybe(POBJ_XALLOC_NO_ABORT);
	size_t size = random_size(), kept = size;

	flags |= maybe(POBJ_XALLOC_NO_FLUSH);
	switch (below(7)) {
	case 0:
		slot->oid = OBJECT(pmemobj_tx_zalloc(size, type));
		break;
	case 1:
		slot->oid = OBJECT(pmemobj_tx_xalloc(size, type, flags | POBJ_XALLOC_ZERO));
		break;
	case 2:
		slot->oid = below(2) ? OBJECT(pmemobj_tx_strdup("text", type)) :
				       OBJECT(pmemobj_tx_xstrdup("more", type, flags));
		kept = size = sizeof("text");
		break;
	case 3:
		slot->oid = below(2) ? OBJECT(pmemobj_tx_wcsdup(L"text", type)) :
				       OBJECT(pmemobj_tx_xwcsdup(L"more", type, flags));
		kept = size = sizeof(L"text");
		break;
	case 4:
		slot->oid = OBJECT(pmemobj_tx_zrealloc(OID_NULL, size, type));
		break;
	default:
		slot->oid = OBJECT(pmemobj_tx_alloc(size, type));
		kept = 0;
	}
	slot->size = size;
	fill(slot->oid, kept, size);
}

static void resize(struct slot *slot)
{
	size_t size = random_size(), kept = size;
	uint64_t type = random_type();

	SAY("from %lu to %zu bytes", slot->size, size);
	if (below(2)) {
		slot->oid = OBJECT(pmemobj_tx_zrealloc(slot->oid, size, type));
	} else {
		slot->oid = OBJECT(pmemobj_tx_realloc(slot->oid, size, type));
		kept = size < slot->size ? size : slot->size;
	}
	slot->size = size;
	fill(slot->oid, kept, size);
}

static void release(struct slot *slot)
{
	if (below(2))
		STATUS(pmemobj_tx_free(slot->oid));
	else if (below(2))
		STATUS(pmemobj_tx_xfree(slot->oid, maybe(POBJ_XFREE_NO_ABORT)));
	else
		OBJECT(pmemobj_tx_realloc(slot->oid, 0, 1));
	slot->oid = OID_NULL;
}

static void object_step(void)
{
	struct slot *slot = &root->slots[BY_TX][below(SLOTS)];

	STATUS(pmemobj_tx_add_range_direct(slot, sizeof(*slot)));
	if (OID_IS_NULL(slot->oid))
		allocate(slot);
	else if (below(2))
		resize(slot);
	else
		release(slot);
	show_slot(slot);
}

static void change(PMEMoid oid, size_t start, size_t length)
{
	size_t size = 1 + below(length), offset = start + below(length - size + 1);
	char *bytes = (char *)pmemobj_direct(oid) + offset;
	uint64_t flags = maybe(POBJ_XADD_NO_FLUSH);

	flags |= maybe(POBJ_XADD_ASSUME_INITIALIZED);
	flags |= maybe(POBJ_XADD_NO_ABORT);
	SAY("%zu bytes at %zu, flags %#lx", size, offset, flags);
	switch (below(4)) {
	case 0:
		STATUS(pmemobj_tx_add_range(oid, offset, size));
		break;
	case 1:
		STATUS(pmemobj_tx_xadd_range(oid, offset, size, flags));
		break;
	case 2:
		STATUS(pmemobj_tx_add_range_direct(bytes, size));
		break;
	default:
		STATUS(pmemobj_tx_xadd_range_direct(bytes, size, flags));
	}
	scribble(bytes, size);
}

static void change_step(void)
{
	const struct slot *slot = &root->slots[BY_TX][below(SLOTS)];
	uint64_t *word = &root->unsaved[below(WORDS)];

	if (!below(8)) {
		STATUS(pmemobj_tx_xadd_range_direct(word, sizeof(*word), POBJ_XADD_NO_SNAPSHOT));
		++*word;
	} else if (OID_IS_NULL(slot->oid)) {
		change(pmemobj_oid(root), offsetof(struct root, words), sizeof(root->words));
	} else {
		change(slot->oid, 0, slot->size);
	}
}

static void lock_step(void)
{
	int i = below(LOCKS);

	if (below(2))
		STATUS(pmemobj_tx_lock(TX_PARAM_MUTEX, &root->mutexes[i]));
	else
		STATUS(pmemobj_tx_xlock(TX_PARAM_RWLOCK, &root->rwlocks[i],
					maybe(POBJ_XLOCK_NO_ABORT)));
	show_locks();
}

static void failing_step(void)
{
	PMEMoid own = pmemobj_oid(root), foreign = pmemobj_root(other_pool, sizeof(*root));
	uint64_t flags = maybe(POBJ_FLAG_TX_NO_ABORT);
	int kind = below(16);

	SAY("failure %d, flags %#lx", kind, flags);
	switch (kind) {
	case 0:
		OBJECT(pmemobj_tx_xalloc(0, 1, flags));
		break;
	case 1:
		OBJECT(pmemobj_tx_xalloc(64 * MIB, 1, flags));
		break;
	case 2:
		OBJECT(pmemobj_tx_xalloc(8, 1, flags | BAD_FLAG));
		break;
	case 3:
		OBJECT(pmemobj_tx_alloc(PMEMOBJ_MAX_ALLOC_SIZE + 1, 1));
		break;
	case 4:
		OBJECT(pmemobj_tx_zalloc(0, 1));
		break;
	case 5:
		STATUS(pmemobj_tx_xadd_range_direct(&flags, sizeof(flags), flags));
		break;
	case 6:
		STATUS(pmemobj_tx_xadd_range(foreign, 0, 8, flags));
		break;
	case 7:
		STATUS(pmemobj_tx_xadd_range(own, 0, 8, flags | BAD_FLAG));
		break;
	case 8:
		STATUS(pmemobj_tx_add_range(own, 0, 64 * MIB));
		break;
	case 9:
		STATUS(pmemobj_tx_xfree(foreign, flags));
		break;
	case 10:
		STATUS(pmemobj_tx_xfree(OID_NULL, flags | BAD_FLAG));
		break;
	case 11:
		OBJECT(pmemobj_tx_xstrdup(NULL, 1, flags));
		break;
	case 12:
		OBJECT(pmemobj_tx_xwcsdup(L"", 1, flags | BAD_FLAG));
		break;
	case 13:
		STATUS(pmemobj_tx_xlock(TX_PARAM_MUTEX, &root->mutexes[0], flags | BAD_FLAG));
		break;
	case 14:
		STATUS(pmemobj_tx_xpublish(NULL, 0, flags | BAD_FLAG));
		break;
	default:
		STATUS(pmemobj_tx_xlog_append_buffer(TX_LOG_TYPE_SNAPSHOT, &flags, 4096, flags));
	}
}

static void setting_step(void)
{
	VALUE(pmemobj_tx_get_failure_behavior());
	VALUE((uintptr_t)pmemobj_tx_get_user_data());
	if (below(2))
		pmemobj_tx_set_failure_behavior(below(3) ? POBJ_TX_FAILURE_RETURN :
							   POBJ_TX_FAILURE_ABORT);
	else
		pmemobj_tx_set_user_data((void *)below(100));
}

static void transaction(int depth);

static void work_step(int depth)
{
	int kind = below(40);

	if (steps_to_live && !--steps_to_live) {
		fflush(stdout);
		_exit(EXIT_SUCCESS);
	}
	if (kind < 11) {
		object_step();
	} else if (kind < 23) {
		change_step();
	} else if (kind < 25) {
		lock_step();
	} else if (kind < 28) {
		setting_step();
	} else if (kind < 31) {
		failing_step();
	} else if (kind < 33) {
		atomic_step();
	} else if (kind < 34) {
		list_step();
	} else if (kind < 35) {
		pmemobj_tx_abort(below(2) ? 0 : EDOM);
	} else if (kind < 37 && !has_published) {
		has_published = true;
		action_step(true);
	} else if (depth < DEEPEST) {
		transaction(depth + 1);
	}
}

static void on_stage(PMEMobjpool *in, enum pobj_tx_stage stage, void *argument)
{
	SAY("callback for stage %d: pool %d, argument %d", stage, in == pool, argument == root);
	show_stage("callback");
	show_locks();
	/* The last moment for a change. */
	if (stage == TX_STAGE_WORK)
		change_step();
}

static int begin(jmp_buf landing)
{
	int i = below(LOCKS);

	switch (below(6)) {
	case 0:
		return pmemobj_tx_begin(pool, landing, TX_PARAM_CB, on_stage, root, TX_PARAM_NONE);
	case 1:
		return pmemobj_tx_begin(pool, landing, TX_PARAM_MUTEX, &root->mutexes[i],
					TX_PARAM_NONE);
	case 2:
		return pmemobj_tx_begin(pool, landing, TX_PARAM_RWLOCK, &root->rwlocks[i],
					TX_PARAM_CB, on_stage, root, TX_PARAM_MUTEX,
					&root->mutexes[i], TX_PARAM_NONE);
	default:
		return pmemobj_tx_begin(pool, landing, TX_PARAM_NONE);
	}
}

static void work(int depth)
{
	for (int left = below(20) ? below(7) : 60; left; left--)
		if (pmemobj_tx_stage() == TX_STAGE_WORK)
			work_step(depth);
	if (pmemobj_tx_stage() == TX_STAGE_WORK && below(2))
		pmemobj_tx_commit();
}

static void transaction(int depth)
{
	jmp_buf landing;

	SAY("transaction at depth %d", depth);
	if (setjmp(landing)) {
		SAY("landed at depth %d, errno %d", depth, errno);
	} else {
		STATUS(begin(below(3) ? landing : NULL));
		work(depth);
	}
	/* The macros go through every stage, but a program may end as soon as the work has. */
	while (pmemobj_tx_stage() == TX_STAGE_WORK ||
	       (pmemobj_tx_stage() != TX_STAGE_NONE && below(8))) {
		show_stage("before process");
		pmemobj_tx_process();
	}
	show_locks();
	VALUE(pmemobj_tx_end());
	show_stage("ended");
}

void transaction_step(void)
{
	has_published = false;
	transaction(1);
	show_locks();
}
