// SPDX-License-Identifier: MIT
/* Serves each ctl name. Arenas are only counted: all of them are the one heap. */
#include <ctype.h>
#include <stdlib.h>
#include <unistd.h>

#include "pmemobj/ctl.h"
#include "pmemobj/objects.h"

#define DEFAULT_MAX_ARENAS 1024
#define DEFAULT_CACHE_SIZE (32 << 10)
#define DEFAULT_GRANULARITY (128 << 20)
#define MAX_ALIGNMENT (2 << 20)

struct global_settings global_settings = { .fallocate_at_create = 1 };

static THREAD_LOCAL struct {
	u64 run;
	unsigned int id;
} own_arena;

static unsigned int default_arenas(void)
{
	return global_settings.default_arenas ?: (unsigned int)sysconf(_SC_NPROCESSORS_ONLN);
}

void ctl_set_defaults(struct settings *settings)
{
	pthread_mutex_init(&settings->lock, NULL);
	settings->alloc_pattern = -1;
	settings->cache_size = DEFAULT_CACHE_SIZE;
	settings->granularity = DEFAULT_GRANULARITY;
	settings->arenas = default_arenas();
	settings->max_arenas = max_t(unsigned int, settings->arenas, DEFAULT_MAX_ARENAS);
}

static int out_of_range(const struct query *query)
{
	return pm_fail(-EINVAL, "the value or the index of %s is out of range", query->name);
}

static int give(const struct query *query, u64 value)
{
	if (query->entry->type == CTL_LONG)
		*(uint64_t *)query->argument = value;
	else
		*(unsigned int *)query->argument = value;
	return 0;
}

static long long given(const struct query *query)
{
	return query->entry->type == CTL_LONG ? *(long long *)query->argument :
						*(int *)query->argument;
}

static void *field_of(const struct query *query)
{
	return (query->entry->is_global ? (char *)&global_settings :
					  (char *)&query->pool->settings) +
	       query->entry->field;
}

static int get_field(const struct query *query)
{
	void *field = field_of(query);

	return give(query, query->entry->type == CTL_LONG ? *(long long *)field :
							    READ_ONCE(*(int *)field));
}

static int set_field(const struct query *query)
{
	if (query->entry->type == CTL_LONG)
		*(long long *)field_of(query) = given(query);
	else
		WRITE_ONCE(*(int *)field_of(query), given(query));
	return 0;
}

static int set_between(const struct query *query, long long least, long long most)
{
	return given(query) < least || given(query) > most ? out_of_range(query) : set_field(query);
}

static int set_cache_size(const struct query *query)
{
	return set_between(query, 0, PMEMOBJ_MAX_ALLOC_SIZE);
}

static int set_granularity(const struct query *query)
{
	return set_between(query, given(query) ? PMEMOBJ_MIN_PART : 0, INT64_MAX);
}

static int set_stats(const struct query *query)
{
	return set_between(query, 0, POBJ_STATS_DISABLED);
}

static int set_assignment(const struct query *query)
{
	return set_between(query, 0, POBJ_ARENAS_ASSIGNMENT_GLOBAL);
}

static int get_default_arenas(const struct query *query)
{
	return give(query, default_arenas());
}

static int set_default_arenas(const struct query *query)
{
	return set_between(query, 1, MAX_ARENAS);
}

static int set_max_arenas(const struct query *query)
{
	return set_between(query, query->pool->settings.arenas, INT32_MAX);
}

/* For the names that libpmemobj has deprecated. */
static int ignore(const struct query *query __always_unused)
{
	return 0;
}

static int refuse(const struct query *query)
{
	return pm_fail(-ENOTSUP,
		       "libnearpm-pmemobj does not offer %s: a pool is one file with one arena",
		       query->name);
}

static bool is_arena(const struct settings *settings, unsigned long id)
{
	return id && id <= settings->arenas;
}

static bool is_automatic(const struct settings *settings, unsigned int id)
{
	return !(settings->manual_arenas[id / 8] >> id % 8 & 1);
}

static void make_automatic(struct settings *settings, unsigned int id, bool automatic)
{
	if (automatic != is_automatic(settings, id))
		settings->manual_arenas[id / 8] ^= 1 << id % 8;
}

static unsigned int count_automatic(const struct settings *settings)
{
	unsigned int count = 0;

	for (unsigned int id = 1; id <= settings->arenas; id++)
		count += is_automatic(settings, id);
	return count;
}

static int get_automatic_count(const struct query *query)
{
	return give(query, count_automatic(&query->pool->settings));
}

static int get_automatic(const struct query *query)
{
	const struct settings *settings = &query->pool->settings;

	return is_arena(settings, query->index) ?
		       give(query, is_automatic(settings, query->index)) :
		       pm_fail(-ERANGE, "there is no arena %lu", query->index);
}

static int set_automatic(const struct query *query)
{
	struct settings *settings = &query->pool->settings;

	if (!is_arena(settings, query->index))
		return pm_fail(-ERANGE, "there is no arena %lu", query->index);
	if (given(query) != 0 && given(query) != 1)
		return out_of_range(query);
	if (!given(query) && is_automatic(settings, query->index) && count_automatic(settings) == 1)
		return pm_fail(-EINVAL, "at least one automatic arena must exist");
	make_automatic(settings, query->index, given(query));
	return 0;
}

static int create_arena(const struct query *query)
{
	struct settings *settings = &query->pool->settings;

	if (settings->arenas >= min_t(unsigned int, settings->max_arenas, MAX_ARENAS))
		return pm_fail(-ENOMEM, "the pool has as many arenas as heap.narenas.max allows");
	WRITE_ONCE(settings->arenas, settings->arenas + 1);
	make_automatic(settings, settings->arenas, false);
	return give(query, settings->arenas);
}

static int get_own_arena(const struct query *query)
{
	unsigned int id = 1;

	while (!is_automatic(&query->pool->settings, id))
		id++;
	return give(query, own_arena.run == query->pool->run ? own_arena.id : id);
}

static int set_own_arena(const struct query *query)
{
	if (!is_arena(&query->pool->settings, given(query)))
		return pm_fail(-ERANGE, "there is no arena %lld", given(query));
	own_arena.run = query->pool->run;
	own_arena.id = given(query);
	return 0;
}

static int check_class_id(unsigned long id)
{
	return id < CLASS_IDS ? 0 : pm_fail(-ERANGE, "class id outside of the allowed range");
}

static int get_class(const struct query *query)
{
	int err = check_class_id(query->index);

	if (!err && !object_class(query->pool, query->index, query->argument))
		return pm_fail(-ENOENT, "class with the given id does not exist");
	return err;
}

static int add_class(const struct query *query, unsigned int id)
{
	struct pobj_alloc_class_desc *class = query->argument,
				     *kept = &query->pool->settings.classes[id];

	if (!class->unit_size || class->unit_size > PMEMOBJ_MAX_ALLOC_SIZE ||
	    !class->units_per_block || (unsigned int)class->header_type >= MAX_POBJ_HEADER_TYPES)
		return pm_fail(-EINVAL, "the class has an invalid size, count or type of header");
	if (class->alignment &&
	    (class->alignment & (class->alignment - 1) || class->unit_size % class->alignment ||
	     class->alignment > MAX_ALIGNMENT))
		return pm_fail(
			-EINVAL,
			"a class's alignment is a power of two, up to 2 MiB, that divides its unit size");
	class->class_id = id;
	kept->class_id = id;
	kept->alignment = class->alignment;
	kept->units_per_block = class->units_per_block;
	kept->header_type = class->header_type;
	smp_store_release(&kept->unit_size, class->unit_size);
	return 0;
}

static int set_class(const struct query *query)
{
	struct pobj_alloc_class_desc class;
	int err = check_class_id(query->index);

	if (!err && object_class(query->pool, query->index, &class))
		return pm_fail(-EEXIST, "attempted to overwrite an allocation class");
	return err ?: add_class(query, query->index);
}

static int new_class(const struct query *query)
{
	for (unsigned int id = FIRST_USER_CLASS; id < CLASS_IDS; id++)
		if (!query->pool->settings.classes[id].unit_size)
			return add_class(query, id);
	return pm_fail(-EINVAL, "no available free allocation class identifier");
}

/* These are counted when they are asked for, so they are right whether or not they were enabled. */
static int get_usage(const struct query *query)
{
	struct usage usage;
	int err = space_count(&query->pool->heap->space, &usage);

	return err ?: give(query, *(u64 *)((char *)&usage + query->entry->field));
}

#define GLOBAL(member) offsetof(struct global_settings, member), true
#define OF_POOL(member) offsetof(struct settings, member), false
#define USAGE(member) offsetof(struct usage, member), false
#define COMPUTED 0, false

static const struct ctl_entry entries[] = {
	{ "prefault.at_create", CTL_BOOLEAN, { get_field, set_field }, GLOBAL(prefault_at_create) },
	{ "prefault.at_open", CTL_BOOLEAN, { get_field, set_field }, GLOBAL(prefault_at_open) },
	{ "sds.at_create", CTL_BOOLEAN, { get_field, set_field }, GLOBAL(sds_at_create) },
	{ "fallocate.at_create",
	  CTL_BOOLEAN,
	  { get_field, set_field },
	  GLOBAL(fallocate_at_create) },
	{ "copy_on_write.at_open", CTL_BOOLEAN, { get_field, set_field }, GLOBAL(copy_on_write) },
	{ "heap.arenas_assignment_type",
	  CTL_ASSIGNMENT,
	  { get_field, set_assignment },
	  GLOBAL(arenas_assignment) },
	{ "heap.arenas_default_max",
	  CTL_INT,
	  { get_default_arenas, set_default_arenas },
	  GLOBAL(default_arenas) },
	{ "tx.debug.skip_expensive_checks",
	  CTL_BOOLEAN,
	  { get_field, set_field },
	  OF_POOL(skip_expensive_checks) },
	{ "tx.debug.verify_user_buffers",
	  CTL_BOOLEAN,
	  { get_field, set_field },
	  OF_POOL(verify_user_buffers) },
	{ "tx.cache.size", CTL_LONG, { get_field, set_cache_size }, OF_POOL(cache_size) },
	{ "tx.cache.threshold", CTL_LONG, { ignore, ignore }, COMPUTED },
	{ "tx.post_commit.queue_depth", CTL_INT, { ignore, ignore }, COMPUTED },
	{ "tx.post_commit.worker", CTL_NONE, { ignore }, COMPUTED },
	{ "tx.post_commit.stop", CTL_NONE, { ignore }, COMPUTED },
	{ "heap.narenas.automatic", CTL_INT, { get_automatic_count }, COMPUTED },
	{ "heap.narenas.total", CTL_INT, { get_field }, OF_POOL(arenas) },
	{ "heap.narenas.max", CTL_INT, { get_field, set_max_arenas }, OF_POOL(max_arenas) },
	{ "heap.arena.create", CTL_INT, { [CTL_EXEC] = create_arena }, COMPUTED },
	{ "heap.arena.#.automatic", CTL_BOOLEAN, { get_automatic, set_automatic }, COMPUTED },
	{ "heap.arena.#.size", CTL_LONG, { refuse }, COMPUTED },
	{ "heap.thread.arena_id", CTL_INT, { get_own_arena, set_own_arena }, COMPUTED },
	{ "heap.alloc_class.#.desc", CTL_CLASS, { get_class, set_class }, COMPUTED },
	{ "heap.alloc_class.new.desc", CTL_CLASS, { [CTL_SET] = new_class }, COMPUTED },
	{ "heap.size.granularity", CTL_LONG, { get_field, set_granularity }, OF_POOL(granularity) },
	{ "heap.size.extend", CTL_LONG, { [CTL_EXEC] = refuse }, COMPUTED },
	{ "stats.enabled", CTL_STATS, { get_field, set_stats }, OF_POOL(stats) },
	{ "stats.heap.curr_allocated", CTL_LONG, { get_usage }, USAGE(bytes) },
	{ "stats.heap.run_allocated", CTL_LONG, { get_usage }, USAGE(bytes_in_slabs) },
	{ "stats.heap.run_active", CTL_LONG, { get_usage }, USAGE(bytes_of_slabs) },
	{ "debug.heap.alloc_pattern", CTL_INT, { get_field, set_field }, OF_POOL(alloc_pattern) },
};

static bool matches(const char *pattern, const char *name, unsigned long *index)
{
	for (; *pattern; pattern++) {
		char *end;

		if (*pattern == '#' && isdigit((unsigned char)*name)) {
			*index = strtoul(name, &end, 0);
			name = end;
		} else if (*pattern == '#' || *pattern != tolower((unsigned char)*name++)) {
			return false;
		}
	}
	return !*name;
}

int ctl_find(struct query *query)
{
	if (!query->name)
		return pm_fail(-EINVAL, "invalid query");
	for (query->entry = entries; query->entry < entries + ARRAY_SIZE(entries); query->entry++)
		if (matches(query->entry->name, query->name, &query->index))
			return 0;
	return pm_fail(-EINVAL, "invalid query entry point %s", query->name);
}

int ctl_serve(const struct query *query, enum ctl_verb verb)
{
	static const char *const done[] = { "read", "written", "run" };
	const struct ctl_entry *entry = query->entry;
	int err;

	if (!entry->serve[verb])
		return pm_fail(-EINVAL, "invalid query entry point %s: it cannot be %s",
			       query->name, done[verb]);
	if (!query->argument)
		return pm_fail(-EINVAL, "%s needs an argument", query->name);
	if (entry->is_global)
		return entry->serve[verb](query);
	if (!query->pool)
		return pm_fail(-EINVAL, "invalid query entry point %s: it needs a pool",
			       query->name);
	pthread_mutex_lock(&query->pool->settings.lock);
	err = entry->serve[verb](query);
	pthread_mutex_unlock(&query->pool->settings.lock);
	return err;
}
