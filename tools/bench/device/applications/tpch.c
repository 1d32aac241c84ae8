// SPDX-License-Identifier: MIT
/* Five queries in the style of TPC-H, on the sqlite3 program with its database mapped. */
#include "application.h"
#include "server.h"
#include "tpch_tables.h"

/* Scale factor 0.02. */
#define SUPPLIERS 200
#define END_MARK "-- end"

#define REVENUE "sum(l_extendedprice * (100 - l_discount))"
#define IN_1994(date) date " >= '1994-01-01' AND " date " < '1995-01-01'"

static const char *const queries[] = {
	/* Q1 sums nearly every line, by its state. */
	"SELECT l_returnflag, l_linestatus, sum(l_quantity), sum(l_extendedprice), " REVENUE ", "
	"sum(l_extendedprice * (100 - l_discount) * (100 + l_tax)), sum(l_discount), count(*) "
	"FROM lineitem WHERE l_shipdate <= '1998-09-02' GROUP BY 1, 2 ORDER BY 1, 2;",

	/* Q3 finds a segment's largest orders that are not yet shipped. */
	"SELECT l_orderkey, " REVENUE ", o_orderdate FROM customer, orders, lineitem "
	"WHERE c_mktsegment = 'segment 1' AND c_custkey = o_custkey AND l_orderkey = o_orderkey "
	"AND o_orderdate < '1995-03-15' AND l_shipdate > '1995-03-15' "
	"GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10;",

	/* Q5 sums a region's trade within each nation. */
	"SELECT n_name, " REVENUE " FROM customer, orders, lineitem, supplier, nation, region "
	"WHERE c_custkey = o_custkey AND l_orderkey = o_orderkey AND l_suppkey = s_suppkey "
	"AND c_nationkey = s_nationkey AND s_nationkey = n_nationkey AND n_regionkey = r_regionkey "
	"AND r_name = 'region 2' AND " IN_1994("o_orderdate") " GROUP BY 1 ORDER BY 2 DESC, 1;",

	/* Q6 scans every line, and does little with it. */
	"SELECT sum(l_extendedprice * l_discount) FROM lineitem "
	"WHERE l_discount BETWEEN 5 AND 7 AND l_quantity < 24 AND " IN_1994("l_shipdate") ";",

	/* Q20 finds suppliers with too much of a colour in stock, by looking up scattered lines. */
	"SELECT s_name FROM supplier, nation WHERE s_nationkey = n_nationkey "
	"AND n_name = 'nation 3' AND s_suppkey IN (SELECT ps_suppkey FROM partsupp "
	"WHERE ps_partkey IN (SELECT p_partkey FROM part WHERE p_name LIKE 'colour 07%') "
	"AND 2 * ps_availqty > (SELECT sum(l_quantity) FROM lineitem WHERE l_partkey = ps_partkey "
	"AND l_suppkey = ps_suppkey AND " IN_1994("l_shipdate") ")) ORDER BY 1;",
};

static struct server sqlite;
static const char *original;
static u64 references[ARRAY_SIZE(queries)];

/* Everything that sqlite3 prints for @commands. */
static const char *ask(const char *commands)
{
	const char *answer = "", *line;

	fprintf(sqlite.requests, "%s\n.print " END_MARK "\n", commands);
	while (strcmp(line = server_line(&sqlite), END_MARK "\n"))
		answer = text_of("%s%s", answer, line);
	return answer;
}

/* It works in @folder, so that no command need quote a path. */
static void open_database(const char *folder)
{
	const char *const arguments[] = { "env",   "-C",    folder,	 "sqlite3",  "-batch",
					  "-bail", "-init", "/dev/null", "database", NULL };

	server_start(&sqlite, arguments, NULL);
	sqlite.name = "sqlite3";
	ask("PRAGMA temp_store = MEMORY;");
}

static u64 statistic(const char *statistics, const char *name)
{
	const char *line = strstr(statistics, name);

	if (!line)
		die("sqlite3's statistics have no '%s'", name);
	return strtoull(line + strlen(name), NULL, 10);
}

/* Nobody sees a reference to a mapped page, but without a mapping SQLite counts the same ones. */
static void count_references(void)
{
	ask("PRAGMA mmap_size = 0;\n.stats on\nSELECT 1;");
	for (size_t i = 0; i < ARRAY_SIZE(queries); i++) {
		const char *statistics = ask(queries[i]);

		references[i] = statistic(statistics, "Page cache hits:") +
				statistic(statistics, "Page cache misses:");
	}
}

static void generate(const char *scratch, unsigned int percent)
{
	char *script;
	size_t length;
	FILE *file = allocated(open_memstream(&script, &length));

	tpch_write_tables(scratch, SUPPLIERS * percent / 100, file);
	fclose(file);
	open_database(scratch);
	ask("PRAGMA page_size = 4096; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;");
	ask(keep(script));
	count_references();
	server_stop(&sqlite);
	original = text_of("%s/database", scratch);
}

static void start(const char *folder, unsigned int percent __always_unused, struct outcome *outcome)
{
	const char *const copy[] = { "/bin/cp", "--reflink=never", "--", original, folder, NULL };

	if (!run_program(copy, NULL))
		die("cannot copy the database to %s", folder);
	open_database(folder);
	outcome->data_bytes = 4096 * strtoull(ask("PRAGMA page_count;"), NULL, 10);
	if (strtoull(ask("PRAGMA mmap_size = 1000000000;"), NULL, 10) < outcome->data_bytes)
		die("this sqlite3 cannot map its database");
	/* This loads the schema and the code, so that the first query is not charged for them. */
	for (size_t i = 0; i < ARRAY_SIZE(queries); i++)
		ask(text_of("EXPLAIN QUERY PLAN %s", queries[i]));
}

static void run(struct outcome *outcome)
{
	for (size_t i = 0; i < ARRAY_SIZE(queries); i++) {
		struct step *step = &outcome->steps[i];

		step_begin(outcome, i);
		step->answer = ask(queries[i]);
		step_end(outcome, i);
		step->references = references[i];
		if (strlen(step->answer) <= strlen("\n"))
			die("tpch: %s found nothing", tpch_application.steps[i]);
	}
}

static void stop(void)
{
	server_stop(&sqlite);
}

const struct application tpch_application = {
	.name = "tpch",
	.steps = { "Q1", "Q3", "Q5", "Q6", "Q20" },
	.generate = generate,
	.start = start,
	.run = run,
	.stop = stop,
};
