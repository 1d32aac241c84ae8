// SPDX-License-Identifier: MIT
/* See tpch_tables.h. */
#include <time.h>

#include "base/system.h"
#include "tpch_tables.h"

#define REGIONS 5
#define NATIONS 25
#define COLOURS 92
#define SEGMENTS 5
#define SUPPLIERS_OF_A_PART 4

/* Days count from 1 January 1992. */
#define FIRST_DAY_SECONDS 694224000
#define DAYS 2557
#define LAST_ORDER_DAY (DAYS - 152)
#define TODAY 1263

static struct {
	const char *folder;
	FILE *script;
	unsigned int suppliers, parts, customers;
	unsigned short seed[3];
	char dates[DAYS][sizeof("1992-01-01")];
} generator;

static unsigned int between(unsigned int least, unsigned int most)
{
	return least + nrand48(generator.seed) % (most - least + 1);
}

static const char *filler(unsigned int mean_length)
{
	static const char text[] =
		"these words stand in for the names, addresses and comments that "
		"give a row its width, and that no query of this benchmark reads; "
		"a row takes as many from the end as it needs to be of its size";

	return text + sizeof(text) - 1 - between(mean_length / 2, mean_length * 3 / 2);
}

static FILE *begin_table(const char *name, const char *columns)
{
	const char *path = text_of("%s/%s.tbl", generator.folder, name);
	FILE *file = fopen(path, "we");

	if (!file)
		die("cannot write %s: %m", path);
	fprintf(generator.script, "CREATE TABLE %s (%s, filler TEXT);\n.import %s.tbl %s\n", name,
		columns, name, name);
	return file;
}

static void end_table(FILE *file)
{
	if (ferror(file) || fclose(file))
		die("cannot write the tables in %s: %m", generator.folder);
}

static void write_places(void)
{
	FILE *file = begin_table("region", "r_regionkey INTEGER PRIMARY KEY, r_name TEXT");

	for (unsigned int key = 0; key < REGIONS; key++)
		fprintf(file, "%u|region %u|%s\n", key, key, filler(70));
	end_table(file);

	file = begin_table("nation",
			   "n_nationkey INTEGER PRIMARY KEY, n_name TEXT, n_regionkey INT");
	for (unsigned int key = 0; key < NATIONS; key++)
		fprintf(file, "%u|nation %u|%u|%s\n", key, key, key % REGIONS, filler(70));
	end_table(file);
}

static void write_traders(void)
{
	FILE *file = begin_table("supplier",
				 "s_suppkey INTEGER PRIMARY KEY, s_name TEXT, s_nationkey INT");

	/* In turn, so that even a small database has suppliers in each nation. */
	for (unsigned int key = 1; key <= generator.suppliers; key++)
		fprintf(file, "%u|supplier %05u|%u|%s\n", key, key, key % NATIONS, filler(110));
	end_table(file);

	file = begin_table("customer",
			   "c_custkey INTEGER PRIMARY KEY, c_nationkey INT, c_mktsegment TEXT");
	for (unsigned int key = 1; key <= generator.customers; key++) {
		const unsigned int nation = between(0, NATIONS - 1), segment = between(1, SEGMENTS);

		fprintf(file, "%u|%u|segment %u|%s\n", key, nation, segment, filler(120));
	}
	end_table(file);
}

static unsigned int supplier_of(unsigned int part, unsigned int which)
{
	return (part + which * (generator.suppliers / SUPPLIERS_OF_A_PART + 1)) %
		       generator.suppliers +
	       1;
}

static unsigned int price_of(unsigned int part)
{
	return 90000 + part / 10 % 20001 + 100 * (part % 1000);
}

static void write_parts(void)
{
	FILE *parts = begin_table("part", "p_partkey INTEGER PRIMARY KEY, p_name TEXT");
	FILE *stocks = begin_table("partsupp", "ps_partkey INT, ps_suppkey INT, ps_availqty INT");

	for (unsigned int key = 1; key <= generator.parts; key++) {
		const unsigned int colour = between(1, COLOURS);

		fprintf(parts, "%u|colour %02u part %u|%s\n", key, colour, key, filler(90));
		for (unsigned int which = 0; which < SUPPLIERS_OF_A_PART; which++) {
			const unsigned int available = between(1, 9999);

			fprintf(stocks, "%u|%u|%u|%s\n", key, supplier_of(key, which), available,
				filler(120));
		}
	}
	end_table(parts);
	end_table(stocks);
}

/* Each draw has a declaration of its own, since C gives arguments no order. */
static void write_line(FILE *file, unsigned int order, unsigned int ordered)
{
	const unsigned int part = between(1, generator.parts);
	const unsigned int supplier = supplier_of(part, between(0, SUPPLIERS_OF_A_PART - 1));
	const unsigned int quantity = between(1, 50), discount = between(0, 10),
			   tax = between(0, 8);
	const unsigned int shipped = ordered + between(1, 121), received = shipped + between(1, 30);
	const char returned = received > TODAY ? 'N' : "RA"[between(0, 1)];

	fprintf(file, "%u|%u|%u|%u|%u|%u|%u|%c|%c|%s|%s\n", order, part, supplier, quantity,
		quantity * price_of(part), discount, tax, returned, shipped > TODAY ? 'O' : 'F',
		generator.dates[shipped], filler(64));
}

static void write_orders(void)
{
	FILE *orders = begin_table(
		"orders", "o_orderkey INTEGER PRIMARY KEY, o_custkey INT, o_orderdate TEXT");
	FILE *lines = begin_table("lineitem",
				  "l_orderkey INT, l_partkey INT, l_suppkey INT, l_quantity INT, "
				  "l_extendedprice INT, l_discount INT, l_tax INT, "
				  "l_returnflag TEXT, l_linestatus TEXT, l_shipdate TEXT");

	for (unsigned int key = 1; key <= 10 * generator.customers; key++) {
		const unsigned int customer = between(1, generator.customers);
		const unsigned int day = between(0, LAST_ORDER_DAY);

		fprintf(orders, "%u|%u|%s|%s\n", key, customer, generator.dates[day], filler(80));
		for (unsigned int left = between(1, 7); left; left--)
			write_line(lines, key, day);
	}
	end_table(orders);
	end_table(lines);
}

void tpch_write_tables(const char *folder, unsigned int suppliers, FILE *script)
{
	generator = (typeof(generator)){ .folder = folder,
					 .script = script,
					 .suppliers = suppliers,
					 .parts = 20 * suppliers,
					 .customers = 15 * suppliers,
					 .seed = { 1, 2, 3 } };
	for (unsigned int day = 0; day < DAYS; day++) {
		const time_t seconds = FIRST_DAY_SECONDS + day * 86400l;
		struct tm date;

		strftime(generator.dates[day], sizeof(generator.dates[day]), "%F",
			 gmtime_r(&seconds, &date));
	}
	write_places();
	write_traders();
	write_parts();
	write_orders();
	fputs("CREATE UNIQUE INDEX stock_of_part ON partsupp (ps_partkey, ps_suppkey);\n"
	      "CREATE INDEX lines_of_order ON lineitem (l_orderkey);\n"
	      "CREATE INDEX lines_of_stock ON lineitem (l_partkey, l_suppkey);\n"
	      "ANALYZE;\n",
	      script);
}
