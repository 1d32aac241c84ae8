// SPDX-License-Identifier: MIT
/* Serial runs and identities for the kernels of examples/polybench/products.c. */
#include "numbers.h"
#include "workload.h"

static void doitg_serial(const void *given, void *result)
{
	const struct doitg_given *in = given;
	struct doitg_result *out = result, product = { 0 };

	for (int s = 0; s < DOITG_N; s++)
		for (int p = 0; p < DOITG_N; p++)
			for (int row = 0; row < DOITG_ROWS; row++)
				product.a[row][p] += in->c[s][p] * out->a[row][s];
	*out = product;
}

/* (A C) 1 = A (C 1) */
static bool doitg_identity(const void *given, const void *before, const void *after)
{
	const struct doitg_result *a = before, *product = after;
	const struct doitg_given *in = given;
	double c_sums[DOITG_N] = { 0 };

	for (int s = 0; s < DOITG_N; s++)
		for (int p = 0; p < DOITG_N; p++)
			c_sums[s] += in->c[s][p];
	for (int row = 0; row < DOITG_ROWS; row++) {
		double left = 0, right = 0;

		for (int p = 0; p < DOITG_N; p++) {
			left += product->a[row][p];
			right += a->a[row][p] * c_sums[p];
		}
		if (!is_close(left, right))
			return false;
	}
	return true;
}

const struct workload doitg_workload = {
	.name = "doitg",
	.file = "products.c",
	.given_size = sizeof(struct doitg_given),
	.result_size = sizeof(struct doitg_result),
	.billion_instructions = 2.2,
	.output_ratio = 1,
	.megabytes = 896,
	.serial = doitg_serial,
	.identity = doitg_identity,
};

/* As it is defined, with B formed. */
static void gemver_serial(const void *given, void *result)
{
	const struct gemver_given *in = given;
	double b[GEMVER_N][GEMVER_N], x[GEMVER_N], *w = result;

	memcpy(x, in->z, sizeof(x));
	for (int i = 0; i < GEMVER_N; i++) {
		for (int j = 0; j < GEMVER_N; j++) {
			b[i][j] =
				in->a[i][j] + in->u[0][i] * in->v[0][j] + in->u[1][i] * in->v[1][j];
			x[j] += GEMVER_BETA * b[i][j] * in->y[i];
		}
	}
	for (int i = 0; i < GEMVER_N; i++) {
		w[i] = 0;
		for (int j = 0; j < GEMVER_N; j++)
			w[i] += GEMVER_ALPHA * b[i][j] * x[j];
	}
}

const struct workload gemver_workload = {
	.name = "gemver",
	.file = "products.c",
	.given_size = sizeof(struct gemver_given),
	.result_size = sizeof(struct gemver_result),
	.billion_instructions = 0.51,
	.output_ratio = 0.016,
	.megabytes = 845,
	.serial = gemver_serial,
};

/* Keeps the identity's substitution accurate. */
static void trmm_prepare(void *given, void *result)
{
	struct trmm_given *in = given;

	(void)result;
	for (int i = 0; i < TRMM_N; i++)
		in->a[i][i] += 2;
}

static void trmm_serial(const void *given, void *result)
{
	const struct trmm_given *in = given;
	struct trmm_result *out = result, product = { 0 };

	for (int k = 0; k < TRMM_N; k++)
		for (int i = k; i < TRMM_N; i++)
			for (int j = 0; j < TRMM_N; j++)
				product.b[i][j] += in->a[i][k] * out->b[k][j];
	*out = product;
}

/* Substitution through L gives B back. */
static bool trmm_identity(const void *given, const void *before, const void *after)
{
	struct trmm_result back = *(const struct trmm_result *)after;
	const struct trmm_result *was = before;
	const struct trmm_given *in = given;

	for (int i = 0; i < TRMM_N; i++) {
		for (int j = 0; j < TRMM_N; j++) {
			for (int k = 0; k < i; k++)
				back.b[i][j] -= in->a[i][k] * back.b[k][j];
			back.b[i][j] /= in->a[i][i];
			if (!is_close(back.b[i][j], was->b[i][j]))
				return false;
		}
	}
	return true;
}

const struct workload trmm_workload = {
	.name = "trmm",
	.file = "products.c",
	.given_size = sizeof(struct trmm_given),
	.result_size = sizeof(struct trmm_result),
	.billion_instructions = 3.0,
	.output_ratio = 0.5,
	.megabytes = 960,
	.prepare = trmm_prepare,
	.serial = trmm_serial,
	.identity = trmm_identity,
};
