// SPDX-License-Identifier: MIT
/* nvdcctl offload: a user's kernels on the DRAM-less accelerator, through libdramless. */
#include <limits.h>
#include <math.h>
#include <signal.h>

#include "command.h"
#include "model/accelerator/systems.h"
#include "model/base/parse.h"
#include "offloading/outputs.h"
#include "offloading/parameters.h"
#include "offloading/plot.h"
#include "offloading/progress.h"
#include "report.h"

#define MOST_SECONDS 1e9

static struct words kernels, systems, defines, folders, settings;
static const char *data_path, *plot_path, *parameters_path, *timeout, *dry_run;
static const char *lists_parameters, *lists_systems;

/* The model counts nanoseconds and nanojoules. */
static void put_figure(json_object *object, const char *key, double value)
{
	put_decimals(object, key, value, report_is_json ? 6 : 3);
}

static void put_parts(json_object *object, const struct dramless_part *part)
{
	for (; part->name; part++)
		put_figure(object, part->name, part->value);
}

static json_object *add_system(json_object *rows, const struct dramless_figures *figures)
{
	json_object *row = add_row(rows);

	put_text(row, "system", figures->system);
	return row;
}

static json_object *add_totals(json_object *rows, const struct dramless_figures *figures)
{
	json_object *row = add_system(rows, figures);

	put_figure(row, "modelled_ms", figures->modelled_ms);
	put_figure(row, "energy_mj", figures->energy_mj);
	put_count(row, "loads", figures->loads);
	put_count(row, "stores", figures->stores);
	return row;
}

static const struct {
	uint64_t bit;
	const char *key, *text;
} warnings[] = {
	{ DRAMLESS_RESULT_DIFFERS, "result_differs",
	  "the result is not the one that was kept, so it depends on the agents' timing: the kernels have a race" },
	{ DRAMLESS_MISSED_STORES, "missed_stores",
	  "the data was changed by stores that could not be observed, such as assembly's; the result is true, but the figures lack them" },
	{ DRAMLESS_LARGE_SCRATCH, "large_scratch",
	  "the kernels' own variables and allocations are larger than the caches, yet are modelled as hits; keep them in the data to have them modelled" },
};

static void give_warnings(const dramless *accelerator)
{
	const struct dramless_figures *figures;

	for (size_t kind = 0; kind < ARRAY_SIZE(warnings); kind++) {
		const char *names = "";

		for (size_t i = 0; (figures = dramless_get_figures(accelerator, i)); i++)
			if (figures->warnings & warnings[kind].bit)
				names = text_of("%s%s%s", names, *names ? ", " : "",
						figures->system);
		if (*names)
			warnx("warning: on %s, %s", names, warnings[kind].text);
	}
}

static json_object *json_report(const dramless *accelerator)
{
	json_object *rows = json_object_new_array();
	const struct dramless_figures *figures;

	for (size_t i = 0; (figures = dramless_get_figures(accelerator, i)); i++) {
		json_object *row = add_totals(rows, figures), *counts;

		put_parts(put_object(row, "time_parts_ms"), figures->time_ms);
		put_parts(put_object(row, "energy_parts_mj"), figures->energy_parts_mj);
		counts = put_object(row, "counts");
		for (const struct dramless_part *count = figures->counts; count->name; count++)
			put_count(counts, count->name, count->value);
		for (size_t kind = 0; kind < ARRAY_SIZE(warnings); kind++)
			put_bool(row, warnings[kind].key, figures->warnings & warnings[kind].bit);
	}
	return rows;
}

static json_object *put_table(json_object *object, const char *key)
{
	json_object *rows = json_object_new_array();

	json_object_object_add(object, key, rows);
	return rows;
}

static json_object *text_report(const dramless *accelerator)
{
	const struct dramless_figures *first = dramless_get_figures(accelerator, 0), *figures;
	json_object *tables = json_object_new_object();
	json_object *totals = put_table(tables, "totals, with modelled time and energy");
	json_object *time = put_table(tables, "modelled time, in ms");
	json_object *energy = put_table(tables, "modelled energy, in mJ");

	for (size_t i = 0; (figures = dramless_get_figures(accelerator, i)); i++) {
		json_object *row = add_totals(totals, figures);

		if (dramless_get_figures(accelerator, 1)) {
			put_real(row, "time_ratio", figures->modelled_ms / first->modelled_ms);
			put_real(row, "energy_ratio", figures->energy_mj / first->energy_mj);
		}
		put_parts(add_system(time, figures), figures->time_ms);
		put_parts(add_system(energy, figures), figures->energy_parts_mj);
	}
	return tables;
}

static void list_systems(void)
{
	json_object *rows = json_object_new_array();

	for (size_t i = 0; i < NVDC_ACCEL_SYSTEM_COUNT; i++) {
		json_object *row = add_row(rows);

		put_text(row, "system", nvdc_accel_systems[i].name);
		put_text(row, "summary", nvdc_accel_systems[i].summary);
	}
	report(rows);
}

static void list_parameters_as_json(const dramless *accelerator)
{
	json_object *rows = json_object_new_array();
	const struct dramless_parameter *parameter;

	for (size_t i = 0; (parameter = dramless_get_parameter(accelerator, i)); i++) {
		json_object *row = add_row(rows);

		put_text(row, "name", parameter->name);
		put_count(row, "value", parameter->value);
		put_count(row, "default", parameter->default_value);
		put_count(row, "minimum", parameter->minimum);
		put_count(row, "maximum", parameter->maximum);
		put_text(row, "unit", parameter->unit);
		put_text(row, "meaning", parameter->meaning);
		put_text(row, "source", parameter->source);
	}
	report(rows);
}

/* Ends with NULL, as the library wants. */
static const char *const *list_of(const struct words *words)
{
	const char **list = keep(calloc(words->count + 1, sizeof(*list)));

	return memcpy(list, words->items, words->count * sizeof(*list));
}

static const char *const *chosen_systems(void)
{
	struct words names = { 0 };
	struct nvdc_complaint why;

	for (unsigned int i = 0; i < systems.count; i++) {
		for (char *rest = text_of("%s", systems.items[i]), *name;
		     (name = strsep(&rest, ","));) {
			if (!nvdc_name_matches(name, "all") && !nvdc_accel_system_find(name, &why))
				errx(EXIT_USAGE, "%s, or all", why.text);
			flag_take(&(struct flag){ "system", .words = &names }, name);
		}
	}
	return list_of(&names);
}

static uint64_t timeout_ms(void)
{
	char *end;
	const double seconds = strtod(timeout, &end);

	if (*end || !(seconds > 0 && seconds <= MOST_SECONDS))
		errx(EXIT_USAGE, "--timeout takes a number of seconds above 0, not '%s'", timeout);
	return ceil(seconds * 1e3);
}

/*
 * Takes out the operand that was typed right after @word, unless it looks like a path. getopt has
 * moved the pointers, but the words themselves still lie one after another.
 */
static const char *take_name_after(const char *word, char **operands)
{
	const char *next = word + strlen(word) + 1;

	while (*operands && *operands != next)
		operands++;
	if (!*operands || strpbrk(next, "./"))
		return NULL;
	for (; *operands; operands++)
		operands[0] = operands[1];
	return next;
}

/* In "--kernel first second", the second comes as an operand. */
static void take_further_kernels(char **operands)
{
	const struct words named = kernels;

	kernels.count = 0;
	for (unsigned int i = 0; i < named.count; i++)
		for (const char *name = named.items[i]; name;
		     name = take_name_after(name, operands))
			flag_take(&(struct flag){ "kernel", .words = &kernels }, name);
}

static void lose(const char *what, const char *place)
{
	warn("%s %s, but the %s cannot go to %s", data_path,
	     dry_run ? "is as it was" : "holds the result", what, place);
	clearerr(stdout);
	exit(EXIT_FAILURE);
}

static void write_plot(const dramless *accelerator, const char *source)
{
	FILE *file = fopen(plot_path, "we");

	if (file)
		plot_systems(file, source, accelerator);
	if (!file || (ferror(file) | fclose(file)))
		lose("plot", plot_path);
}

static void load(dramless *accelerator, char **sources)
{
	const struct dramless_meta meta = { .struct_size = sizeof(meta),
					    .sources = (const char *const *)sources,
					    .kernels = list_of(&kernels),
					    .defines = list_of(&defines),
					    .include_folders = list_of(&folders) };
	void *image;
	size_t size;

	if (dramless_pack_data(&meta, &image, &size) ||
	    dramless_push_data(accelerator, keep(image), size) || dramless_unpack_data(accelerator))
		die("%s", dramless_errormsg());
}

static void offload(dramless *accelerator, char **sources)
{
	const struct dramless_job job = { .struct_size = sizeof(job),
					  .path = data_path,
					  .systems = chosen_systems(),
					  .timeout_ms = timeout ? timeout_ms() : 0,
					  .flags = dry_run ? DRAMLESS_DRY_RUN : 0,
					  .progress = progress_show };
	int err;

	take_further_kernels(sources);
	if (!*sources || !kernels.count || !data_path)
		errx(EXIT_USAGE, "offload needs %s; see nvdcctl offload --help",
		     !*sources	    ? "a C file" :
		     !kernels.count ? "--kernel NAME" :
				      "--data FILE");
	outputs_check(data_path, plot_path, parameters_path, sources);
	load(accelerator, sources);
	progress_begin();
	err = dramless_run(accelerator, &job);
	progress_end(err);
	if (err)
		die("%s%s", dramless_errormsg(), err == -ETIMEDOUT ? " (see --timeout)" : "");

	/* From here a failure has to say what became of the data. */
	signal(SIGPIPE, SIG_IGN);
	give_warnings(accelerator);
	report(report_is_json ? json_report(accelerator) : text_report(accelerator));
	if (fflush(stdout) || ferror(stdout))
		lose("report", "standard output");
	if (plot_path)
		write_plot(accelerator, *sources);
}

static int run(char **operands)
{
	dramless *accelerator = keep(dramless_open());

	if (parameters_path)
		parameters_read(accelerator, parameters_path);
	for (unsigned int i = 0; i < settings.count; i++)
		parameters_set(accelerator, settings.items[i]);

	if ((lists_systems || lists_parameters) &&
	    (*operands || (lists_systems && lists_parameters)))
		errx(EXIT_USAGE, "ask for one list, or else for a run");
	if (lists_systems)
		list_systems();
	else if (lists_parameters && report_is_json)
		list_parameters_as_json(accelerator);
	else if (lists_parameters)
		parameters_print(accelerator);
	else
		offload(accelerator, operands);
	return 0;
}

const struct command offload_command = {
	"offload",
	"KERNELS.c... --kernel NAME... --data FILE",
	0,
	INT_MAX,
	"run C kernels on a file, and model their time and energy on the DRAM-less accelerator",
	"It needs a C compiler ($CC, or gcc), but no module and no root. Each kernel is called once on\n"
	"each of seven agents, and the next starts when all have returned:\n"
	"  void NAME(void *data, size_t size, int agent, int agents);\n"
	"The file gets the result once. After any failure it is as it was.\n\n"
	"Examples:\n"
	"  nvdcctl offload kernels.c --kernel fill --kernel blur --data image.bin\n"
	"  nvdcctl offload kernels.c --kernel blur --data image.bin --system all --plot blur.svg\n"
	"  nvdcctl offload --list-parameters >mine.conf\n",
	(const struct flag[]){
		{ "kernel", "NAME", "a function to run; name more after it, or repeat it",
		  .words = &kernels },
		{ "data", "FILE", "the file or block device that they work on",
		  .text = &data_path },
		{ "system", "NAME|all", "what to model; may be repeated (default: dram-less)",
		  .words = &systems },
		{ "define", "NAME[=VALUE]", "a macro, as with cc -D", .words = &defines },
		{ "include", "FOLDER", "a folder of headers, as with cc -I", .words = &folders },
		{ "parameters", "FILE", "read lines of NAME = VALUE", .text = &parameters_path },
		{ "set", "NAME=VALUE", "change a parameter, after that file", .words = &settings },
		{ "timeout", "SECONDS", "the real time that each system may take (default: 600)",
		  .text = &timeout },
		{ "dry-run", NULL, "give the figures, and leave the file as it is",
		  .text = &dry_run },
		{ "plot", "FILE", "draw the breakdown there, as SVG", .text = &plot_path },
		{ "list-parameters", NULL, "list the parameters, with their units and sources",
		  .text = &lists_parameters },
		{ "list-systems", NULL, "list the systems", .text = &lists_systems },
		{ .name = NULL },
	},
	.run = run,
};
