// SPDX-License-Identifier: MIT
/* Making, opening and refusing pools, and their settings. */
#include <stdio.h>
#include <sys/stat.h>

#include "obj_fixture.h"

#define LABEL_LAYOUT_OFFSET 1040

static void make_file(const char *start, char rest)
{
	char *bytes = memset(malloc(PMEMOBJ_MIN_POOL), rest, PMEMOBJ_MIN_POOL);

	strncpy(bytes, start, 4096);
	write_file(POOL, bytes, PMEMOBJ_MIN_POOL);
	free(bytes);
}

TEST(creating_checks_its_arguments)
{
	char layout[1025] = { 0 };
	struct stat status;

	assert_refused(!pmemobj_create(POOL, LAYOUT, PMEMOBJ_MIN_POOL - 1, 0600), EINVAL,
		       "smaller");
	assert_refused(!pmemobj_create(POOL, memset(layout, 'x', 1024), 8 * MIB, 0600), EINVAL,
		       "too long");
	assert_refused(!pmemobj_create(POOL, LAYOUT, 0, 0600), ENOENT, POOL);
	use(pmemobj_create(POOL, layout + 1, PMEMOBJ_MIN_POOL, 0666));
	ck_assert(!stat(POOL, &status) && (status.st_mode & 0777) == 0666);
	assert_refused(!pmemobj_create(POOL, LAYOUT, PMEMOBJ_MIN_POOL, 0600), EEXIST, POOL);
	assert_refused(!pmemobj_open(POOL, NULL), EWOULDBLOCK, "already open");
	pmemobj_close(pop);
	assert_refused(!pmemobj_open(POOL, LAYOUT), EINVAL, "wrong layout");
	assert_refused(!pmemobj_create(POOL, LAYOUT, 0, 0600), EEXIST, "in use");
	ck_assert_int_eq(pmemobj_check(POOL, layout + 1), 1);
}
END_TEST

TEST(a_file_with_a_blank_first_page_becomes_a_pool)
{
	make_file("", 0x5a);
	use(pmemobj_create(POOL, LAYOUT, 0, 0));
	ck_assert_int_eq(pmemobj_strdup(pop, root->slots, "kept", 1), 0);
	reopen();
	ck_assert_str_eq(pmemobj_direct(root->slots[0]), "kept");
	ck_assert_uint_eq(count_objects(), 1);
}
END_TEST

LOOP_TEST(what_only_pmdk_can_open_is_refused_by_name, 0, 2)
{
	size_t size;
	char *before;

	make_file(_i ? "PMEMPOOLSET\n8M /part\n" : "PMEMOBJ", 1);
	before = read_file(POOL, &size);
	assert_refused(!pmemobj_open(POOL, NULL), _i ? ENOTSUP : EINVAL,
		       _i ? "pool set" : "PMDK's own");
	assert_refused(!pmemobj_create(POOL, NULL, 0, 0600), _i ? ENOTSUP : EEXIST,
		       _i ? "pool set" : "PMDK's own");
	ck_assert_int_eq(pmemobj_check(POOL, NULL), -1);
	assert_file_holds(POOL, before, size);
	free(before);
}
END_TEST

TEST(each_library_refuses_the_pools_of_the_other)
{
	create_on("cpu");
	pmemobj_close(pop);
	assert_fails(nearpm_pool_open(POOL), EINVAL, "pmemobj_open");
	assert_ok(nearpm_pool_close(nearpm_heap_create("heap", 8 * MIB, NULL)));
	assert_refused(!pmemobj_open("heap", NULL), EINVAL, "nearpm_pool_open");
}
END_TEST

TEST(a_damaged_label_is_refused)
{
	size_t size;
	char *bytes;

	create_on("cpu");
	pmemobj_close(pop);
	bytes = read_file(POOL, &size);
	bytes[LABEL_LAYOUT_OFFSET] ^= 1;
	write_file(POOL, bytes, size);
	assert_refused(!pmemobj_open(POOL, NULL), EINVAL, "label fails");
	ck_assert_int_eq(pmemobj_check(POOL, NULL), 0);
	free(bytes);
}
END_TEST

/* It was killed in a transaction that had changed words[0] and allocated an object. */
TEST(the_sample_of_version_1_recovers)
{
	size_t size;
	char *bytes = read_sample("pmemobj-v1.xz", &size);

	write_file(POOL ".xz", bytes, size);
	free(bytes);
	ck_assert_int_eq(system("xz -d " POOL ".xz"), 0);
	use(pmemobj_open(POOL, LAYOUT));
	ck_assert_uint_eq(root->words[0], 41);
	ck_assert_uint_eq(pmemobj_root_size(pop), sizeof(*root));
	ck_assert_uint_eq(count_objects(), 2);
	ck_assert_str_eq(pmemobj_direct(root->slots[0]), "sample");
	ck_assert_uint_eq(pmemobj_type_num(root->slots[0]), 7);
	ck_assert_uint_eq(pmemobj_alloc_usable_size(root->slots[1]), 1008);
	ck_assert_uint_eq(pmemobj_type_num(root->slots[1]), UINT64_MAX);
	pmemobj_free(&root->slots[1]);
	ck_assert_uint_eq(count_objects(), 1);
}
END_TEST

TEST(an_oid_follows_its_pool)
{
	PMEMobjpool *other;
	PMEMoid oid;

	create_on("cpu");
	oid = pmemobj_oid(&root->after);
	ck_assert_ptr_eq(pmemobj_direct(oid), &root->after);
	pmemobj_close(pop);
	ck_assert_ptr_null(pmemobj_direct(oid));
	other = pmemobj_create("other", NULL, PMEMOBJ_MIN_POOL, 0600);
	ck_assert_ptr_null(pmemobj_direct(oid));
	use(pmemobj_open(POOL, LAYOUT));
	ck_assert_ptr_eq(pmemobj_pool_by_ptr(pmemobj_direct(pmemobj_root(other, 1))), other);
	ck_assert_ptr_eq(pmemobj_direct(oid), &root->after);
	ck_assert_ptr_null(pmemobj_pool_by_ptr(&oid));
}
END_TEST

TEST(a_child_of_fork_can_read_but_not_roll_back)
{
	PMEMoid oid;
	int status;

	create_on("cpu");
	oid = pmemobj_oid(root);
	pmemobj_zalloc(pop, NULL, 1, 1);
	begin();
	pmemobj_tx_add_range_direct(root->words, 8);
	root->words[0] = 1;
	if (!fork()) {
		if (pmemobj_direct(oid) != root || root->words[0] != 1 || count_objects() != 1 ||
		    !freopen("said", "w", stderr) || setvbuf(stderr, NULL, _IONBF, 0))
			_exit(1);
		pmemobj_tx_abort(0);
		_exit(0);
	}
	status = wait_for_child();
	ck_assert(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
	ck_assert_int_eq(system("grep -q 'after a fork' said"), 0);
	commit();
	reopen();
	ck_assert_uint_eq(root->words[0], 1);
}
END_TEST

/* The parent allocates after the fork, and ends with the pool open. */
LOOP_TEST(a_daemon_takes_the_pool_over, 0, DEVICE_COUNT)
{
	struct pobj_action stale;
	int parent_gone[2], daemon_gone[2];
	char byte;

	ck_assert(!pipe(daemon_gone));
	if (!fork()) {
		create_on(devices[_i]);
		pmemobj_reserve(pop, &stale, 10, 1);
		if (pipe(parent_gone) || fork()) {
			pmemobj_cancel(pop, &stale, 1);
			_exit(pmemobj_strdup(pop, &root->slots[0], "parent", 1));
		}
		close(parent_gone[1]);
		if (read(parent_gone[0], &byte, 1) || !pmemobj_publish(pop, &stale, 1))
			_exit(1);
		begin();
		pmemobj_tx_add_range_direct(root, sizeof(*root));
		root->slots[1] = pmemobj_tx_strdup("daemon", 1);
		commit();
		_exit(0);
	}
	close(daemon_gone[1]);
	ck_assert(!wait_for_child() && !read(daemon_gone[0], &byte, 1));
	use(pmemobj_open(POOL, LAYOUT));
	ck_assert_str_eq(pmemobj_direct(root->slots[0]), "parent");
	ck_assert_pstr_eq(pmemobj_direct(root->slots[1]), "daemon");
	ck_assert_uint_eq(count_objects(), 2);
}
END_TEST

TEST(settings_come_from_the_environment)
{
	static const char text[] =
		"\xef\xbb\xbf# classes\r\n\r\nHeap.Alloc_Class.130.desc = 512, 256, 100, NONE;\r\n"
		"debug.heap.alloc_pattern=0x55 # last\r\n";
	long long size;
	PMEMoid oid;

	write_file("conf", text, strlen(text));
	setenv("PMEMOBJ_CONF_FILE", "conf", 1);
	setenv("PMEMOBJ_CONF", "tx.cache.size=77;prefault.at_create=yes", 1);
	create_on("cpu");
	ck_assert(!pmemobj_ctl_get(pop, "tx.cache.size", &size) && size == 77);
	ck_assert_int_eq(pmemobj_xalloc(pop, &oid, 10, 5, POBJ_CLASS_ID(130), NULL, NULL), 0);
	ck_assert(oid.off % 256 == 0 && !pmemobj_type_num(oid) && is_filled(oid, 0, 512, 0x55));
	ck_assert_uint_eq(pmemobj_first(pop).off, oid.off);
	assert_refused(pmemobj_xalloc(pop, &oid, 513, 5, POBJ_CLASS_ID(130), NULL, NULL), EINVAL,
		       "class");
	assert_refused(pmemobj_ctl_exec(pop, "heap.size.extend", &size), ENOTSUP, "does not offer");
	assert_refused(pmemobj_ctl_get(pop, "heap.nothing", &size), EINVAL, "heap.nothing");
	pmemobj_close(pop);
	setenv("PMEMOBJ_CONF", "tx.cache.size=big", 1);
	assert_refused(!pmemobj_open(POOL, NULL), EINVAL, "tx.cache.size");
}
END_TEST

TEST(copy_on_write_leaves_the_file)
{
	size_t size;
	char *before;

	create_on("cpu");
	pmemobj_close(pop);
	before = read_file(POOL, &size);
	ck_assert_int_eq(pmemobj_ctl_set(NULL, "copy_on_write.at_open", &(int){ 1 }), 0);
	use(pmemobj_open(POOL, LAYOUT));
	ck_assert_int_eq(pmemobj_zalloc(pop, root->slots, 100, 1), 0);
	pmemobj_close(pop);
	assert_file_holds(POOL, before, size);
	free(before);
}
END_TEST
