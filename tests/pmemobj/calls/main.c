// SPDX-License-Identifier: MIT
/*
 * Calls libpmemobj and prints what it answers, so that two libraries can be compared. Its pools
 * go in the current folder.
 *
 * usage: pmemobj-calls random SEED STEPS | scripts [NAME]      a transcript
 *        pmemobj-calls work FROM TO | check FROM               for kills and power cuts
 *        pmemobj-calls create FILE [LAYOUT] | {open|fork|large} FILE
 */
#include <sys/resource.h>

#include "calls.h"

static const struct script *const script_lists[] = { pool_scripts, heap_scripts, tx_scripts,
						     thread_scripts, ctl_scripts };
static const struct script *script;

static void remove_pools(void)
{
	unlink("first");
	unlink("second");
	unlink("third");
}

static void run_script(void)
{
	open_world();
	script->run();
}

static int run_scripts(const char *name)
{
	int status = EXIT_SUCCESS;

	/* Some end in abort(), which would lose a buffer. */
	setlinebuf(stdout);
	setrlimit(RLIMIT_CORE, &(struct rlimit){ 0, 0 });
	for (size_t i = 0; i < COUNT(script_lists); i++) {
		for (script = script_lists[i]; script->name; script++) {
			if (name && strcmp(name, script->name))
				continue;
			SAY("# %s", script->name);
			if (!in_child(run_script))
				status = EXIT_FAILURE;
			remove_pools();
		}
	}
	return status;
}

static PMEMobjpool *opened(PMEMobjpool *result)
{
	if (!result)
		errx(1, "%s: %s", strerrorname_np(errno), pmemobj_errormsg());
	return result;
}

/* Objects of 5 GiB, whose ends lie beyond what 32 and 33 bits can reach. */
static void probe_large(const char *path)
{
	const size_t size = 5120 * MIB;
	PMEMoid *oids;

	pool = opened(pmemobj_create(path, LAYOUT, 16384 * MIB, 0600));
	oids = pmemobj_direct(pmemobj_root(pool, 4 * sizeof(*oids)));
	for (int i = 0; i < 4; i++) {
		char *end;

		if (STATUS(pmemobj_alloc(pool, &oids[i], size, i, NULL, NULL)))
			break;
		end = (char *)pmemobj_direct(oids[i]) + size - 1;
		for (int value = 1; value <= 2; value++) {
			pmemobj_tx_begin(pool, NULL, TX_PARAM_NONE);
			pmemobj_tx_add_range_direct(end, 1);
			*end = 10 * i + value;
			value == 1 ? pmemobj_tx_commit() : pmemobj_tx_abort(0);
			pmemobj_tx_end();
		}
	}
	pmemobj_close(pool);
	pool = opened(pmemobj_open(path, LAYOUT));
	oids = pmemobj_direct(pmemobj_root(pool, 0));
	for (int i = 0; i < count_objects(pool); i++)
		SAY("ends with %d", ((char *)pmemobj_direct(oids[i]))[size - 1]);
}

static void allocate(void)
{
	STATUS(pmemobj_zalloc(pool, NULL, 8, 1));
}

static void probe_fork(const char *path)
{
	pool = opened(pmemobj_open(path, NULL));
	in_child(allocate);
	allocate();
	pmemobj_close(pool);
	VALUE(count_objects(opened(pmemobj_open(path, NULL))));
}

static void print_mappings(void)
{
	FILE *maps = fopen("/proc/self/maps", "r");

	for (int letter; maps && (letter = getc(maps)) != EOF;)
		putchar(letter);
	if (maps)
		fclose(maps);
}

int main(int argc, char **argv)
{
	const char *verb = argc > 1 ? argv[1] : "";

	if (argc == 4 && !strcmp(verb, "random")) {
		second_size = 32 * MIB;
		open_world();
		run_sequence(strtoull(argv[2], NULL, 0), atoi(argv[3]));
		close_world();
		remove_pools();
	} else if (argc <= 3 && !strcmp(verb, "scripts")) {
		return run_scripts(argv[2]);
	} else if (argc == 4 && !strcmp(verb, "work")) {
		crash_work(atol(argv[2]), atol(argv[3]));
	} else if (argc == 3 && !strcmp(verb, "check")) {
		crash_check(atol(argv[2]));
	} else if (argc >= 3 && !strcmp(verb, "create")) {
		pmemobj_close(opened(pmemobj_create(argv[2], argv[3], 0, 0600)));
	} else if (argc == 3 && !strcmp(verb, "open")) {
		pool = opened(pmemobj_open(argv[2], NULL));
		print_mappings();
	} else if (argc == 3 && !strcmp(verb, "fork")) {
		probe_fork(argv[2]);
	} else if (argc == 3 && !strcmp(verb, "large")) {
		probe_large(argv[2]);
	} else {
		errx(2, "see the usage in %s", __FILE__);
	}
	return EXIT_SUCCESS;
}
