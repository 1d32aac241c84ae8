// SPDX-License-Identifier: MIT
/* Kernels of dynamic programming. problems.h says what each one computes. */
#include "batch.h"
#include "problems.h"

static inline double least(double left, double right)
{
	return left < right ? left : right;
}

static double dynpro_table(const double weight[DYNPRO_N][DYNPRO_N])
{
	double cost[DYNPRO_N][DYNPRO_N];

	for (int i = DYNPRO_N - 2; i >= 0; i--) {
		cost[i][i + 1] = weight[i][i + 1];
		for (int j = i + 2; j < DYNPRO_N; j++) {
			double split = cost[i][i + 1] + cost[i + 1][j];

			for (int k = i + 2; k < j; k++)
				split = least(split, cost[i][k] + cost[k][j]);
			cost[i][j] = weight[i][j] + split;
		}
	}
	return cost[0][DYNPRO_N - 1];
}

static void dynpro_one(const void *given, void *result)
{
	const struct dynpro_given *in = given;
	struct dynpro_result *out = result;
	double sum = 0;

	for (int table = 0; table < DYNPRO_TABLES; table++)
		sum += dynpro_table(in->weight[table]);
	out->cost = sum;
}

void dynpro(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, sizeof(struct dynpro_given),
		    sizeof(struct dynpro_result), dynpro_one);
}

static void floyd_one(const void *given, void *result)
{
	struct floyd_result *out = result;

	(void)given;
	for (int via = 0; via < FLOYD_N; via++) {
		for (int i = 0; i < FLOYD_N; i++) {
			double there = out->length[i][via];

			for (int j = 0; j < FLOYD_N; j++)
				out->length[i][j] =
					least(out->length[i][j], there + out->length[via][j]);
		}
	}
}

void floyd(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, 0, sizeof(struct floyd_result), floyd_one);
}

static void regd_one(const void *given, void *result)
{
	const struct regd_given *in = given;
	struct regd_result *out = result;

	for (int i = 0; i < REGD_N; i++) {
		for (int j = 0; j < REGD_N; j++) {
			double mean = (in->samples[i][j][0] + in->samples[i][j][1]) / 2;

			out->path[i][j] = i && j ? out->path[i - 1][j - 1] + mean : mean;
		}
	}
}

void regd(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, sizeof(struct regd_given),
		    sizeof(struct regd_result), regd_one);
}
