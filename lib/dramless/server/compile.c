// SPDX-License-Identifier: MIT
/* See compile.h. */
#include <fcntl.h>
#include <ftw.h>
#include <stdlib.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "command.h"
#include "common/error.h"
#include "compile.h"
#include "dramless/agents/libc.h"
#include "dramless/base/image.h"
#include "order.h"

/* Leaves room in a message for what goes around it. */
#define SHOWN_BYTES 3000

static const char common_flags[] =
	"-O2 -ffp-contract=off -fPIC -fno-plt -fno-semantic-interposition -fno-lto "
	"-fsanitize=thread -fsanitize-coverage=trace-pc "
	"-fno-builtin-memcpy -fno-builtin-memmove -fno-builtin-memset "
	"-fstack-clash-protection -fno-stack-protector -fcf-protection=none -U_FORTIFY_SOURCE "
	"-Werror=implicit-function-declaration -fdiagnostics-color=never";

/* gcc has no hook for a struct that a call takes or returns by value, so it inlines all it can. */
static const char gcc_flags[] = "--param=tsan-instrument-func-entry-exit=0 -Wno-tsan "
				"-finline-functions --param=max-inline-insns-auto=1000";

/* By default clang leaves out a load that a store follows, and vectorizes before it adds hooks. */
static const char clang_flags[] = "-mllvm -tsan-instrument-func-entry-exit=0 "
				  "-mllvm -tsan-instrument-read-before-write=1 "
				  "-fno-vectorize -fno-slp-vectorize";

/* Without the C library: the loader decides what each import means. */
static const char link_flags[] = "-shared -nostdlib -s -Wl,-Bsymbolic,-z,norelro,--build-id=none";

/* Even -fno-builtin lets a compiler expand these in place, where no hook would see them. */
static const char prelude[] = "void *__dramless_memcpy(void *, const void *, __SIZE_TYPE__);\n"
			      "void *__dramless_memmove(void *, const void *, __SIZE_TYPE__);\n"
			      "void *__dramless_memset(void *, int, __SIZE_TYPE__);\n"
			      "#define __builtin_memcpy __dramless_memcpy\n"
			      "#define __builtin_memmove __dramless_memmove\n"
			      "#define __builtin_memset __dramless_memset\n"
			      "#include <stddef.h>\n";

static char *folder;
static bool is_clang;

/* $CC may have several words, as in "ccache gcc", or be one path with spaces. */
static struct command compiler_command(void)
{
	const char *compiler = *lists[LIST_COMPILER];
	struct command command = { 0 };

	if (strchr(compiler, '/') && !access(compiler, X_OK))
		command_add(&command, compiler);
	else
		command_split(&command, compiler);
	return command;
}

/* A compiler takes - for an option, @ for a file of options, and = or $ for its root folder. */
static const char *plain_path(const char *path)
{
	return strchr("-@=$", *path) ? text_of("./%s", path) : path;
}

/* If not all of it fits, warnings must not crowd out the first error. */
static int show_failure(const char *what, char *output)
{
	char *error = strstr(output, "error"), *line = output;
	size_t length;

	if (strlen(output) > SHOWN_BYTES && error)
		line = memrchr(output, '\n', error - output) ?: output;
	line += *line == '\n';
	length = strlen(line);
	while (length && line[length - 1] == '\n')
		length--;
	return pm_fail(-ENOEXEC, "%s:\n%.*s%s", what, min_t(int, length, SHOWN_BYTES), line,
		       !length		    ? "(the compiler gave no message)" :
		       length > SHOWN_BYTES ? "\n[more follows]" :
					      "");
}

static int run(struct command *command, const char *complaint)
{
	int err = command_run(command);

	return err > 0 ? show_failure(complaint, command->output) : err;
}

static int identify_compiler(void)
{
	struct command command = compiler_command();
	int err;

	command_add(&command, "--version");
	err = run(&command, text_of("the compiler %s does not work", *lists[LIST_COMPILER]));
	is_clang = !err && strstr(command.output, "clang");
	return err;
}

static void add_source(struct command *command, const char *source)
{
	command_split(command, "-x c");
	/* A driver hands the last part of the path to its back end, as a word of its own. */
	if (*basename(source) == '@') {
		command_add(command, "/dev/null");
		command_add(command, "-include");
	}
	command_add(command, plain_path(source));
}

static int compile_source(const char *source, const char *object)
{
	struct command command = compiler_command();

	command_split(&command, common_flags);
	command_split(&command, is_clang ? clang_flags : gcc_flags);
	for (const struct import *import = libc_imports; import->name; import++)
		command_add(&command, text_of("-fno-builtin-%s", import->name));
	for (char **define = lists[LIST_DEFINES]; *define; define++)
		command_add(&command, text_of("-D%s", *define));
	for (char **path = lists[LIST_FOLDERS]; *path; path++)
		command_add(&command, text_of("-I%s", plain_path(*path)));
	command_add(&command, "-include");
	command_add(&command, text_of("%s/prelude.h", folder));
	command_split(&command, "-c -o");
	command_add(&command, object);
	add_source(&command, source);
	return run(&command, text_of("%s does not compile", source));
}

static int write_prelude(void)
{
	FILE *file = fopen(text_of("%s/prelude.h", folder), "we");

	if (!file || (fputs(prelude, file) < 0) | fclose(file))
		return pm_fail_system(-errno, "cannot write in %s", folder);
	return 0;
}

static int hand_over(const char *path)
{
	const int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t sent = fd < 0 ? -1 : sendfile(SERVER_CODE, fd, NULL, IMAGE_MOST_BYTES);
	int err = sent < 0 ? pm_fail_system(-errno, "cannot read what the compiler made") : 0;

	if (fd >= 0)
		close(fd);
	if (sent == IMAGE_MOST_BYTES)
		return pm_fail(-EFBIG, "the kernels take more than %u MiB", IMAGE_MOST_BYTES >> 20);
	return err;
}

static int compile_in_folder(void)
{
	const char *linked = text_of("%s/kernels.so", folder);
	struct command link = compiler_command();
	int err = identify_compiler() ?: write_prelude();

	command_split(&link, link_flags);
	for (size_t i = 0; !err && lists[LIST_SOURCES][i]; i++) {
		const char *object = text_of("%s/%zu.o", folder, i);

		err = compile_source(lists[LIST_SOURCES][i], object);
		command_add(&link, object);
	}
	command_split(&link, "-lgcc -o");
	command_add(&link, linked);
	return err ?: run(&link, "the kernels do not link") ?: hand_over(linked);
}

static int remove_entry(const char *path, __always_unused const struct stat *status,
			__always_unused int kind, __always_unused struct FTW *place)
{
	remove(path);
	return 0;
}

int compile_kernels(void)
{
	const char *parent = getenv("TMPDIR");
	int err;

	/* To be there to clean up, even after SIGKILL to the caller's whole group. */
	setpgid(0, 0);
	if (!parent || !*parent)
		parent = "/tmp";
	folder = text_of("%s/dramless-XXXXXX", plain_path(parent));
	if (!mkdtemp(folder))
		return pm_fail_system(-errno, "cannot make a folder for the compiler in %s",
				      parent);
	/* So that the compiler's own files go with it. */
	setenv("TMPDIR", folder, 1);
	err = compile_in_folder();
	nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
	return err;
}
