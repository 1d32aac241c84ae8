// SPDX-License-Identifier: MIT
/* Kernels that multiply matrices, vectors and tensors. problems.h says what each one computes. */
#include "batch.h"
#include "problems.h"

static void doitg_one(const void *given, void *result)
{
	const struct doitg_given *in = given;
	struct doitg_result *out = result;

	for (int row = 0; row < DOITG_ROWS; row++) {
		double product[DOITG_N];

		for (int p = 0; p < DOITG_N; p++) {
			double sum = 0;

			for (int s = 0; s < DOITG_N; s++)
				sum += out->a[row][s] * in->c[s][p];
			product[p] = sum;
		}
		for (int p = 0; p < DOITG_N; p++)
			out->a[row][p] = product[p];
	}
}

void doitg(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, sizeof(struct doitg_given),
		    sizeof(struct doitg_result), doitg_one);
}

static double gemver_dot(const double *left, const double *right)
{
	double sum = 0;

	for (int i = 0; i < GEMVER_N; i++)
		sum += left[i] * right[i];
	return sum;
}

/* B is never formed, since only w is output: its updates of rank one are applied to the vectors. */
static void gemver_one(const void *given, void *result)
{
	const struct gemver_given *in = given;
	struct gemver_result *out = result;
	double x[GEMVER_N], first = gemver_dot(in->u[0], in->y),
			    second = gemver_dot(in->u[1], in->y);

	for (int j = 0; j < GEMVER_N; j++) {
		double sum = first * in->v[0][j] + second * in->v[1][j];

		for (int i = 0; i < GEMVER_N; i++)
			sum += in->a[i][j] * in->y[i];
		x[j] = GEMVER_BETA * sum + in->z[j];
	}
	first = gemver_dot(in->v[0], x);
	second = gemver_dot(in->v[1], x);
	for (int i = 0; i < GEMVER_N; i++)
		out->w[i] = GEMVER_ALPHA *
			    (gemver_dot(in->a[i], x) + first * in->u[0][i] + second * in->u[1][i]);
}

void gemver(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, sizeof(struct gemver_given),
		    sizeof(struct gemver_result), gemver_one);
}

/* From the last row up, so that each row needs only rows that are still as they were. */
static void trmm_one(const void *given, void *result)
{
	const struct trmm_given *in = given;
	struct trmm_result *out = result;

	for (int i = TRMM_N - 1; i >= 0; i--) {
		for (int j = 0; j < TRMM_N; j++) {
			double sum = 0;

			for (int k = 0; k <= i; k++)
				sum += in->a[i][k] * out->b[k][j];
			out->b[i][j] = sum;
		}
	}
}

void trmm(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, sizeof(struct trmm_given),
		    sizeof(struct trmm_result), trmm_one);
}
