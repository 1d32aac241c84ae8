// SPDX-License-Identifier: MIT
/* nvdcctl: finds the subcommand, and reads its options. */
#include <getopt.h>

#include "nvdcctl/commands/command.h"
#include "nvdcctl/commands/report.h"

#define MAX_FLAGS 20

static const struct command *const commands[] = {
	&plan_command,	 &doctor_command, &up_command,	    &down_command,
	&status_command, &top_command,	  &set_command,	    &profiles_command,
	&sim_command,	 &pool_command,	  &explore_command, &crash_test_command,
};

static const char *wants_help, *wants_json;

static const struct flag common_flags[] = {
	{ "json", NULL, "print the result as JSON, with sizes in bytes", .text = &wants_json },
	{ "help", NULL, "show this text", .text = &wants_help },
	{ .name = NULL },
};

static void show_overview(FILE *to)
{
	fputs("usage: nvdcctl COMMAND [OPTION]...\n\n", to);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		fprintf(to, "  %-10s  %s\n", commands[i]->name, commands[i]->summary);
	fputs("\nEach takes --help, and all but the last two take --json. Sizes take K, M, G or T.\n"
	      "Exit status: 0 if all is well, 1 on a failure or a problem found, 2 on bad usage.\n\n"
	      "From nothing to a mounted device:\n"
	      "  sudo nvdcctl plan 4G --write && sudo update-grub && sudo reboot\n"
	      "  sudo nvdcctl up\n",
	      to);
}

static void show_help(const struct command *command, const struct flag *const *flags)
{
	printf("usage: nvdcctl %s [OPTION]... %s\n\n%c%s.\n\n", command->name,
	       command->operands ?: "", toupper(*command->summary), command->summary + 1);
	for (; *flags; flags++) {
		char head[64];

		snprintf(head, sizeof(head), "--%s %s", (*flags)->name, (*flags)->value ?: "");
		printf("  %-22s %s\n", head, (*flags)->help);
	}
	printf("\n%s", command->details);
}

static void take(const struct flag *flag, const char *value)
{
	if (flag->value && !*value)
		errx(EXIT_USAGE, "--%s needs a value", flag->name);
	if (flag->words && flag->words->count == MAX_REPEATS)
		errx(EXIT_USAGE, "--%s can be given at most %d times", flag->name, MAX_REPEATS);
	if (!flag->words && *flag->text && flag->value)
		errx(EXIT_USAGE, "--%s is given twice", flag->name);

	if (flag->words)
		flag->words->items[flag->words->count++] = value;
	else
		*flag->text = value;
}

static int run(const struct command *command, int argc, char **argv)
{
	const struct flag *const lists[] = { command->flags, common_flags };
	const struct flag *flags[MAX_FLAGS + 1] = { NULL };
	struct option options[MAX_FLAGS + 1] = { 0 };
	int count = 0, index, found;

	for (size_t i = 0; i < ARRAY_SIZE(lists); i++) {
		for (const struct flag *flag = lists[i]; flag && flag->name; flag++) {
			/* With equal values, getopt would take an ambiguous prefix for its first match. */
			options[count] = (struct option){ flag->name, flag->value != NULL, NULL,
							  256 + count };
			flags[count++] = flag;
		}
	}
	while ((found = getopt_long(argc, argv, "h", options, &index)) != -1) {
		if (found == '?')
			errx(EXIT_USAGE, "see nvdcctl %s --help", command->name);
		take(flags[found == 'h' ? count - 1 : index], optarg ?: "");
	}

	if (wants_help) {
		show_help(command, flags);
		return 0;
	}
	if (argc - optind < command->least_operands || argc - optind > command->most_operands)
		errx(EXIT_USAGE, "%s takes %s; see nvdcctl %s --help", command->name,
		     command->operands ?: "options only", command->name);
	report_is_json = wants_json;
	return command->run(argv + optind);
}

static int dispatch(int argc, char **argv)
{
	const char *name = argv[1];

	if (!name) {
		show_overview(stderr);
		return EXIT_USAGE;
	}
	if (!strcmp(name, "--help") || !strcmp(name, "-h") || !strcmp(name, "help")) {
		show_overview(stdout);
		return 0;
	}
	if (!strcmp(name, "--version") || !strcmp(name, "version"))
		return puts("nvdcctl " NVDC_VERSION) < 0;

	/* getopt starts its complaints with the first word. */
	argv[1] = program_invocation_short_name;
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		if (!strcmp(name, commands[i]->name))
			return commands[i]->details ? run(commands[i], argc - 1, argv + 1) :
						      commands[i]->run(argv + 2);
	errx(EXIT_USAGE, "'%s' is not a command; see nvdcctl --help", name);
}

int main(int argc, char **argv)
{
	process_start(1);
	return dispatch(argc, argv);
}
