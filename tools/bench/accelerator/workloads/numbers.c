// SPDX-License-Identifier: MIT
/* See numbers.h. */
#include "numbers.h"

static void exchange(double *left, double *right)
{
	double was = *left;

	*left = *right;
	*right = was;
}

void solve_with_pivoting(int n, double a[n][n], double x[n])
{
	for (int column = 0; column < n; column++) {
		int best = column;

		for (int row = column; row < n; row++)
			if (fabs(a[row][column]) > fabs(a[best][column]))
				best = row;
		for (int j = column; j < n; j++)
			exchange(&a[column][j], &a[best][j]);
		exchange(&x[column], &x[best]);
		for (int row = column + 1; row < n; row++) {
			double factor = a[row][column] / a[column][column];

			for (int j = column; j < n; j++)
				a[row][j] -= factor * a[column][j];
			x[row] -= factor * x[column];
		}
	}
	for (int column = n - 1; column >= 0; column--) {
		x[column] /= a[column][column];
		for (int row = 0; row < column; row++)
			x[row] -= a[row][column] * x[column];
	}
}
