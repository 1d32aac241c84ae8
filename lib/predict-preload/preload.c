// SPDX-License-Identifier: MIT
/* What nvdcctl predict preloads: the observer that libnearpm looks for, writing to the ledger. */
#include <signal.h>
#include <stdlib.h>
#include <sys/shm.h>
#include <unistd.h>

#include "predict/ledger.h"
#include "predict/recorder.h"

static struct predict_ledger *ledger;

static u64 count(u64 *counter)
{
	return __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED);
}

static struct tally *claim(void)
{
	const u64 first = count(&ledger->threads);

	for (u64 i = 0; i < PREDICT_THREADS; i++) {
		struct predict_place *place = &ledger->places[(first + i) % PREDICT_THREADS];
		int holder = READ_ONCE(place->thread);

		if ((!holder || (kill(holder, 0) && errno == ESRCH)) &&
		    __atomic_compare_exchange_n(&place->thread, &holder, gettid(), false,
						__ATOMIC_ACQ_REL, __ATOMIC_RELAXED))
			return &place->tally;
	}
	count(&ledger->threads_left_out);
	return NULL;
}

static void opened(void)
{
	if (ledger)
		count(&ledger->pools);
}

static void failed(const char *message)
{
	recorder_failed(message);
	if (ledger && strstr(message, "PMDK") && strstr(message, "format"))
		snprintf(ledger->refusal, sizeof(ledger->refusal), "%s", message);
	else if (ledger && !READ_ONCE(ledger->pools))
		snprintf(ledger->last_error, sizeof(ledger->last_error), "%s", message);
}

const struct pm_observer nearpm_observer_1 = {
	recorder_begin, recorder_end, recorder_translated, opened, failed,
};

__attribute__((constructor)) static void attach(void)
{
	static const struct recording recording = { PAPER_SYSTEMS, claim };
	const char *text = secure_getenv(PREDICT_ENV);
	const int id = text ? atoi(text) : -1, error = errno;
	struct predict_ledger *found;
	struct shmid_ds status;

	/* The tool may have ended, and its id have gone to another segment. */
	if (!shmctl(id, IPC_STAT, &status) && status.shm_segsz == sizeof(*ledger) &&
	    (found = shmat(id, NULL, 0)) != (void *)-1 && found->magic == PREDICT_MAGIC) {
		ledger = found;
		count(&ledger->processes);
		recorder_start(&recording);
	}
	errno = error;
}

__attribute__((destructor)) static void leave(void)
{
	recorder_catch_up();
}
