// SPDX-License-Identifier: MIT
/* nvdcctl predict: what NearPM, and translation in hardware, would gain a program. */
#include <limits.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "command.h"
#include "predict/recorder.h"
#include "predicting/observation.h"
#include "predicting/plot.h"
#include "report.h"

static const char *output, *plot_path;

static const char *const system_keys[PAPER_SYSTEMS] = { "cpu", "one_device", "two_polled",
							"two_delayed" };

static void put_headline(json_object *result, const struct forecast *forecasts)
{
	const int digits = report_digits();
	const double share = forecasts[SYSTEM_CPU].share;
	json_object *speedup;

	put_text(result, "basis",
		 "modelled on the NearPM prototype, but for what is under measured");
	put_real(result, "consistency_share", round_share(share, digits));
	speedup = put_object(result, "speedup");
	for (int i = SYSTEM_ONE; i < PAPER_SYSTEMS; i++)
		put_real(speedup, system_keys[i],
			 round_speedup(forecasts[i].speedup, share, digits));
}

static void put_breakdown(json_object *result, const struct forecast *forecasts)
{
	static const char *const keys[COST_PARTS] = { [COST_COPY] = "copy_ms",
						      [COST_COMMIT] = "commit_ms",
						      [COST_STALL] = "stall_ms",
						      [COST_FLUSH] = "flush_ms" };
	json_object *rows = json_object_new_array();

	json_object_object_add(result, "breakdown", rows);
	for (int i = 0; i < PAPER_SYSTEMS; i++) {
		json_object *row = add_row(rows);

		put_text(row, "system", system_keys[i]);
		put_real(row, "own_ms", forecasts[i].own / 1e6);
		for (int part = 0; part < COST_PARTS; part++)
			put_real(row, keys[part], forecasts[i].parts[part] / 1e6);
		put_real(row, "total_ms", forecasts[i].total / 1e6);
		put_real(row, "overlap", forecasts[i].overlap);
	}
}

static void put_design(json_object *rows, const char *name, double speedup, double paper_speedup,
		       double miss_rate, const char *paper_misses)
{
	json_object *row = add_row(rows);

	put_text(row, "design", name);
	put_real(row, "speedup", speedup);
	put_real(row, "paper_speedup", paper_speedup);
	put_real(row, "miss_percent", 100 * miss_rate);
	put_text(row, "paper_miss_percent", paper_misses);
}

static void put_translation(json_object *result, const struct translations *seen)
{
	json_object *translation = put_object(result, "translation"), *rows;
	struct translation_forecast forecast;

	put_bool(translation, "observed", seen->count);
	if (!seen->count) {
		put_text(translation, "problem", "no object id was seen to be translated");
		return;
	}
	forecast = forecast_translation(seen);
	put_count(translation, "count", seen->count);
	if (seen->were_cut_short)
		put_text(translation, "covers",
			 text_of("only the start of the run: %d translations of each process",
				 RECORDED_IDS));
	put_text(translation, "basis",
		 "modelled, against the paper's software; its own figures are for 32 pools");
	rows = json_object_new_array();
	json_object_object_add(translation, "designs", rows);
	put_design(rows, "in_order_pipelined", forecast.in_order[NEARPM_POLB_PIPELINED], 1.96,
		   forecast.miss_rate[NEARPM_POLB_PIPELINED], "0");
	put_design(rows, "in_order_parallel", forecast.in_order[NEARPM_POLB_PARALLEL], 1.92,
		   forecast.miss_rate[NEARPM_POLB_PARALLEL], "0.5 to 2.8");
	put_design(rows, "out_of_order_pipelined", forecast.out_of_order, 1.58,
		   forecast.miss_rate[NEARPM_POLB_PIPELINED], "0");
}

static void put_measured(json_object *result, const struct observation *seen)
{
	json_object *measured = put_object(result, "measured");
	const struct tally *tally = &seen->tally;

	put_real(measured, "seconds", seen->outcome.seconds);
	put_real(measured, "cpu_ms", seen->cpu_seconds * 1e3);
	put_real(measured, "compute_ms", tally->compute / 1e6);
	put_count(measured, "threads", seen->threads);
	put_real(measured, "threads_at_once", threads_at_once(tally));
	put_count(measured, "copies", tally->steps[PM_SAVE] + tally->steps[PM_COPY]);
	put_size(measured, "copied_bytes", tally->copied_bytes);
	put_count(measured, "commits", tally->steps[PM_DELETE]);
	put_count(measured, "flushes", tally->steps[PM_FLUSH] + tally->steps[PM_WRITE]);
	put_count(measured, "fences", tally->steps[PM_FENCE]);
}

/* What a reader of the figures must know, even one who has them in a file. */
static void put_caveat(json_object *result, const char *key, const char *text)
{
	put_text(result, key, text);
	if (output)
		warnx("%s", json_object_get_string(json_object_object_get(result, key)));
}

static void put_caveats(json_object *result, const struct observation *seen)
{
	const int status = seen->outcome.status;

	if (WIFSIGNALED(status))
		put_caveat(result, "ended",
			   text_of("the program was killed by signal %d (%s)", WTERMSIG(status),
				   strsignal(WTERMSIG(status))));
	else if (status)
		put_text(result, "ended",
			 text_of("the program exited with status %d", WEXITSTATUS(status)));
	if (seen->still_running)
		put_caveat(
			result, "unfinished",
			"the program left processes running, whose work from now on is not covered");
	if (seen->problem)
		return;
	if (seen->refusal)
		put_caveat(result, "refused", seen->refusal);
	if (seen->tally.steps[PM_MSYNC])
		put_text(
			result, "disk",
			"a pool is on a disk: its syncs are left out, but their page faults count as compute; use /dev/shm or DAX");
}

/* Before the run, so that a bad path does not cost one. */
static FILE *open_plot(int report)
{
	FILE *plot = fdopen(program_open_report(plot_path), "w");
	struct stat ours, theirs;

	if (!plot || fstat(fileno(plot), &ours) || fstat(report, &theirs))
		die("cannot write %s: %m", plot_path);
	if (S_ISREG(ours.st_mode) && ours.st_dev == theirs.st_dev && ours.st_ino == theirs.st_ino)
		errx(EXIT_USAGE, "the plot and the report cannot both go to %s", plot_path);
	return plot;
}

static int run(char **arguments)
{
	const int destination = program_open_report(output);
	FILE *plot = plot_path ? open_plot(destination) : NULL;
	const struct observation seen = observe_program(arguments);
	json_object *result = json_object_new_object();
	struct forecast forecasts[PAPER_SYSTEMS];

	for (int i = 0; i < PAPER_SYSTEMS; i++)
		forecasts[i] = forecast_system(&seen.tally, i, threads_at_once(&seen.tally));
	put_text(result, "program", *arguments);
	put_bool(result, "predicted", !seen.problem);
	put_caveats(result, &seen);
	if (seen.problem) {
		put_caveat(result, "problem", seen.problem);
	} else {
		put_headline(result, forecasts);
		put_breakdown(result, forecasts);
		put_translation(result, &seen.tally.translations);
		put_measured(result, &seen);
	}
	program_begin_report(destination);
	report(result);

	if (plot && seen.problem)
		plot_nothing(plot, *arguments);
	else if (plot)
		plot_forecasts(plot, *arguments, forecasts);
	if (plot && (ferror(plot) | fclose(plot)))
		die("cannot write %s: %m", plot_path);
	return program_pass_status(&seen.outcome);
}

const struct command predict_command = {
	"predict",
	"-- PROGRAM [ARGUMENT]...",
	1,
	INT_MAX,
	"run a libnearpm or libpmemobj program, and model what NearPM would gain it",
	"It needs no module and no root. The program's streams, signals and exit status pass through.\n"
	"A libpmemobj program runs on libnearpm, so it needs a pool of its own for this: neither\n"
	"library opens the other's. One that used no pool is told so, and gets no figures.\n\n"
	"Examples:\n"
	"  nvdcctl predict -- ./store /dev/shm/pool\n"
	"  nvdcctl predict --json --output store.json --plot store.svg -- ./store /dev/shm/pool\n",
	(const struct flag[]){
		{ "output", "FILE", "write the report there (default: standard error)",
		  .text = &output },
		{ "plot", "FILE", "draw the breakdown there, as SVG", .text = &plot_path },
		{ .name = NULL },
	},
	.run = run,
	.takes_program = true,
};
