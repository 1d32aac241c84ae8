// SPDX-License-Identifier: MIT
/* Inputs, serial runs and identities for the kernels of examples/polybench/paths.c. */
#include "numbers.h"
#include "workload.h"

/* Tries every way to split, with no table. */
static double span_cost(const double weight[DYNPRO_N][DYNPRO_N], int from, int to)
{
	double best = to - from > 1 ? INFINITY : 0;

	for (int at = from + 1; at < to; at++)
		best = fmin(best, span_cost(weight, from, at) + span_cost(weight, at, to));
	return weight[from][to] + best;
}

static void dynpro_serial(const void *given, void *result)
{
	const struct dynpro_given *in = given;
	struct dynpro_result *out = result;

	out->cost = 0;
	for (int table = 0; table < DYNPRO_TABLES; table++)
		out->cost += span_cost(in->weight[table], 0, DYNPRO_N - 1);
}

const struct workload dynpro_workload = {
	.name = "dynpro",
	.file = "paths.c",
	.given_size = sizeof(struct dynpro_given),
	.result_size = sizeof(struct dynpro_result),
	.billion_instructions = 0.29,
	.output_ratio = 0.0078,
	.megabytes = 903,
	.serial = dynpro_serial,
};

static void floyd_prepare(void *given, void *result)
{
	struct floyd_result *out = result;

	(void)given;
	for (int i = 0; i < FLOYD_N; i++)
		out->length[i][i] = 0;
}

/* Bellman and Ford's way, from each node. */
static void floyd_serial(const void *given, void *result)
{
	struct floyd_result *out = result, edges = *out;

	(void)given;
	for (int source = 0; source < FLOYD_N; source++) {
		double *far = out->length[source];

		for (int hops = 2; hops < FLOYD_N; hops++)
			for (int from = 0; from < FLOYD_N; from++)
				for (int to = 0; to < FLOYD_N; to++)
					far[to] = fmin(far[to], far[from] + edges.length[from][to]);
	}
}

/* Bellman's equation: a shortest path is the best first edge, and a shortest path from there. */
static bool floyd_identity(const void *given, const void *before, const void *after)
{
	const struct floyd_result *edges = before, *paths = after;

	(void)given;
	for (int from = 0; from < FLOYD_N; from++) {
		for (int to = 0; to < FLOYD_N; to++) {
			double best = from == to ? 0 : INFINITY;

			for (int next = 0; next < FLOYD_N; next++)
				if (next != from)
					best = fmin(best, edges->length[from][next] +
								  paths->length[next][to]);
			if (!is_close(paths->length[from][to], best))
				return false;
		}
	}
	return true;
}

const struct workload floyd_workload = {
	.name = "floyd",
	.file = "paths.c",
	.result_size = sizeof(struct floyd_result),
	.billion_instructions = 3.0,
	.output_ratio = 1,
	.megabytes = 896,
	.prepare = floyd_prepare,
	.serial = floyd_serial,
	.identity = floyd_identity,
};

/* Walks down each diagonal. */
static void regd_serial(const void *given, void *result)
{
	const struct regd_given *in = given;
	struct regd_result *out = result;

	for (int shift = 1 - REGD_N; shift < REGD_N; shift++) {
		double sum = 0;

		for (int i = shift < 0 ? -shift : 0; i < REGD_N && i + shift < REGD_N; i++) {
			sum += in->samples[i][i + shift][0] + in->samples[i][i + shift][1];
			out->path[i][i + shift] = sum / 2;
		}
	}
}

/* The ends of the diagonals hold half the sum of all samples. */
static bool regd_identity(const void *given, const void *before, const void *after)
{
	const struct regd_result *out = after;
	const struct regd_given *in = given;
	double all = 0, ends = 0;

	(void)before;
	for (int i = 0; i < REGD_N; i++) {
		for (int j = 0; j < REGD_N; j++) {
			all += in->samples[i][j][0] + in->samples[i][j][1];
			if (i == REGD_N - 1 || j == REGD_N - 1)
				ends += out->path[i][j];
		}
	}
	return is_close(2 * ends, all);
}

const struct workload regd_workload = {
	.name = "regd",
	.file = "paths.c",
	.given_size = sizeof(struct regd_given),
	.result_size = sizeof(struct regd_result),
	.billion_instructions = 0.17,
	.output_ratio = 0.33,
	.megabytes = 768,
	.serial = regd_serial,
	.identity = regd_identity,
};
