// SPDX-License-Identifier: MIT
/* See batch.h. */
#include "batch.h"
#include "numbers.h"

static size_t result_offset(const struct batch *batch, size_t problem)
{
	return batch->problems * batch->workload->given_size +
	       problem * batch->workload->result_size;
}

struct batch batch_make(const struct workload *workload, size_t bytes)
{
	size_t each = workload->given_size + workload->result_size;
	struct batch batch = { workload, bytes / each, bytes / each * each, NULL };
	double *numbers = allocated(malloc(batch.size));
	unsigned short seed[3] = { 1, 2, 3 };

	for (size_t i = 0; i < batch.size / sizeof(*numbers); i++)
		numbers[i] = erand48(seed);
	batch.data = (char *)numbers;
	for (size_t i = 0; workload->prepare && i < batch.problems; i++)
		workload->prepare(batch.data + i * workload->given_size,
				  batch.data + result_offset(&batch, i));
	return batch;
}

void batch_check(const struct batch *batch, const char *after)
{
	const struct workload *workload = batch->workload;
	double *wanted = allocated(malloc(workload->result_size));

	if (memcmp(after, batch->data, result_offset(batch, 0)))
		die("%s changed its input", workload->name);
	for (size_t i = 0; i < batch->problems; i++) {
		const void *given = batch->data + i * workload->given_size;
		const void *before = batch->data + result_offset(batch, i);
		const double *got = (const void *)(after + result_offset(batch, i));

		memcpy(wanted, before, workload->result_size);
		workload->serial(given, wanted);
		for (size_t j = 0; j < workload->result_size / sizeof(*got); j++)
			if (!is_close(got[j], wanted[j]))
				die("%s is wrong: number %zu of problem %zu is %.12g, and %.12g in the serial run",
				    workload->name, j, i, got[j], wanted[j]);
		if (workload->identity && !workload->identity(given, before, got))
			die("%s is wrong: the result of problem %zu does not fit its equation",
			    workload->name, i);
	}
	free(wanted);
}

void batch_free(struct batch *batch)
{
	free(batch->data);
	batch->data = NULL;
}
