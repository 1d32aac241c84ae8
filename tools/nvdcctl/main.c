// SPDX-License-Identifier: MIT
/* nvdcctl: finds the subcommand, and reads its options. */
#include <getopt.h>

#include "machine/device.h"
#include "nvdcctl/commands/command.h"
#include "nvdcctl/commands/report.h"

static const struct command *const commands[] = {
	&plan_command,	   &doctor_command, &up_command,   &down_command,    &status_command,
	&top_command,	   &set_command,    &run_command,  &predict_command, &offload_command,
	&profiles_command, &sim_command,    &pool_command, &explore_command, &crash_test_command,
};

static const char *wants_json, *device;
static const struct flag device_flag = { "device", "nvdcN", "which one (default: " FIRST_DEVICE ")",
					 .text = &device };
static const struct flag json_flag = { "json", NULL,
				       "print the result as JSON, with sizes in bytes",
				       .text = &wants_json };

static void show_overview(FILE *to)
{
	fputs("usage: nvdcctl COMMAND [OPTION]...\n\n", to);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		fprintf(to, "  %-10s  %s\n", commands[i]->name, commands[i]->summary);
	fputs("\nEach takes --help, and all but the last two take --json. Sizes take K, M, G or T.\n"
	      "Exit status: 0 if all is well, 1 on a failure or a problem found, 2 on bad usage.\n\n"
	      "From nothing to a mounted device:\n"
	      "  sudo nvdcctl up\n",
	      to);
}

static void show_help(const struct command *command, const struct flag *flags)
{
	const char *head =
		text_of("usage: nvdcctl %s [OPTION]... %s\n\n%c%s.\n\n", command->name,
			command->operands ?: "", toupper(*command->summary), command->summary + 1);

	usage_show(&(struct usage){ head, command->details, 22, flags }, stdout);
}

static void take(const struct flag *flag, const char *value)
{
	if (flag->value && !*value)
		errx(EXIT_USAGE, "--%s needs a value", flag->name);
	if (flag->value && flag->text && *flag->text)
		errx(EXIT_USAGE, "--%s is given twice", flag->name);
	flag_take(flag, value);
}

static int run(const struct command *command, int argc, char **argv)
{
	const char *advice = text_of("see nvdcctl %s --help", command->name);
	struct flag flags[MAX_FLAGS + 1] = { 0 }, *end = flags;
	const struct flag *flag;
	bool wants_help = false;

	for (flag = command->flags; flag && flag->name; flag++)
		*end++ = *flag;
	if (command->takes_device)
		*end++ = device_flag;
	*end++ = json_flag;
	options_end_at_operand = command->takes_program;
	while ((flag = flag_next(flags, argc, argv, advice))) {
		if (flag == &help_flag)
			wants_help = true;
		else
			take(flag, optarg ?: "");
	}

	if (wants_help) {
		*end = help_flag;
		show_help(command, flags);
		return 0;
	}
	if (argc - optind < command->least_operands || argc - optind > command->most_operands)
		errx(EXIT_USAGE, "%s takes %s; %s", command->name,
		     command->operands ?: "options only", advice);
	if (device)
		device_choose(device);
	report_is_json = wants_json;
	return command->run(argv + optind);
}

int main(int argc, char **argv)
{
	const char *name = argv[1];

	process_start(1);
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
