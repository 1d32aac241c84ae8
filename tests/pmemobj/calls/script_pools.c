// SPDX-License-Identifier: MIT
/* Making, opening and checking pools; the root; finding a pool; versions and messages. */
#include <fcntl.h>
#include <sys/stat.h>

#include "calls.h"

static void make_file(size_t size, const char *start)
{
	int file = open("third", O_WRONLY | O_CREAT | O_TRUNC, 0600);

	if (file < 0 || write(file, start, strlen(start)) < 0 || ftruncate(file, size))
		err(2, "third");
	close(file);
}

static void close_if_open(PMEMobjpool *opened)
{
	if (opened)
		pmemobj_close(opened);
}

#define TRY(call) (errno = 0, close_if_open(show_pointer(#call, (call))))

static void creating(void)
{
	char layout[PMEMOBJ_MAX_LAYOUT + 1] = "";
	struct stat facts;

	TRY(pmemobj_create("first", LAYOUT, PMEMOBJ_MIN_POOL, 0600));
	TRY(pmemobj_create("missing/pool", LAYOUT, PMEMOBJ_MIN_POOL, 0600));
	TRY(pmemobj_create("third", LAYOUT, 0, 0600));
	TRY(pmemobj_create("third", LAYOUT, PMEMOBJ_MIN_POOL - 1, 0600));
	memset(layout, 'x', PMEMOBJ_MAX_LAYOUT);
	TRY(pmemobj_create("third", layout, PMEMOBJ_MIN_POOL, 0600));
	VALUE(access("third", F_OK));
	TRY(pmemobj_create("third", layout + 1, PMEMOBJ_MIN_POOL + 4097, 0640));
	VALUE(stat("third", &facts));
	SAY("mode %o, size %ld", facts.st_mode, facts.st_size);
	TRY(pmemobj_open("third", layout + 1));
	TRY(pmemobj_open("third", layout + 2));
	TRY(pmemobj_create("third", LAYOUT, 0, 0600));
}

static void creating_in_a_file(void)
{
	make_file(MIB, "");
	TRY(pmemobj_create("third", LAYOUT, 0, 0600));
	make_file(PMEMOBJ_MIN_POOL, "somebody's data");
	TRY(pmemobj_create("third", LAYOUT, 0, 0600));
	make_file(PMEMOBJ_MIN_POOL, "");
	TRY(pmemobj_create("third", LAYOUT, PMEMOBJ_MIN_POOL, 0600));
	TRY(pmemobj_create("third", NULL, 0, 0600));
	TRY(pmemobj_open("third", NULL));
	TRY(pmemobj_open("third", ""));
	TRY(pmemobj_open("third", LAYOUT));
}

static void open_and_check(const char *what, const char *path, const char *layout)
{
	int verdict;

	SAY("%s:", what);
	TRY(pmemobj_open(path, layout));
	errno = 0;
	verdict = pmemobj_check(path, layout);
	SAY("check = %d, errno %d", verdict, verdict < 0 ? errno : 0);
}

static void opening(void)
{
	open_and_check("open already", "first", LAYOUT);
	close_world();
	open_and_check("right", "first", LAYOUT);
	open_and_check("any layout", "first", NULL);
	open_and_check("wrong layout", "first", "Calls");
	open_and_check("missing", "third", LAYOUT);
	open_and_check("folder", ".", LAYOUT);
	make_file(PMEMOBJ_MIN_POOL, "");
	open_and_check("zeroes", "third", LAYOUT);
	make_file(PMEMOBJ_MIN_POOL, "somebody's data");
	open_and_check("foreign", "third", LAYOUT);
	VALUE(truncate("first", 16 * MIB));
	open_and_check("cut short", "first", LAYOUT);
}

/* A copy has the same identifiers, so both cannot be open. */
static void opening_a_copy(void)
{
	close_world();
	VALUE(system("cp first third"));
	pool = POINTER(pmemobj_open("first", LAYOUT));
	TRY(pmemobj_open("third", LAYOUT));
	pmemobj_close(pool);
	TRY(pmemobj_open("third", LAYOUT));
}

static int construct_root(PMEMobjpool *in, void *bytes, void *fails)
{
	static int calls;

	/* What the root held before it grew must win over this. */
	SAY("the root's constructor, call %d", ++calls);
	pmemobj_memset_persist(in, bytes, calls, 10);
	return !!fails;
}

static void roots(void)
{
	char *bytes;

	VALUE(pmemobj_root_size(other_pool));
	OBJECT(pmemobj_root(other_pool, 0));
	OBJECT(pmemobj_root(other_pool, 64 * MIB));
	OBJECT(pmemobj_root(other_pool, PMEMOBJ_MAX_ALLOC_SIZE + 1));
	OBJECT(pmemobj_root_construct(other_pool, 10, construct_root, "fails"));
	VALUE(pmemobj_root_size(other_pool));
	OBJECT(pmemobj_root_construct(other_pool, 10, construct_root, NULL));
	OBJECT(pmemobj_root_construct(other_pool, 10, construct_root, NULL));
	OBJECT(pmemobj_root_construct(other_pool, 5000, construct_root, "fails"));
	VALUE(pmemobj_root_size(other_pool));
	OBJECT(pmemobj_root_construct(other_pool, 5000, construct_root, NULL));
	OBJECT(pmemobj_root(other_pool, 64 * MIB));
	bytes = pmemobj_direct(OBJECT(pmemobj_root(other_pool, 3 * MIB)));
	VALUE(bytes[0]);
	VALUE(is_filled(bytes + 10, 0, 3 * MIB - 10));
	VALUE(pmemobj_direct(pmemobj_root(other_pool, 0)) == bytes);
	VALUE(pmemobj_root_size(other_pool));
	VALUE(pmemobj_type_num(pmemobj_root(other_pool, 1)));
	VALUE(count_objects(other_pool));
}

/* The header's macro of that name hides it. */
void *exported_direct(PMEMoid oid) __asm__("pmemobj_direct");

static void finding(void)
{
	PMEMoid oid = pmemobj_oid(root), inner = pmemobj_oid(root->words);
	PMEMoid unknown = { oid.pool_uuid_lo + 1, oid.off };
	void *was = root;

	VALUE(exported_direct(oid) == root && exported_direct(inner) == root->words);
	VALUE((char *)pool + oid.off == (char *)root);
	VALUE(!exported_direct(OID_NULL) && !exported_direct(unknown) && !pmemobj_direct(unknown));
	VALUE(!pmemobj_pool_by_oid(OID_NULL) && !pmemobj_pool_by_oid(unknown));
	VALUE(!pmemobj_pool_by_ptr(NULL) && !pmemobj_pool_by_ptr(&oid));
	VALUE(pmemobj_pool_by_ptr(pool) == pool);
	VALUE(OID_IS_NULL(pmemobj_oid(&oid)) && OID_IS_NULL(pmemobj_oid(NULL)));
	VALUE(pmemobj_alloc_usable_size(OID_NULL));
	VALUE(OID_IS_NULL(pmemobj_next(OID_NULL)));
	VALUE(!pmemobj_get_user_data(pool));
	pmemobj_set_user_data(pool, &oid);
	VALUE(pmemobj_get_user_data(pool) == &oid && !pmemobj_get_user_data(other_pool));
	VALUE(pmemobj_direct(oid) == root);
	close_world();
	VALUE(!pmemobj_direct(oid) && !pmemobj_pool_by_oid(oid) && !pmemobj_pool_by_ptr(was));
	open_world();
	VALUE(pmemobj_direct(oid) == root && !pmemobj_get_user_data(pool));
}

static void many_pools(void)
{
	PMEMobjpool *pools[20];
	PMEMoid oids[COUNT(pools)];
	size_t right = 0;

	for (size_t i = 0; i < COUNT(pools); i++) {
		pools[i] = pmemobj_create("third", LAYOUT, PMEMOBJ_MIN_POOL, 0600);
		if (!pools[i] || pmemobj_zalloc(pools[i], &oids[i], 8, i))
			errx(1, "pool %zu: %s", i, pmemobj_errormsg());
		unlink("third");
	}
	for (size_t i = 0; i < COUNT(pools); i++) {
		right += pmemobj_pool_by_ptr(pmemobj_direct(oids[i])) == pools[i] &&
			 pmemobj_type_num(oids[i]) == i;
		pmemobj_close(pools[i]);
	}
	VALUE(right);
}

static void versions(void)
{
	VALUE(!pmemobj_check_version(PMEMOBJ_MAJOR_VERSION, PMEMOBJ_MINOR_VERSION));
	VALUE(!pmemobj_check_version(PMEMOBJ_MAJOR_VERSION, 0));
	VALUE(!pmemobj_check_version(PMEMOBJ_MAJOR_VERSION, PMEMOBJ_MINOR_VERSION + 1));
	VALUE(!pmemobj_check_version(PMEMOBJ_MAJOR_VERSION - 1, 0));
	_pobj_debug_notice("versions", "a file", 1);
	pmemobj_set_funcs(malloc, free, realloc, strdup);
	pmemobj_set_funcs(NULL, NULL, NULL, NULL);
	STATUS(pmemobj_zalloc(pool, NULL, 8, 1));
}

static bool has_new_message(void)
{
	static char last[1024];
	bool is_new = *pmemobj_errormsg() && strcmp(last, pmemobj_errormsg());

	snprintf(last, sizeof(last), "%s", pmemobj_errormsg());
	return is_new;
}

static void messages(void)
{
	int value;

	VALUE(!pmemobj_open("third", LAYOUT) && has_new_message());
	VALUE(pmemobj_zalloc(pool, NULL, 0, 1) && has_new_message());
	VALUE(!pmemobj_zalloc(pool, NULL, 8, 1) && !has_new_message());
	VALUE(pmemobj_xalloc(pool, NULL, 8, 1, BAD_FLAG, NULL, NULL) && has_new_message());
	VALUE(pmemobj_zalloc(pool, NULL, SIZE_MAX, 1) && has_new_message());
	VALUE(pmemobj_ctl_get(pool, "no.such.name", &value) && has_new_message());
	VALUE(pmemobj_check_version(99, 0) && has_new_message());
	pmemobj_tx_begin(pool, NULL, TX_PARAM_NONE);
	VALUE(pmemobj_tx_add_range_direct(&value, 4) && has_new_message());
	pmemobj_tx_end();
}

static void use_in_child(void)
{
	struct root *inherited = pmemobj_direct(pmemobj_root(pool, 0));

	TRY(pmemobj_open("first", LAYOUT));
	VALUE(inherited->words[1]);
	VALUE(count_objects(pool));
	VALUE(pmemobj_type_num(pmemobj_first(pool)));
	pmemobj_memset_persist(pool, inherited->words, 42, 1);
	TRY(pmemobj_create("third", LAYOUT, PMEMOBJ_MIN_POOL, 0600));
}

static void forking(void)
{
	root->words[1] = 5;
	STATUS(pmemobj_zalloc(pool, NULL, 8, 9));
	in_child(use_in_child);
	VALUE(root->words[0]);
	TRY(pmemobj_open("third", LAYOUT));
	run_sequence(1, 30);
}

const struct script pool_scripts[] = {
	{ "creating", creating },
	{ "creating_in_a_file", creating_in_a_file },
	{ "opening", opening },
	{ "opening_a_copy", opening_a_copy },
	{ "roots", roots },
	{ "finding", finding },
	{ "many_pools", many_pools },
	{ "versions", versions },
	{ "messages", messages },
	{ "forking", forking },
	{ 0 },
};
