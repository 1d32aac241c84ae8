# SPDX-License-Identifier: MIT
# The heap and the benchmark's workloads: against their references, and under power cuts.
# shellcheck shell=bash disable=SC2016 # the explorer's shell expands its commands
. "$(dirname "$0")/../guest/harness.sh"

export PATH=$NVDC_BUILD/bin:$NVDC_BUILD/tests/guest:$PATH
SANITIZED=$NVDC_BUILD/tests/nearpm-bench
MAPS=(btree bplustree rbtree skiplist hashmap)
# A soak sets this.
IMAGES=${EXPLORE_IMAGES:-100}

test_workloads_match_their_references() {
	local workload store seed=0

	for workload in "${MAPS[@]}" ycsb tpcc tatp list bst swap; do
		for store in logging checkpointing shadow; do
			"$SANITIZED" --ops 1500 --seed $((++seed)) run "$workload" $store
		done
	done
	for workload in list bst swap; do
		"$SANITIZED" --ops 200 run $workload each
		"$SANITIZED" --ops 200 run $workload random
	done
	nearpm-bench --ops 1500 run btree libpmemobj
}

test_overlapped_checkpoints_restore_their_range() {
	nearpm-bench --percent 1 --out . overlap
	assert_eq "$(jq '.rows | length' overlap.json)" 4 "the sizes of range"
}

test_lost_output_is_an_error() {
	local tool

	for tool in nvdcctl nearpm-explore nearpm-bench gpm-bench nvdc-bench; do
		! "$tool" --help >/dev/full 2>said || fail "$tool did not notice"
		grep 'cannot write the output' said
	done
}

test_subcommands_are_the_named_programs() {
	assert_eq "$(nvdc-bench nearpm --help)" "$(nearpm-bench --help)" nearpm
	assert_eq "$(nvdc-bench gpm --quick --host bytes)" "$(gpm-bench --quick --host bytes)" gpm
	assert_eq "$(nvdc-bench device pram)" "$(nvdc-bench pram)" device
}

test_closed_output_stays_out_of_the_results() {
	! gpm-bench --quick --host --out . bytes >&- || fail "it did not notice"
	assert_eq "$(cat ./*.json | head -c 9)" '{"title":' "the start of the results"
}

test_heap_survives_power_cuts() {
	local device

	for device in cpu embedded,devices=2,offload=0; do
		NEARPM_DEVICE=$device nearpm-explore --images $((2 * IMAGES)) --setup 'heap-work 0 setup' \
			--workload 'heap-work 60 run' --check 'heap-work 0 check'
		NEARPM_DEVICE=$device nearpm-explore --images "$IMAGES" --setup 'heap-work 0 setup grow' \
			--workload 'heap-work 6 run grow' --check 'heap-work 0 check grow'
	done
}

# explore_map MAP STORE
explore_map() {
	local run="nearpm-bench --ops 60 run $1 $2"

	nearpm-explore --images "$IMAGES" --setup "$run setup" --workload "$run work" --check "$run check"
}

test_maps_survive_power_cuts() {
	local map

	for map in "${MAPS[@]}"; do
		explore_map "$map" logging
	done
	explore_map rbtree checkpointing
	explore_map bplustree shadow
}

test_checker_notices_a_lost_operation() {
	export NVDC_DIR=$PWD
	nearpm-bench --ops 60 run btree logging setup
	nearpm-bench --ops 60 run btree logging check </dev/null
	! nearpm-bench --ops 60 run btree logging check <<<1 || fail "an empty map passed for one with a key"
}

test_tables_are_labelled_json() {
	"$SANITIZED" --percent 1 --out . model polb >/dev/null
	assert_eq "$(jq -r .basis ./*.json | uniq)" modelled basis
	# The fit must give back the two points that it was fitted to.
	assert_eq "$(jq -c '[.rows[0, -1].model]' copy.json)" '[1.13,5.57]' "the copy's speed-ups"
	! nearpm-bench model typo 2>said || fail "an unknown experiment was run"
	grep "unknown experiment 'typo'" said
}

run_tests
