// SPDX-License-Identifier: MIT
/* Kernels that sweep grids. problems.h says what each one computes. */
#include "batch.h"
#include "problems.h"

/* The Thomas algorithm, on the row or column that starts at (@i, @j) and goes by (@di, @dj). */
static inline void adi_line(const struct adi_given *in, struct adi_result *out, int i, int j,
			    int di, int dj)
{
	double pivot = in->diagonal[i][j], x = out->x[i][j] /= pivot, ratio[GRID];

	for (int k = 1; k < GRID; k++) {
		double coupling;

		i += di;
		j += dj;
		coupling = in->coupling[i][j];
		ratio[k] = coupling / pivot;
		pivot = in->diagonal[i][j] - coupling * ratio[k];
		x = out->x[i][j] = (out->x[i][j] - coupling * x) / pivot;
	}
	for (int k = GRID - 1; k > 0; k--) {
		i -= di;
		j -= dj;
		x = out->x[i][j] -= ratio[k] * x;
	}
}

static void adi_one(const void *given, void *result)
{
	for (int step = 0; step < ADI_STEPS; step++) {
		for (int i = 0; i < GRID; i++)
			adi_line(given, result, i, 0, 0, 1);
		for (int j = 0; j < GRID; j++)
			adi_line(given, result, 0, j, 1, 0);
	}
}

void adi(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, sizeof(struct adi_given), sizeof(struct adi_result),
		    adi_one);
}

/* The layer's loss in half a step: it grows with the square of the depth, to a half at the wall. */
static double fdtdap_loss(int i)
{
	int from_wall = i < GRID / 2 ? i : GRID - 1 - i;
	double depth = from_wall < FDTD_LAYER ? 1 - (double)from_wall / FDTD_LAYER : 0;

	return depth * depth / 2;
}

static void fdtdap_one(const void *given, void *result)
{
	const struct fdtdap_given *in = given;
	struct fdtdap_result *out = result;

	for (int step = 0; step < FDTD_STEPS; step++) {
		const double(*ex)[GRID] = in->ex[step % FDTD_PERIOD];
		const double(*ey)[GRID] = in->ey[step % FDTD_PERIOD];

		for (int y = 0; y < GRID; y++) {
			for (int x = 0; x < GRID; x++) {
				double curl = ey[y][x] - ex[y][x], was = out->bz[y][x], now;
				double loss_x = fdtdap_loss(x), loss_y = fdtdap_loss(y);

				if (y + 1 < GRID)
					curl += ex[y + 1][x];
				if (x + 1 < GRID)
					curl -= ey[y][x + 1];
				now = ((1 - loss_x) * was + curl) / (1 + loss_x);
				out->bz[y][x] = now;
				out->hz[y][x] =
					((1 - loss_y) * out->hz[y][x] + now - was) / (1 + loss_y);
			}
		}
	}
}

void fdtdap(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, sizeof(struct fdtdap_given),
		    sizeof(struct fdtdap_result), fdtdap_one);
}

static void jaco1D_one(const void *given, void *result)
{
	const struct rod *in = given;
	struct rod *out = result;

	for (int i = 1; i < ROD - 1; i++)
		out->at[i] = (in->at[i - 1] + in->at[i] + in->at[i + 1]) / 3;
}

void jaco1D(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, sizeof(struct rod), sizeof(struct rod), jaco1D_one);
}

static void jaco2D_one(const void *given, void *result)
{
	const struct grid *in = given;
	struct grid *out = result;

	for (int i = 1; i < GRID - 1; i++)
		for (int j = 1; j < GRID - 1; j++)
			out->at[i][j] = (in->at[i - 1][j] + in->at[i][j - 1] + in->at[i][j] +
					 in->at[i][j + 1] + in->at[i + 1][j]) /
					5;
}

void jaco2D(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, sizeof(struct grid), sizeof(struct grid),
		    jaco2D_one);
}

static inline double three_about(const double *middle)
{
	return middle[-1] + middle[0] + middle[1];
}

static void seidel_one(const void *given, void *result)
{
	struct grid *out = result;

	(void)given;
	for (int sweep = 0; sweep < SEIDEL_SWEEPS; sweep++)
		for (int i = 1; i < GRID - 1; i++)
			for (int j = 1; j < GRID - 1; j++)
				out->at[i][j] = (three_about(&out->at[i - 1][j]) +
						 three_about(&out->at[i][j]) +
						 three_about(&out->at[i + 1][j])) /
						9;
}

void seidel(void *data, size_t size, int agent, int agents)
{
	solve_share(data, size, agent, agents, 0, sizeof(struct grid), seidel_one);
}
