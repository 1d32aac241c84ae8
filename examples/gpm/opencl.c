// SPDX-License-Identifier: MIT
/* Runs kernels on the first OpenCL device that is a CPU. */
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <string.h>

#include "runner.h"

#define MAX_PLATFORMS 16
#define MAX_KERNELS 16

static cl_device_id device;
static cl_context context;
static cl_command_queue queue;

static struct built {
	const char *name, *source;
	cl_program program;
	cl_kernel kernel;
} kernels[MAX_KERNELS];

static void check(cl_int status, const char *call)
{
	if (status != CL_SUCCESS)
		errx(1, "%s failed with OpenCL error %d", call, status);
}

const char *opencl_device(void)
{
	cl_platform_id platforms[MAX_PLATFORMS];
	static char name[256];
	cl_uint count = 0;
	cl_int status;

	if (device)
		return name;
	clGetPlatformIDs(MAX_PLATFORMS, platforms, &count);
	for (cl_uint i = 0; i < count && i < MAX_PLATFORMS && !device; i++)
		clGetDeviceIDs(platforms[i], CL_DEVICE_TYPE_CPU, 1, &device, NULL);
	if (!device)
		return NULL;
	clGetDeviceInfo(device, CL_DEVICE_NAME, sizeof(name), name, NULL);
	context = clCreateContext(NULL, 1, &device, NULL, NULL, &status);
	check(status, "clCreateContext");
	queue = clCreateCommandQueue(context, device, 0, &status);
	check(status, "clCreateCommandQueue");
	return name;
}

static cl_program build(const char *source)
{
	const char *parts[] = { gpm_opencl_source(), source };
	static char complaints[65536];
	cl_int status;
	cl_program program = clCreateProgramWithSource(context, 2, parts, NULL, &status);

	check(status, "clCreateProgramWithSource");
	if (clBuildProgram(program, 1, &device, "", NULL, NULL) == CL_SUCCESS)
		return program;
	clGetProgramBuildInfo(program, device, CL_PROGRAM_BUILD_LOG, sizeof(complaints), complaints,
			      NULL);
	errx(1, "the kernels did not compile:\n%s", complaints);
}

static cl_kernel find_kernel(const char *name, const char *source)
{
	cl_program program = NULL;
	struct built *built;
	cl_int status;

	for (built = kernels; built < kernels + MAX_KERNELS && built->name; built++) {
		if (built->source != source)
			continue;
		if (!strcmp(built->name, name))
			return built->kernel;
		program = built->program;
	}
	if (built == kernels + MAX_KERNELS)
		errx(1, "more than %d kernels", MAX_KERNELS);
	program = program ?: build(source);
	*built = (struct built){ name, source, program, clCreateKernel(program, name, &status) };
	check(status, "clCreateKernel");
	return built->kernel;
}

void opencl_run(const char *name, const char *source, void *job, size_t job_size, size_t blocks,
		size_t threads)
{
	size_t all = blocks * threads;
	cl_kernel kernel = find_kernel(name, source);
	cl_int status;
	cl_mem buffer = clCreateBuffer(context, CL_MEM_READ_ONLY | CL_MEM_COPY_HOST_PTR, job_size,
				       job, &status);

	check(status, "clCreateBuffer");
	check(clSetKernelArg(kernel, 0, sizeof(buffer), &buffer), "clSetKernelArg");
	check(clEnqueueNDRangeKernel(queue, kernel, 1, NULL, &all, &threads, 0, NULL, NULL),
	      "clEnqueueNDRangeKernel");
	check(clFinish(queue), "clFinish");
	clReleaseMemObject(buffer);
}
