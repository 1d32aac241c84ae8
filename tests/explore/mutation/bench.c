// SPDX-License-Identifier: MIT
/* mutation-bench: the figures of docs/explorer.md. */
#include <string.h>

#include "base/option.h"
#include "bench/harness/table.h"
#include "parts.h"
#include "run.h"

static struct study study = { "tests/explore/mutation/labels", .images = 300, .first_seed = 1,
			      .seeds = 1, .clean_seeds = 3 };

static const struct flag flags[] = {
	{ "out", "FOLDER", "saves the tables there", .text = &table_folder },
	{ "labels", "FILE", "says which mutants are harmless", .text = &study.labels },
	{ "images", "N", "for each mutant (default 300)", .number = &study.images,
	  .most = 1000000 },
	{ "seed", "N", "the explorer's first seed (default 1)", .number = &study.first_seed,
	  .most = 1000000 },
	{ "seeds", "N", "how many for each mutant (default 1)", .number = &study.seeds,
	  .most = 100 },
	{ "clean-seeds", "N", "how many for each unchanged program (default 3)",
	  .number = &study.clean_seeds, .most = 100 },
	{ .name = NULL },
};

static const struct usage usage = {
	.head = "usage: mutation-bench [OPTION]... mutants [SUBJECT]...\n"
		"       mutation-bench [--out FOLDER] speed\n\n",
	.tail = "Exit status: 0, or 1 after a miss with 1000 images or a false alarm,\n"
		"or 2 if it could not run.\n",
	.width = 17,
	.flags = flags,
};

static const char *const *all_subjects(void)
{
	static const char *subjects[] = { "index",	"btree",    "ctree",	      "rbtree",
					  "rtree",	"skiplist", "hashmap_atomic", "hashmap_rp",
					  "hashmap_tx", NULL };

	if (!have_maps()) {
		warnx("PMDK's maps are not measured: its examples are not installed");
		subjects[1] = NULL;
	}
	return subjects;
}

int main(int argc, char **argv)
{
	const char *const *words;

	process_start(2);
	words = (const char *const *)options_read(&usage, argc, argv);
	runs_prepare();
	if (*words && !strcmp(*words, "mutants"))
		return !measure_mutants(&study, words[1] ? words + 1 : all_subjects());
	if (!*words || strcmp(*words, "speed") || words[1])
		die("say mutants or speed; see --help");
	measure_pool_sizes();
	measure_events();
	return EXIT_SUCCESS;
}
