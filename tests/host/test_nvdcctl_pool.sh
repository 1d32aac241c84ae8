# SPDX-License-Identifier: MIT
# nvdcctl pool: it sees what recovery would, and never writes.
# shellcheck shell=bash
. "$(dirname "$0")/../guest/harness.sh"

export NEARPM_DEVICE=cpu

pool() {
	"$NVDC_BUILD/tests/nvdcctl" pool "$@"
}

bank() {
	"$NVDC_BUILD/examples/bank" "$@"
}

# refuses REGEX FILE
refuses() {
	! pool check "$2" 2>error || fail "$2 passed"
	grep -qE -- "^nvdcctl: .*$1" error || fail "expected '$1' in: $(<error)"
	! pool check "$2" --json >result || fail "$2 passed as JSON"
	jq -e --arg why "$1" '.passed == false and (.problem | test($why))' result
}

test_a_crashed_pool_is_left_for_its_owner() {
	bank bank init
	! bank bank crash || fail "the example did not crash"
	cp bank before
	assert_eq "$(pool info bank --json | jq -c '[.kind, .to_roll_back, .to_replay]')" '["pool",1,0]'
	pool check bank
	cmp bank before
	bank bank check
	assert_eq "$(pool check bank --json | jq -c '[.passed, .to_roll_back]')" '[true,0]'
}

test_a_heap_shows_its_objects() {
	xz -dc "$NVDC_ROOT/tests/lib/samples/heap-v1.xz" >heap
	pool info heap --json | jq -e '.kind == "heap" and .objects > 1 and .used < .data_size'
}

test_a_heap_with_a_damaged_record_is_refused() {
	local at root=16384

	xz -dc "$NVDC_ROOT/tests/lib/samples/heap-v2.xz" >heap
	assert_eq "$(pool check heap --json | jq -c '[.passed, .to_roll_back]')" '[true,1]'
	# The root's offset, its size, and the word of the last unit, which is free.
	for at in $((root + 1)) $((root + 8)) $((root + 64 + 8 * 109)); do
		cp heap damaged
		printf x | dd of=damaged bs=1 seek=$at conv=notrunc status=none
		refuses 'heap 2 is damaged' damaged
	done
}

test_bad_files_are_refused_by_name() {
	bank bank init
	head -c 1M bank >short
	cp bank damaged
	printf x | dd of=damaged bs=1 seek=20 conv=notrunc status=none
	seq 5000 >foreign
	mkfifo fifo
	refuses 'short.*truncated' short
	refuses 'damaged.*damaged' damaged
	refuses 'foreign is not a' foreign
	refuses 'fifo is not a regular file' fifo
	refuses 'cannot open absent' absent
	exec 5<bank && flock 5
	refuses 'bank is already open' bank
}

run_tests
