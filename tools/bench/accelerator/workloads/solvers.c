// SPDX-License-Identifier: MIT
/* Inputs, serial runs and identities for the kernels of examples/polybench/solvers.c. */
#include "numbers.h"
#include "workload.h"

/* Diagonals of ludcmp's matrices below the main one. It sets the kernel's instructions. */
#define LUDCMP_BAND 15

/* Then it needs no pivoting, and is positive definite if it is symmetric. */
static void make_dominant(int n, double a[n][n])
{
	for (int i = 0; i < n; i++)
		a[i][i] += n;
}

static void chol_prepare(void *given, void *result)
{
	struct chol_result *out = result;

	(void)given;
	for (int i = 0; i < CHOL_N; i++)
		for (int j = 0; j < i; j++)
			out->a[j][i] = out->a[i][j];
	make_dominant(CHOL_N, out->a);
}

/* By outer products: each column is taken out of all that remains. */
static void chol_serial(const void *given, void *result)
{
	double(*a)[CHOL_N] = result;

	(void)given;
	for (int k = 0; k < CHOL_N; k++) {
		a[k][k] = sqrt(a[k][k]);
		for (int i = k + 1; i < CHOL_N; i++) {
			a[i][k] /= a[k][k];
			a[k][i] = 0;
			for (int j = k + 1; j <= i; j++)
				a[i][j] -= a[i][k] * a[j][k];
		}
	}
}

/* L L' = A */
static bool chol_identity(const void *given, const void *before, const void *after)
{
	const struct chol_result *a = before, *l = after;

	(void)given;
	for (int i = 0; i < CHOL_N; i++) {
		for (int j = 0; j < CHOL_N; j++) {
			double sum = 0;

			for (int k = 0; k < CHOL_N; k++)
				sum += l->a[i][k] * l->a[j][k];
			if (!is_close(sum, a->a[i][j]))
				return false;
		}
	}
	return true;
}

const struct workload chol_workload = {
	.name = "chol",
	.file = "solvers.c",
	.result_size = sizeof(struct chol_result),
	.billion_instructions = 1.1,
	.output_ratio = 1,
	.megabytes = 910,
	.prepare = chol_prepare,
	.serial = chol_serial,
	.identity = chol_identity,
};

static void lu_prepare(void *given, void *result)
{
	(void)given;
	make_dominant(LU_N, result);
}

/* Doolittle's way: each element is finished at once, by an inner product. */
static void lu_serial(const void *given, void *result)
{
	double(*a)[LU_N] = result;

	(void)given;
	for (int i = 0; i < LU_N; i++) {
		for (int j = 0; j < LU_N; j++) {
			for (int k = 0; k < i && k < j; k++)
				a[i][j] -= a[i][k] * a[k][j];
			if (j < i)
				a[i][j] /= a[j][j];
		}
	}
}

/* L U = A */
static bool lu_identity(const void *given, const void *before, const void *after)
{
	const struct lu_result *a = before, *factors = after;

	(void)given;
	for (int i = 0; i < LU_N; i++) {
		for (int j = 0; j < LU_N; j++) {
			double sum = 0;

			for (int k = 0; k <= i && k <= j; k++)
				sum += (k == i ? 1 : factors->a[i][k]) * factors->a[k][j];
			if (!is_close(sum, a->a[i][j]))
				return false;
		}
	}
	return true;
}

const struct workload lu_workload = {
	.name = "lu",
	.file = "solvers.c",
	.result_size = sizeof(struct lu_result),
	.billion_instructions = 3.0,
	.output_ratio = 1,
	.megabytes = 896,
	.prepare = lu_prepare,
	.serial = lu_serial,
	.identity = lu_identity,
};

static double dot(int n, const double *left, const double *right)
{
	double sum = 0;

	while (n--)
		sum += left[n] * right[n];
	return sum;
}

static void ludcmp_prepare(void *given, void *result)
{
	struct ludcmp_given *in = given;

	(void)result;
	for (int i = 0; i < LUDCMP_N; i++)
		for (int j = 0; j < i - LUDCMP_BAND; j++)
			in->a[i][j] = 0;
	make_dominant(LUDCMP_N, in->a);
}

static void ludcmp_serial(const void *given, void *result)
{
	struct ludcmp_given copy = *(const struct ludcmp_given *)given;

	solve_with_pivoting(LUDCMP_N, copy.a, copy.b);
	memcpy(result, copy.b, sizeof(copy.b));
}

/* A x = b */
static bool ludcmp_identity(const void *given, const void *before, const void *after)
{
	const struct ludcmp_given *in = given;

	(void)before;
	for (int i = 0; i < LUDCMP_N; i++)
		if (!is_close(dot(LUDCMP_N, in->a[i], after), in->b[i]))
			return false;
	return true;
}

const struct workload ludcmp_workload = {
	.name = "ludcmp",
	.file = "solvers.c",
	.given_size = sizeof(struct ludcmp_given),
	.result_size = sizeof(struct ludcmp_result),
	.billion_instructions = 2.7,
	.output_ratio = 0.016,
	.megabytes = 975,
	.prepare = ludcmp_prepare,
	.serial = ludcmp_serial,
	.identity = ludcmp_identity,
};

static void trisolv_prepare(void *given, void *result)
{
	struct trisolv_given *in = given;

	(void)result;
	make_dominant(TRISOLV_N, in->a);
}

/* By columns: each unknown is taken out of all later equations. */
static void trisolv_serial(const void *given, void *result)
{
	const struct trisolv_given *in = given;
	double *x = memcpy(result, in->b, sizeof(in->b));

	for (int j = 0; j < TRISOLV_N; j++) {
		x[j] /= in->a[j][j];
		for (int i = j + 1; i < TRISOLV_N; i++)
			x[i] -= in->a[i][j] * x[j];
	}
}

/* L x = b */
static bool trisolv_identity(const void *given, const void *before, const void *after)
{
	const struct trisolv_given *in = given;

	(void)before;
	for (int i = 0; i < TRISOLV_N; i++)
		if (!is_close(dot(i + 1, in->a[i], after), in->b[i]))
			return false;
	return true;
}

const struct workload trisolv_workload = {
	.name = "trisolv",
	.file = "solvers.c",
	.given_size = sizeof(struct trisolv_given),
	.result_size = sizeof(struct trisolv_result),
	.billion_instructions = 0.14,
	.output_ratio = 0.016,
	.megabytes = 975,
	.prepare = trisolv_prepare,
	.serial = trisolv_serial,
	.identity = trisolv_identity,
};

static void durbin_prepare(void *given, void *result)
{
	struct durbin_given *in = given;

	(void)result;
	for (int frame = 0; frame < DURBIN_FRAMES; frame++)
		in->lags[frame][0] += DURBIN_N;
}

static void durbin_sum(const struct durbin_given *in, double r[DURBIN_N + 1])
{
	memset(r, 0, sizeof(in->lags[0]));
	for (int frame = 0; frame < DURBIN_FRAMES; frame++)
		for (int lag = 0; lag <= DURBIN_N; lag++)
			r[lag] += in->lags[frame][lag];
}

/* As any dense system, with no use of its structure. */
static void durbin_serial(const void *given, void *result)
{
	double r[DURBIN_N + 1], toeplitz[DURBIN_N][DURBIN_N];
	struct durbin_result *out = result;

	durbin_sum(given, r);
	for (int i = 0; i < DURBIN_N; i++) {
		for (int j = 0; j < DURBIN_N; j++)
			toeplitz[i][j] = r[abs(i - j)];
		out->y[i] = -r[i + 1];
	}
	solve_with_pivoting(DURBIN_N, toeplitz, out->y);
	out->error = r[0] + dot(DURBIN_N, r + 1, out->y);
}

/* T y = -r */
static bool durbin_identity(const void *given, const void *before, const void *after)
{
	const struct durbin_result *out = after;
	double r[DURBIN_N + 1];

	(void)before;
	durbin_sum(given, r);
	for (int i = 0; i < DURBIN_N; i++) {
		double sum = 0;

		for (int j = 0; j < DURBIN_N; j++)
			sum += r[abs(i - j)] * out->y[j];
		if (!is_close(sum, -r[i + 1]))
			return false;
	}
	return true;
}

const struct workload durbin_workload = {
	.name = "durbin",
	.file = "solvers.c",
	.given_size = sizeof(struct durbin_given),
	.result_size = sizeof(struct durbin_result),
	.billion_instructions = 0.25,
	.output_ratio = 0.0078,
	.megabytes = 903,
	.prepare = durbin_prepare,
	.serial = durbin_serial,
	.identity = durbin_identity,
};
