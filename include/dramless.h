/* SPDX-License-Identifier: MIT */
/*
 * libdramless: runs plain C kernels on a model of the DRAM-less accelerator, or of a system that
 * its paper compares it with. The result is real; time and energy are modelled.
 * docs/accelerator.md is the manual. A kernel is called once on each agent:
 *
 *	void NAME(void *data, size_t size, int agent, int agents);
 *
 * The order is pack, open, push, unpack, run, figures, close. Functions that return int give 0
 * or a negative errno. Those that return a pointer give NULL on failure, and set errno. Either
 * way dramless_errormsg() names the cause. Each list of strings ends with NULL.
 */
#ifndef DRAMLESS_H
#define DRAMLESS_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What goes into an image. Set struct_size to sizeof(struct dramless_meta). */
struct dramless_meta {
	size_t struct_size;
	const char *const *sources; /* paths of C files */
	const char *const *kernels; /* in the order in which they run */
	const char *const *defines; /* NAME or NAME=VALUE; may be NULL */
	const char *const *include_folders; /* may be NULL */
	const char *compiler; /* NULL for $CC, or else gcc */
};

/* Compiles the kernels. The image may be stored, and needs no compiler. Free it with free(). */
int dramless_pack_data(const struct dramless_meta *meta, void **image, size_t *size);

/* Parameters, an image and the last run's figures. One thread at a time may use each. */
typedef struct dramless dramless;

dramless *dramless_open(void);
void dramless_close(dramless *accelerator);

/* Gives the accelerator a copy of an image, in place of any that it had. */
int dramless_push_data(dramless *accelerator, const void *image, size_t size);
/* Has its server check that image, and find the kernels and all that they call. */
int dramless_unpack_data(dramless *accelerator);

struct dramless_progress {
	unsigned int systems_done, systems;
	uint64_t accesses; /* so far, on all systems */
	double seconds;
};

/* Discard what the kernels print. Otherwise it goes to standard error, once. */
#define DRAMLESS_QUIET 1u
/* Give figures, and leave the data as it was. A file may then be read-only. */
#define DRAMLESS_DRY_RUN 2u

/* Set struct_size to sizeof(struct dramless_job), and either path, or data and size. */
struct dramless_job {
	size_t struct_size;
	const char *path; /* a file or a block device */
	void *data;
	size_t size;
	const char *const *systems; /* names in any case, or "all"; NULL for dram-less */
	uint64_t timeout_ms; /* of real time, for each system; 0 for ten minutes */
	uint64_t flags;
	/* Called on the caller's thread, a few times a second. Nonzero gives -ECANCELED. */
	int (*progress)(const struct dramless_progress *progress, void *argument);
	void *argument;
};

/*
 * Runs the kernels in turn, from the same data on each system, in other processes. The data then
 * holds the result once: that of dram-less if it ran, or else of the first system. After a
 * failure it is as it was.
 */
int dramless_run(dramless *accelerator, const struct dramless_job *job);

/* A named amount. A list of them ends with one that has no name. */
struct dramless_part {
	const char *name;
	double value;
};

/* Its result is not the one that was kept, so the kernels have a race. */
#define DRAMLESS_RESULT_DIFFERS 1u
/* The data was changed by stores that could not be observed, and that the figures lack. */
#define DRAMLESS_MISSED_STORES 2u
/* The kernels' own memory, which is modelled as always cached, is larger than the caches. */
#define DRAMLESS_LARGE_SCRATCH 4u

/* The library owns these two, and may add members at their ends. */
struct dramless_figures {
	const char *system;
	double modelled_ms, energy_mj;
	uint64_t loads, stores; /* accesses to the data, by all agents */
	uint64_t warnings; /* the three bits above */
	const struct dramless_part *time_ms; /* adds up to modelled_ms */
	const struct dramless_part *energy_parts_mj; /* adds up to energy_mj */
	const struct dramless_part *counts; /* cache misses and the like */
};

struct dramless_parameter {
	const char *name, *unit, *meaning;
	const char *source; /* of its default, or "assumed" */
	uint64_t value, default_value, minimum, maximum;
};

/* Of the last run's systems, in order; NULL past the end. Good until the next run or the close. */
const struct dramless_figures *dramless_get_figures(const dramless *accelerator, size_t index);

/* NULL past the end. Good until the close. */
const struct dramless_parameter *dramless_get_parameter(const dramless *accelerator, size_t index);
/* @name may be in any case. */
int dramless_set_parameter(dramless *accelerator, const char *name, const char *value);

/* NULL past the end. */
const char *dramless_system_name(size_t index);

/* Why this thread's last call failed. */
const char *dramless_errormsg(void);

#ifdef __cplusplus
}
#endif

#endif /* DRAMLESS_H */
