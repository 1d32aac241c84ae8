#!/bin/bash
# SPDX-License-Identifier: MIT
# libgpm on a DAX mount of /dev/nvdc0.
# vm: --cpus 1
# last kernel only
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=tests/harness/gpm.sh
. "$NVDC_ROOT/tests/harness/gpm.sh"

test_examples_and_units_on_dax() {
	local example phase

	load_nvdc profile=none cache_size=2M capacity=512M
	make_fs xfs
	for example in kvs prefix bfs; do
		kill_example $example 1 "$MNT" --blocks 4 --threads 32 --steps 4
	done
	# Its two copies are larger than the cache.
	reset_stats
	kill_example stencil 1 "$MNT" --blocks 40 --threads 32 --steps 3
	assert_ge "$(stat_of evictions)" 100 evictions

	export NVDC_DIR=$MNT NEARPM_DEVICE=/dev/nearpm0
	for phase in setup run; do
		"$NVDC_BUILD/tests/guest/gpm-work" offload $phase 6 >steps
	done
	check_fs xfs
	mount_fs
	"$NVDC_BUILD/tests/guest/gpm-work" offload check 6 <steps
}

run_tests
