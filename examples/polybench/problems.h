/* SPDX-License-Identifier: MIT */
/*
 * One problem of each workload, all in doubles. The shapes follow Table III of the DRAM-less paper:
 * they give its ratio of output to input, and then the nearest to its instructions for each byte.
 */
#ifndef POLYBENCH_PROBLEMS_H
#define POLYBENCH_PROBLEMS_H

/* solvers.c */

enum {
	CHOL_N = 4,
	LU_N = 15,
	LUDCMP_N = 64,
	TRISOLV_N = 64,
	DURBIN_N = 15,
	DURBIN_FRAMES = 128
};

/* A symmetric, positive definite matrix becomes its lower Cholesky factor. */
struct chol_result {
	double a[CHOL_N][CHOL_N];
};

/* A matrix becomes L and U, without L's diagonal of ones. It must need no pivoting. */
struct lu_result {
	double a[LU_N][LU_N];
};

/* A x = b, by LU decomposition. It must need no pivoting. */
struct ludcmp_given {
	double a[LUDCMP_N][LUDCMP_N], b[LUDCMP_N];
};

struct ludcmp_result {
	double x[LUDCMP_N];
};

/* L x = b, where L is the lower triangle of a. */
struct trisolv_given {
	double a[TRISOLV_N][TRISOLV_N], b[TRISOLV_N];
};

struct trisolv_result {
	double x[TRISOLV_N];
};

/* The Yule-Walker equations, for the sum of the autocorrelations of a signal's frames. */
struct durbin_given {
	double lags[DURBIN_FRAMES][DURBIN_N + 1];
};

struct durbin_result {
	double y[DURBIN_N], error;
};

/* products.c */

enum {
	DOITG_ROWS = 256,
	DOITG_N = 4,
	GEMVER_N = 64,
	TRMM_N = 19
};

/* A tensor is multiplied by c along its last axis. The other axes are flattened into rows. */
struct doitg_given {
	double c[DOITG_N][DOITG_N];
};

struct doitg_result {
	double a[DOITG_ROWS][DOITG_N];
};

/* With B = A + u0 v0' + u1 v1': w = alpha B (beta B' y + z). */
struct gemver_given {
	double a[GEMVER_N][GEMVER_N], u[2][GEMVER_N], v[2][GEMVER_N], y[GEMVER_N], z[GEMVER_N];
};

struct gemver_result {
	double w[GEMVER_N];
};

#define GEMVER_ALPHA 0.75
#define GEMVER_BETA 0.125

/* B becomes L B, where L is the lower triangle of a. */
struct trmm_given {
	double a[TRMM_N][TRMM_N];
};

struct trmm_result {
	double b[TRMM_N][TRMM_N];
};

/* stencils.c */

enum {
	GRID = 32,
	ROD = 1024,
	ADI_STEPS = 4,
	SEIDEL_SWEEPS = 2
};
enum {
	FDTD_STEPS = 4,
	FDTD_PERIOD = 2,
	FDTD_LAYER = 8
};

/*
 * A step solves a symmetric tridiagonal system along each row of x, and then along each column.
 * A point's coupling joins it to the one before.
 */
struct adi_given {
	double diagonal[GRID][GRID], coupling[GRID][GRID];
};

struct adi_result {
	double x[GRID][GRID];
};

/*
 * The magnetic half of Yee's scheme, in a box that is lined with an anisotropic perfectly matched
 * layer. One period of the electric field is given. It is zero on the far walls.
 */
struct fdtdap_given {
	double ex[FDTD_PERIOD][GRID][GRID], ey[FDTD_PERIOD][GRID][GRID];
};

struct fdtdap_result {
	double bz[GRID][GRID], hz[GRID][GRID];
};

/* Each inner point becomes the mean of itself and its neighbours: two, four, or eight in place. */
struct rod {
	double at[ROD];
};

struct grid {
	double at[GRID][GRID];
};

/* paths.c */

enum {
	DYNPRO_N = 4,
	DYNPRO_TABLES = 128 / (DYNPRO_N * DYNPRO_N),
	FLOYD_N = 4,
	REGD_N = 32
};

/*
 * The span from i to j costs its weight, and if it has inner points, the cheapest split at one of
 * them too. The result is the sum, over the tables, of the cost of the whole span.
 */
struct dynpro_given {
	double weight[DYNPRO_TABLES][DYNPRO_N][DYNPRO_N];
};

struct dynpro_result {
	double cost;
};

/* The lengths of edges, none negative, become those of the shortest paths. */
struct floyd_result {
	double length[FLOYD_N][FLOYD_N];
};

/* Regularity detection: the mean of two samples at each point, summed down each diagonal. */
struct regd_given {
	double samples[REGD_N][REGD_N][2];
};

struct regd_result {
	double path[REGD_N][REGD_N];
};

#endif /* POLYBENCH_PROBLEMS_H */
