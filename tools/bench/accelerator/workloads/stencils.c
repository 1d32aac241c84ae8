// SPDX-License-Identifier: MIT
/* Inputs, serial runs and identities for the kernels of examples/polybench/stencils.c. */
#include "numbers.h"
#include "workload.h"

/* Dominant, and near enough to the identity for x to keep its size. */
static void adi_prepare(void *given, void *result)
{
	struct adi_given *in = given;

	(void)result;
	for (int i = 0; i < GRID; i++) {
		for (int j = 0; j < GRID; j++) {
			in->diagonal[i][j] += 1;
			in->coupling[i][j] /= -2;
		}
	}
}

static void transpose(double grid[GRID][GRID])
{
	for (int i = 0; i < GRID; i++) {
		for (int j = 0; j < i; j++) {
			double was = grid[i][j];

			grid[i][j] = grid[j][i];
			grid[j][i] = was;
		}
	}
}

/* Columns become rows. */
static void adi_turn(struct adi_given *system, double x[GRID][GRID])
{
	transpose(system->diagonal);
	transpose(system->coupling);
	transpose(x);
}

/* Eliminates from the far end of each row. */
static void adi_serial(const void *given, void *result)
{
	struct adi_given system = *(const struct adi_given *)given;
	double(*x)[GRID] = result, pivot[GRID];

	for (int half = 0; half < 2 * ADI_STEPS; half++) {
		for (int i = 0; i < GRID; i++) {
			const double *coupling = system.coupling[i];

			memcpy(pivot, system.diagonal[i], sizeof(pivot));
			for (int j = GRID - 1; j > 0; j--) {
				pivot[j - 1] -= coupling[j] * coupling[j] / pivot[j];
				x[i][j - 1] -= coupling[j] * x[i][j] / pivot[j];
			}
			x[i][0] /= pivot[0];
			for (int j = 1; j < GRID; j++)
				x[i][j] = (x[i][j] - coupling[j] * x[i][j - 1]) / pivot[j];
		}
		adi_turn(&system, x);
	}
}

/* Multiplying by each system, from the last to the first, gives x back. */
static bool adi_identity(const void *given, const void *before, const void *after)
{
	struct adi_given system = *(const struct adi_given *)given;
	struct adi_result back = *(const struct adi_result *)after;
	const struct adi_result *first = before;

	for (int half = 0; half < 2 * ADI_STEPS; half++) {
		adi_turn(&system, back.x);
		for (int i = 0; i < GRID; i++) {
			double x[GRID];

			memcpy(x, back.x[i], sizeof(x));
			for (int j = 0; j < GRID; j++)
				back.x[i][j] *= system.diagonal[i][j];
			for (int j = 1; j < GRID; j++) {
				back.x[i][j] += system.coupling[i][j] * x[j - 1];
				back.x[i][j - 1] += system.coupling[i][j] * x[j];
			}
		}
	}
	for (int i = 0; i < GRID; i++)
		for (int j = 0; j < GRID; j++)
			if (!is_close(back.x[i][j], first->x[i][j]))
				return false;
	return true;
}

const struct workload adi_workload = {
	.name = "adi",
	.file = "stencils.c",
	.given_size = sizeof(struct adi_given),
	.result_size = sizeof(struct adi_result),
	.billion_instructions = 2.6,
	.output_ratio = 0.33,
	.megabytes = 768,
	.prepare = adi_prepare,
	.serial = adi_serial,
	.identity = adi_identity,
};

/* Cell by cell, through all steps. Each field changes by its drive, less the loss of its mean. */
static void fdtdap_serial(const void *given, void *result)
{
	const struct fdtdap_given *in = given;
	struct fdtdap_result *out = result;
	double loss[GRID] = { 0 };

	for (int i = 0; i < FDTD_LAYER; i++)
		loss[i] = loss[GRID - 1 - i] = 0.5 * pow((double)(FDTD_LAYER - i) / FDTD_LAYER, 2);
	for (int cell = 0; cell < GRID * GRID; cell++) {
		int y = cell / GRID, x = cell % GRID;

		for (int step = 0; step < FDTD_STEPS; step++) {
			int phase = step % FDTD_PERIOD;
			double ex_beyond = y == GRID - 1 ? 0 : in->ex[phase][y + 1][x];
			double ey_beyond = x == GRID - 1 ? 0 : in->ey[phase][y][x + 1];
			double curl = (ex_beyond - in->ex[phase][y][x]) -
				      (ey_beyond - in->ey[phase][y][x]);
			double change = (curl - 2 * loss[x] * out->bz[y][x]) / (1 + loss[x]);

			out->bz[y][x] += change;
			out->hz[y][x] += (change - 2 * loss[y] * out->hz[y][x]) / (1 + loss[y]);
		}
	}
}

const struct workload fdtdap_workload = {
	.name = "fdtdap",
	.file = "stencils.c",
	.given_size = sizeof(struct fdtdap_given),
	.result_size = sizeof(struct fdtdap_result),
	.billion_instructions = 1.5,
	.output_ratio = 0.33,
	.megabytes = 768,
	.serial = fdtdap_serial,
};

/* With a running sum. */
static void jaco1D_serial(const void *given, void *result)
{
	const double *in = given;
	double *out = result, window = in[0] + in[1];

	for (int last = 2; last < ROD; last++) {
		window += in[last];
		out[last - 1] = window / 3;
		window -= in[last - 2];
	}
}

const struct workload jaco1D_workload = {
	.name = "jaco1D",
	.file = "stencils.c",
	.given_size = sizeof(struct rod),
	.result_size = sizeof(struct rod),
	.billion_instructions = 0.29,
	.output_ratio = 0.5,
	.megabytes = 960,
	.serial = jaco1D_serial,
};

/* Over the points that are at most @reach steps away, along rows and columns. */
static double mean_about(const struct grid *grid, int row, int column, int reach)
{
	double sum = 0;
	int count = 0;

	for (int down = -1; down <= 1; down++) {
		for (int across = -1; across <= 1; across++) {
			if (abs(down) + abs(across) > reach)
				continue;
			sum += grid->at[row + down][column + across];
			count++;
		}
	}
	return sum / count;
}

static void jaco2D_serial(const void *given, void *result)
{
	struct grid *out = result;

	for (int column = 1; column < GRID - 1; column++)
		for (int row = 1; row < GRID - 1; row++)
			out->at[row][column] = mean_about(given, row, column, 1);
}

const struct workload jaco2D_workload = {
	.name = "jaco2D",
	.file = "stencils.c",
	.given_size = sizeof(struct grid),
	.result_size = sizeof(struct grid),
	.billion_instructions = 0.34,
	.output_ratio = 0.5,
	.megabytes = 960,
	.serial = jaco2D_serial,
};

/* By wavefronts, on which no point needs another. */
static void seidel_serial(const void *given, void *result)
{
	struct grid *out = result;

	(void)given;
	for (int sweep = 0; sweep < SEIDEL_SWEEPS; sweep++) {
		for (int front = 0; front < 3 * GRID; front++) {
			for (int row = 1; row < GRID - 1; row++) {
				int column = front - 2 * row;

				if (column >= 1 && column < GRID - 1)
					out->at[row][column] = mean_about(out, row, column, 2);
			}
		}
	}
}

const struct workload seidel_workload = {
	.name = "seidel",
	.file = "stencils.c",
	.result_size = sizeof(struct grid),
	.billion_instructions = 2.81,
	.output_ratio = 1,
	.megabytes = 896,
	.serial = seidel_serial,
};
