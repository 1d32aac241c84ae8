/* SPDX-License-Identifier: MIT */
/*
 * Shows the libraries' steps to the recorder of nvdcctl predict. With no recorder, which is
 * the usual case, each hook is one branch.
 */
#ifndef NVDC_COMMON_OBSERVER_H
#define NVDC_COMMON_OBSERVER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum pm_step {
	PM_SAVE, /* a range goes into an undo log or a checkpoint */
	PM_COPY, /* a range is filled from a log or another page */
	PM_DELETE, /* a log ends */
	PM_WRITE, /* bytes that only the CPU has go to the pool */
	PM_FLUSH,
	PM_FENCE,
	PM_MSYNC,
};

struct pm_observer {
	/* Around each step. Those inside another are part of it. A shadow has a @source. */
	void (*begin)(enum pm_step step, const void *address, size_t size, const void *source);
	void (*end)(void);
	/* @again(@argument) repeats the translation, to be timed. Gives whether to show more. */
	bool (*translated)(uint64_t oid, void (*again)(const void *argument), const void *argument);
	void (*opened)(void);
	/* A step that was under way may have been left by a jump. */
	void (*failed)(const char *message);
};

/* A preloaded library may define this. Give it a new number when anything above changes. */
extern const struct pm_observer nearpm_observer_1;

extern const struct pm_observer *pm_observer __attribute__((visibility("hidden")));
/* While this is set, no cache may answer a translation. */
extern bool pm_observer_wants_ids __attribute__((visibility("hidden")));

/* For an observer that is not preloaded, or NULL. No pool may be open. */
void nearpm_private_observe(const struct pm_observer *observer);

#define pm_is_observed() __builtin_expect(!!pm_observer, 0)

/* Runs @statement as a step. */
#define PM_STEP(step, address, size, statement)                        \
	do {                                                           \
		if (pm_is_observed()) {                                \
			pm_observer->begin(step, address, size, NULL); \
			statement;                                     \
			pm_observer->end();                            \
		} else {                                               \
			statement;                                     \
		}                                                      \
	} while (0)

static inline bool pm_ids_are_observed(void)
{
	return __builtin_expect(__atomic_load_n(&pm_observer_wants_ids, __ATOMIC_RELAXED), 0);
}

/* Only if pm_ids_are_observed(). Gives whether they still are. */
static inline bool pm_observe_id(uint64_t oid, void (*again)(const void *argument),
				 const void *argument)
{
	if (pm_observer->translated(oid, again, argument))
		return true;
	__atomic_store_n(&pm_observer_wants_ids, false, __ATOMIC_RELAXED);
	return false;
}

#endif /* NVDC_COMMON_OBSERVER_H */
