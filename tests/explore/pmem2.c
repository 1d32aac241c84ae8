// SPDX-License-Identifier: MIT
/* A record through libpmem2, whose copy is not waited for unless the argument is "right". */
#include <libpmem2.h>

#include "record.h"

int main(int argc, char **argv)
{
	bool right = argc > 1 && !strcmp(argv[1], "right");
	const long data[64] = { DATA };
	struct pmem2_config *config;
	struct pmem2_source *source;
	struct record *record;
	struct pmem2_map *map;

	must(!pmem2_config_new(&config) && !pmem2_source_from_fd(&source, open_file("file", 0)) &&
	     !pmem2_config_set_required_store_granularity(config, PMEM2_GRANULARITY_PAGE) &&
	     !pmem2_map_new(&map, config, source));
	record = pmem2_map_get_address(map);
	pmem2_get_memcpy_fn(map)((void *)&record->data, data, sizeof(data),
				 PMEM2_F_MEM_NONTEMPORAL | (right ? 0 : PMEM2_F_MEM_NODRAIN));
	for (int valid = 1; valid >= 0; valid--) {
		record->valid = valid;
		pmem2_get_persist_fn(map)((void *)&record->valid, sizeof(record->valid));
	}
	return 0;
}
