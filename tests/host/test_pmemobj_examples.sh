# SPDX-License-Identifier: MIT
# PMDK's example programs, unchanged, on libnearpm-pmemobj.so: their output, kills and power cuts.
# shellcheck shell=bash disable=SC2016 # the explorer's shell expands its commands
. "$(dirname "$0")/../guest/harness.sh"
# shellcheck source=tests/harness/pmemobj.sh
. "$NVDC_ROOT/tests/harness/pmemobj.sh"

DRIVER=$PMDK_PROGRAMS/pmemobj-maps

example() {
	"$PMDK_PROGRAMS/$1" "${@:2}"
}

use_mapcli() {
	{
		echo n 300
		seq -f 'i %g' 100
		seq -f 'r %g' 1 3 100
		echo p
	} | example map/mapcli "$1" pool 7
	seq -f 'c %g' 100 | example map/mapcli "$1" pool 7
}

test_mapcli_prints_the_same() {
	local map

	need_examples
	for map in "${MAPS[@]}"; do
		# mapcli gives each key a null value, on which ctree crashes with PMDK's library.
		[[ $map == ctree ]] || same_on_both use_mapcli "$map"
	done
}

use_strings() {
	local store

	for store in string_store{,_tx,_tx_type}; do
		example "$store/writer" "$store" <<<hello
		example "$store/reader" "$store"
	done
}

use_containers() {
	local key

	for key in 5 2 9; do
		example btree tree i $key "value $key"
		example lists lists 1 foo $key
		example linkedlist/fifo fifo insert $key
	done
	example btree tree p
	example btree tree f 9
	example lists lists 1 foo print
	example linkedlist/fifo fifo remove
	example linkedlist/fifo fifo print
	example libart/arttree -m i first:1 art
	example libart/arttree -m i fir:2 art
	example libart/arttree -m s first art | sed 's/0x[0-9a-f]*//g'
	example slab_allocator/main slabs
	example slab_allocator/main slabs
	example map/data_store btree store 100
}

use_queue() {
	truncate -s 8M queue
	"$PMDK_PROGRAMS/pmemobj-calls" create queue queue
	example queue/queue queue new 2
	example queue/queue queue enqueue one
	example queue/queue queue enqueue two
	example queue/queue queue dequeue
	example queue/queue queue enqueue three
	example queue/queue queue show
}

use_logs() {
	local log

	for log in obj_pmemlog{,_macros,_minimal,_simple}; do
		example "pmemlog/$log" c log a:one v:two:three
		example "pmemlog/$log" o log a:four w:0 t r t
		rm log
	done
	example pmemblk/obj_pmemblk c blocks 512 w:3:three w:4:four z:4
	example pmemblk/obj_pmemblk o blocks 512 r:3 r:4 n
}

use_sums() {
	example pi pi calc 4 10000
	example pi pi print
	# It seeds itself from the clock.
	example buffons_needle_problem needle 20000 | awk '{ print ($1 > 2.9 && $1 < 3.4) }'
}

test_other_examples_print_the_same() {
	local use

	need_examples
	for use in use_{strings,containers,queue,sums}; do
		same_on_both "$use"
	done
}

test_logs_and_blocks_print_the_same() {
	need_examples
	[[ -d $PMDK_PROGRAMS/pmemlog && -d $PMDK_PROGRAMS/pmemblk ]] || skip "there is no libpmemlog.h or libpmemblk.h"
	same_on_both use_logs
}

test_maps_survive_kills() {
	local map

	need_examples
	for map in "${MAPS[@]}"; do
		on_shim "$DRIVER" "$map" pool setup 0
		kill_often "$DRIVER" "$map" pool
		rm pool
	done
}

test_maps_survive_power_cuts() {
	local map turn=$FIRST_SEED

	need_examples
	for map in "${MAPS[@]}"; do
		NEARPM_DEVICE=${DEVICES[turn++ % 2 * 3]} explore_on_shim "pmemobj-maps $map pool setup 150" \
			"pmemobj-maps $map pool work 150 $((154 + IMAGES / 20))" \
			"pmemobj-maps $map pool check 150"
	done
}

# Its tasks move from one atomic list to another, and each must end up done once, and right.
test_pi_survives_power_cuts() {
	need_examples
	example pi reference calc 3 3000
	example pi reference 'done' | sort >tasks
	TASKS=$PWD/tasks explore_on_shim 'pi pool print' 'pi pool calc 3 3000' \
		'pi pool finish && test -z "$(pi pool todo; pi pool done | sort | comm -23 - "$TASKS")"'
}

test_benchmark_has_every_map() {
	need_examples
	"$NVDC_BUILD/bin/nearpm-bench" --percent 1 --dir . --out . pmemobj
	assert_eq "$(sed 1,2d nearpm-pmemobj.dat | cut -f 1 | xargs)" "${MAPS[*]} geometric mean" rows
}

run_tests
