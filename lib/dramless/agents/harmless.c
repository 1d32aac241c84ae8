// SPDX-License-Identifier: MIT
/* See harmless.h. */
#include <dlfcn.h>
#include <fnmatch.h>
#include <gnu/lib-names.h>

#include "harmless.h"
#include "model/base/shim.h"

/* clang-format off */
/* These change only what is libc's own. What they print is not part of the model. */
static const char *const harmless[] = {
	"printf", "fprintf", "vprintf", "vfprintf", "puts", "fputs", "putchar", "putc", "fputc",
	"fwrite", "fflush", "perror", "stdout", "stderr", "strerror", "abs", "labs", "llabs",
	"imaxabs", "div", "ldiv", "lldiv", "ffs", "ffsl", "ffsll", "rand", "srand", "random",
	"srandom", "drand48", "lrand48", "mrand48", "srand48", "bsearch", "sched_yield",
	"hton[ls]", "ntoh[ls]", "tolower", "toupper", "isalnum", "isalpha", "isblank", "iscntrl",
	"isdigit", "isgraph", "islower", "isprint", "ispunct", "isspace", "isupper", "isxdigit",
	"__ctype_*_loc", "__errno_location", "sleep", "usleep", "nanosleep", "pause",
};
/* clang-format on */

/* All of libm is harmless but these, which take pointers or change how every agent rounds. */
static const char *const harmful_mathematics[] = {
	"fe*",	      "frexp*",	   "modf*",	    "sincos*",	   "remquo*",
	"*gamma*_r*", "*payload*", "canonicalize*", "totalorder*",
};

static bool is_among(const char *name, const char *const *patterns, size_t count)
{
	while (count--)
		if (!fnmatch(*patterns++, name, 0))
			return true;
	return false;
}

static void *find_in_libm(const char *name)
{
	void *libm = dlopen(LIBM_SO, RTLD_NOW), *address = libm ? dlsym(libm, name) : NULL;
	Dl_info found;

	/* dlsym() also looks in what libm needs. */
	if (!address || !dladdr(address, &found) || strcmp(basename(found.dli_fname), LIBM_SO))
		return NULL;
	return address;
}

void *libc_harmless(const char *name)
{
	if (is_among(name, harmless, ARRAY_SIZE(harmless)))
		return dlsym(RTLD_DEFAULT, name);
	if (is_among(name, harmful_mathematics, ARRAY_SIZE(harmful_mathematics)))
		return NULL;
	return find_in_libm(name);
}

bool libc_has(const char *name)
{
	return dlsym(RTLD_DEFAULT, name);
}
