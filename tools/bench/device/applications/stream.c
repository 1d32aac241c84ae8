// SPDX-License-Identifier: MIT
/*
 * The four kernels of John McCalpin's STREAM. As in the NVDIMM-C paper, the arrays are compared
 * with reference values after every iteration.
 */
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "application.h"

#define ARRAY_BYTES (4 * MIB)
#define PAGE_ELEMENTS (4096 / sizeof(double))
#define ITERATIONS 2
#define SCALAR 3.0

enum kernel {
	COPY,
	SCALE,
	ADD,
	TRIAD,
	KERNELS
};
enum array {
	A,
	B,
	C,
	ARRAYS
};

static double *arrays[ARRAYS];
static size_t length;

static void run_kernel(enum kernel kernel, double *restrict a, double *restrict b,
		       double *restrict c, size_t count)
{
	if (kernel == COPY)
		for (size_t i = 0; i < count; i++)
			c[i] = a[i];
	else if (kernel == SCALE)
		for (size_t i = 0; i < count; i++)
			b[i] = SCALAR * c[i];
	else if (kernel == ADD)
		for (size_t i = 0; i < count; i++)
			c[i] = a[i] + b[i];
	else
		for (size_t i = 0; i < count; i++)
			a[i] = b[i] + SCALAR * c[i];
}

/*
 * Element i is i + 1 times its array's factor, so a page that is stale or out of place shows.
 * All are whole numbers that a double holds exactly. Gives their sum.
 */
static double validate(enum array array, double factor, unsigned int iteration)
{
	double sum = 0;

	for (size_t i = 0; i < length; i++) {
		const double value = arrays[array][i], expected = factor * (i + 1);

		if (value != expected)
			die("stream: after iteration %u, %c[%zu] is %.17g and not %.17g", iteration,
			    'a' + array, i, value, expected);
		sum += value;
	}
	return sum;
}

static void start(const char *folder, unsigned int percent, struct outcome *outcome)
{
	const char *path = text_of("%s/arrays", folder);
	const int fd = open(path, O_RDWR | O_CREAT | O_TRUNC, 0600);
	double *mapping;

	length = ARRAY_BYTES / sizeof(double) * percent / 100;
	outcome->data_bytes = ARRAYS * length * sizeof(double);
	if (fd < 0 || fallocate(fd, 0, 0, outcome->data_bytes))
		die("cannot make %s: %m", path);
	mapping = mmap(NULL, outcome->data_bytes, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (mapping == MAP_FAILED)
		die("cannot map %s: %m", path);
	close(fd);

	for (enum array array = A; array < ARRAYS; array++) {
		arrays[array] = mapping + array * length;
		for (size_t i = 0; i < length; i++)
			arrays[array][i] = i + 1;
	}
}

static void run(struct outcome *outcome)
{
	static const enum array written[KERNELS] = { C, B, C, A };
	double a = 1, sums[ARRAYS];

	for (unsigned int iteration = 1; iteration <= ITERATIONS; iteration++) {
		const double b = SCALAR * a, c = a + b;

		for (enum kernel kernel = COPY; kernel < KERNELS; kernel++) {
			step_begin(outcome, kernel);
			run_kernel(kernel, arrays[A], arrays[B], arrays[C], length);
			step_end(outcome, kernel);
			outcome->steps[kernel].references +=
				(kernel < ADD ? 2 : 3) * length / PAGE_ELEMENTS;
		}
		a = b + SCALAR * c;
		sums[A] = validate(A, a, iteration);
		sums[B] = validate(B, b, iteration);
		sums[C] = validate(C, c, iteration);
	}
	for (enum kernel kernel = COPY; kernel < KERNELS; kernel++)
		outcome->steps[kernel].answer = text_of("%.17g", sums[written[kernel]]);
}

static void stop(void)
{
	munmap(arrays[A], ARRAYS * length * sizeof(double));
}

const struct application stream_application = {
	.name = "stream",
	.steps = { "copy", "scale", "add", "triad" },
	.start = start,
	.run = run,
	.stop = stop,
};
