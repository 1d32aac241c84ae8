// SPDX-License-Identifier: MIT
/* memcached with its items in a file, and a client that checks every value that it reads. */
#include "application.h"
#include "server.h"

#define KEYS 10000
#define REQUESTS 4000
#define SET_PERCENT 10
/* With a file it wants a slab of each size from the start, which takes 39 MiB. */
#define MEMORY_MIB "64"

/* A value repeats a record of its key and version, so one that is stale or misplaced shows. */
#define RECORD_BYTES 20
#define VALUE_BYTES (50 * RECORD_BYTES)

enum pattern {
	UNIFORM,
	SKEWED,
	PATTERNS
};

static struct server memcached;
static unsigned int keys, versions[KEYS];

/* With the protocol's end of line. Good until the next call. */
static const char *value_of(unsigned int key)
{
	static char value[VALUE_BYTES + sizeof("\r\n")];

	sprintf(value, "<%08u v%08u>", key, versions[key]);
	for (size_t at = RECORD_BYTES; at < VALUE_BYTES; at += RECORD_BYTES)
		memcpy(value + at, value, RECORD_BYTES);
	strcpy(value + VALUE_BYTES, "\r\n");
	return value;
}

static void expect(unsigned int key, const char *what, const char *expected)
{
	const char *line = server_line(&memcached);

	if (strcmp(line, expected))
		die("memcached: key %u has the wrong %s: %s", key, what, line);
}

static void send_set(unsigned int key, const char *option)
{
	fprintf(memcached.requests, "set k%u 0 0 %d%s\r\n%s", key, VALUE_BYTES, option,
		value_of(key));
}

static void expect_value(unsigned int key)
{
	char header[48];

	snprintf(header, sizeof(header), "VALUE k%u 0 %d\r\n", key, VALUE_BYTES);
	expect(key, "reply", header);
	expect(key, "value", value_of(key));
}

static void get(unsigned int first, unsigned int count)
{
	fputs("get", memcached.requests);
	for (unsigned int key = first; key < first + count; key++)
		fprintf(memcached.requests, " k%u", key);
	fputs("\r\n", memcached.requests);
	for (unsigned int key = first; key < first + count; key++)
		expect_value(key);
	expect(first, "end", "END\r\n");
}

static void start(const char *folder, unsigned int percent, struct outcome *outcome)
{
	const char *path = text_of("%s/socket", folder);
	/* It ignores the user unless root starts it. */
	const char *const arguments[] = { "memcached",
					  "--user=root",
					  "--threads=1",
					  "--disable-evictions",
					  "--memory-limit=" MEMORY_MIB,
					  text_of("--memory-file=%s/items", folder),
					  text_of("--unix-socket=%s", path),
					  NULL };

	keys = KEYS * percent / 100;
	outcome->data_bytes = keys * VALUE_BYTES;
	memset(versions, 0, sizeof(versions));
	server_start(&memcached, arguments, path);
	for (unsigned int key = 0; key < keys; key++)
		send_set(key, " noreply");
	get(keys - 1, 1);
}

/* When skewed, nine requests in ten go to every twentieth key. */
static unsigned int draw_key(enum pattern pattern, unsigned short seed[3])
{
	const unsigned int key = nrand48(seed) % keys;

	return pattern == SKEWED && nrand48(seed) % 10 ? key - key % 20 : key;
}

static void run(struct outcome *outcome)
{
	unsigned short seed[3] = { 1, 2, 3 };

	for (enum pattern pattern = UNIFORM; pattern < PATTERNS; pattern++) {
		unsigned int values = 0;

		step_begin(outcome, pattern);
		for (unsigned int i = 0; i < REQUESTS; i++) {
			const unsigned int key = draw_key(pattern, seed);

			if (nrand48(seed) % 100 < SET_PERCENT) {
				versions[key]++;
				send_set(key, "");
				expect(key, "reply", "STORED\r\n");
			} else {
				get(key, 1);
				values++;
			}
		}
		step_end(outcome, pattern);
		outcome->steps[pattern].references = REQUESTS;
		outcome->steps[pattern].answer = text_of("%u right values", values);
	}
}

/* The requests did not read every key, nor every value that they set. */
static void stop(void)
{
	const unsigned int batch = 50;

	for (unsigned int key = 0; key < keys; key += batch)
		get(key, min_t(unsigned int, batch, keys - key));
	server_stop(&memcached);
}

const struct application memcached_application = {
	.name = "memcached",
	.steps = { "uniform", "skewed" },
	.start = start,
	.run = run,
	.stop = stop,
};
