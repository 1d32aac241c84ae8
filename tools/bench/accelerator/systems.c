// SPDX-License-Identifier: MIT
/* Figures 15 to 17 of the DRAM-less paper, and the comparisons that its text draws from them. */
#include "parts.h"

static struct outcome outcomes[WORKLOADS][SYSTEMS];

/* The paper's groups, with a space on each side of a name. */
struct group {
	const char *label, *members;
	bool all_but;
};

#define READERS " durbin dynpro gemver trisolv "

static const struct group all = { "", "", true };
static const struct group readers = { ", reads", READERS, false };
static const struct group others = { ", all but reads", READERS, true };
static const struct group writers = { ", writes", " chol doitg lu seidel ", false };
static const struct group memory_bound = { ", memory", " durbin dynpro jaco1D regd ", false };

/* A list of them ends with one that has no group. */
struct claim {
	enum system system, against;
	const struct group *group;
	double ratio;
};

static const struct claim throughput_claims[] = {
	{ DRAMLESS, HETERO, &all, 1.93 },
	{ DRAMLESS, DIRECT, &all, 1.47 },
	{ DRAMLESS, FIRMWARE, &all, 1.25 },
	{ DRAMLESS, DIRECT_PRAM, &all, 1.64 },
	{ DRAMLESS, PAGE, &all, 1.64 },
	{ DRAMLESS, PAGE, &memory_bound, 2.49 },
	{ DIRECT, HETERO, &all, 1.25 },
	{ HETERO_PRAM, HETERO, &all, 1 / 1.05 },
	{ DIRECT_PRAM, DIRECT, &all, 1 / 1.05 },
	{ HETERO_PRAM, HETERO, &readers, 1.15 },
	{ DIRECT_PRAM, DIRECT, &readers, 1.24 },
	{ NOR, SLC, &others, 0.73 },
	{ PAGE, SLC, &all, 1.78 },
	{ PAGE, NOR, &readers, 0.81 },
	{ FIRMWARE, PAGE, &all, 1.31 },
	{ .group = NULL },
};

static const struct claim storage_claims[] = {
	{ DRAMLESS, SLC, &all, 0.49 },
	{ DRAMLESS, SLC, &writers, 0.58 },
	{ .group = NULL },
};

static const struct claim energy_claims[] = {
	{ DRAMLESS, DIRECT, &all, 0.19 },
	{ DRAMLESS, DIRECT_PRAM, &all, 0.19 },
	{ DRAMLESS, PAGE, &all, 0.24 },
	{ .group = NULL },
};

static double throughput(const struct outcome *outcome)
{
	return outcome->bytes / outcome->ms[TOTAL];
}

static double storage_time(const struct outcome *outcome)
{
	return outcome->ms[DRAM] + outcome->ms[MEDIA] + outcome->ms[FIRMWARE_SHARE];
}

static double energy(const struct outcome *outcome)
{
	return outcome->mj[TOTAL];
}

static const double *time_shares(const struct outcome *outcome)
{
	return outcome->ms;
}

static const double *energy_shares(const struct outcome *outcome)
{
	return outcome->mj;
}

static void row_over_hetero(unsigned int workload, double (*figure)(const struct outcome *))
{
	double ratios[SYSTEMS];

	for (int i = 0; i < SYSTEMS; i++)
		ratios[i] = figure(&outcomes[workload][i]) / figure(&outcomes[workload][HETERO]);
	table_row(ratios, "%s", chosen.workloads[workload]->name);
}

/* Each workload counts the same. The mean is arithmetic, so that the shares add up. */
static void show_breakdown(const char *name, const char *title,
			   const double *(*shares)(const struct outcome *))
{
	table_begin(name, "modelled", title, share_names);
	for (int system = 0; system < SYSTEMS; system++) {
		double percent[SHARES] = { 0 };

		for (unsigned int i = 0; i < chosen.count; i++)
			for (int share = 0; share < SHARES; share++)
				percent[share] += 100 * shares(&outcomes[i][system])[share] /
						  shares(&outcomes[i][HETERO])[TOTAL] /
						  chosen.count;
		table_row(percent, "%s", system_names[system]);
	}
	table_end();
}

/* The paper does not say which mean it takes. A group with no chosen workload gets no row. */
static void row_of_claim(const struct claim *claim, double (*figure)(const struct outcome *))
{
	double sum = 0, log_sum = 0, least = INFINITY, most = 0;
	unsigned int count = 0;

	for (unsigned int i = 0; i < chosen.count; i++) {
		bool listed =
			strstr(claim->group->members, text_of(" %s ", chosen.workloads[i]->name));
		double ratio =
			figure(&outcomes[i][claim->system]) / figure(&outcomes[i][claim->against]);

		if (listed == claim->group->all_but)
			continue;
		sum += ratio;
		log_sum += log(ratio);
		least = fmin(least, ratio);
		most = fmax(most, ratio);
		count++;
	}
	if (count)
		table_row(VALUES(claim->ratio, exp(log_sum / count), sum / count, least, most),
			  "%s/%s%s", system_labels[claim->system], system_labels[claim->against],
			  claim->group->label);
}

static void show_claims(const char *name, const char *title, const struct claim *claims,
			double (*figure)(const struct outcome *))
{
	table_begin(name, "modelled", title,
		    COLUMNS("paper", "geometric mean", "arithmetic mean", "least", "most"));
	for (; claims->group; claims++)
		row_of_claim(claims, figure);
	table_end();
}

void bench_systems(void)
{
	table_begin("accelerator-throughput", "modelled",
		    "Figure 15: throughput over Hetero's, as ratios", system_labels);
	for (unsigned int i = 0; i < chosen.count; i++) {
		offload(chosen.workloads[i], (1u << SYSTEMS) - 1, chosen.scale, NULL, outcomes[i]);
		row_over_hetero(i, throughput);
	}
	table_mean();
	table_end();

	table_begin("accelerator-energy", "modelled", "Figure 17: energy over Hetero's, as ratios",
		    system_labels);
	for (unsigned int i = 0; i < chosen.count; i++)
		row_over_hetero(i, energy);
	table_mean();
	table_end();

	show_breakdown("accelerator-time-parts", "Figure 16: time in % of Hetero's, by part",
		       time_shares);
	show_breakdown("accelerator-energy-parts", "Figure 17: energy in % of Hetero's, by part",
		       energy_shares);
	show_claims("accelerator-paper-throughput", "Throughput beside the paper's, as ratios",
		    throughput_claims, throughput);
	show_claims("accelerator-paper-storage", "Time on storage beside the paper's, as ratios",
		    storage_claims, storage_time);
	show_claims("accelerator-paper-energy", "Energy beside the paper's, as ratios",
		    energy_claims, energy);
}
