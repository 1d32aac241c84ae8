// SPDX-License-Identifier: MIT
/* Kernels that factor matrices and solve linear systems. problems.h says what each one computes. */
#include <math.h>

#include "batch.h"
#include "problems.h"

static void chol_one(const void *given, void *result)
{
	struct chol_result *out = result;

	(void)given;
	for (int j = 0; j < CHOL_N; j++) {
		for (int i = j; i < CHOL_N; i++) {
			double rest = out->a[i][j];

			for (int k = 0; k < j; k++)
				rest -= out->a[i][k] * out->a[j][k];
			out->a[j][i] = 0;
			out->a[i][j] = i == j ? sqrt(rest) : rest / out->a[j][j];
		}
	}
}

void chol(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, 0, sizeof(struct chol_result), chol_one);
}

static void lu_one(const void *given, void *result)
{
	struct lu_result *out = result;

	(void)given;
	for (int k = 0; k < LU_N; k++) {
		for (int i = k + 1; i < LU_N; i++) {
			double multiple = out->a[i][k] /= out->a[k][k];

			for (int j = k + 1; j < LU_N; j++)
				out->a[i][j] -= multiple * out->a[k][j];
		}
	}
}

void lu(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, 0, sizeof(struct lu_result), lu_one);
}

/* U stays on the agent's stack. Each multiple of L is applied to b at once, and zeros are skipped. */
static void ludcmp_one(const void *given, void *result)
{
	const struct ludcmp_given *in = given;
	struct ludcmp_result *out = result;
	double u[LUDCMP_N][LUDCMP_N], y[LUDCMP_N];

	for (int i = 0; i < LUDCMP_N; i++) {
		for (int j = 0; j < LUDCMP_N; j++)
			u[i][j] = in->a[i][j];
		y[i] = in->b[i];
		for (int k = 0; k < i; k++) {
			double multiple;

			if (u[i][k] == 0)
				continue;
			multiple = u[i][k] / u[k][k];
			for (int j = k + 1; j < LUDCMP_N; j++)
				u[i][j] -= multiple * u[k][j];
			y[i] -= multiple * y[k];
		}
	}
	for (int i = LUDCMP_N - 1; i >= 0; i--) {
		double rest = y[i];

		for (int j = i + 1; j < LUDCMP_N; j++)
			rest -= u[i][j] * y[j];
		out->x[i] = y[i] = rest / u[i][i];
	}
}

void ludcmp(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, sizeof(struct ludcmp_given),
		    sizeof(struct ludcmp_result), ludcmp_one);
}

static void trisolv_one(const void *given, void *result)
{
	const struct trisolv_given *in = given;
	struct trisolv_result *out = result;

	for (int i = 0; i < TRISOLV_N; i++) {
		double rest = in->b[i];

		for (int j = 0; j < i; j++)
			rest -= in->a[i][j] * out->x[j];
		out->x[i] = rest / in->a[i][i];
	}
}

void trisolv(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, sizeof(struct trisolv_given),
		    sizeof(struct trisolv_result), trisolv_one);
}

/* The Levinson-Durbin recursion: each order's solution comes from the last, and its reverse. */
static void durbin_one(const void *given, void *result)
{
	const struct durbin_given *in = given;
	struct durbin_result *out = result;
	double r[DURBIN_N + 1], y[DURBIN_N] = { 0 }, error;

	for (int lag = 0; lag <= DURBIN_N; lag++) {
		double sum = 0;

		for (int frame = 0; frame < DURBIN_FRAMES; frame++)
			sum += in->lags[frame][lag];
		r[lag] = sum;
	}
	error = r[0];
	for (int order = 0; order < DURBIN_N; order++) {
		double reflection = r[order + 1];

		for (int i = 0; i < order; i++)
			reflection += y[i] * r[order - i];
		reflection /= -error;
		for (int low = 0, high = order - 1; low <= high; low++, high--) {
			double first = y[low], last = y[high];

			y[low] = first + reflection * last;
			y[high] = last + reflection * first;
		}
		y[order] = reflection;
		error *= 1 - reflection * reflection;
	}
	for (int i = 0; i < DURBIN_N; i++)
		out->y[i] = y[i];
	out->error = error;
}

void durbin(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, sizeof(struct durbin_given),
		    sizeof(struct durbin_result), durbin_one);
}
