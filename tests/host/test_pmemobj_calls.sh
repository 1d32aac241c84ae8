# SPDX-License-Identifier: MIT
# libnearpm-pmemobj.so against PMDK's library: the same calls must get the same answers.
# shellcheck shell=bash
. "$(dirname "$0")/../guest/harness.sh"
# shellcheck source=tests/harness/pmemobj.sh
. "$NVDC_ROOT/tests/harness/pmemobj.sh"

CALLS=$PMDK_PROGRAMS/pmemobj-calls

real_library() {
	ldd "$CALLS" | awk '$1 ~ /^libpmemobj/ { print $3 }'
}

# Each name with its version, and for data its size too.
exports() {
	readelf --wide --dyn-syms "$1" | awk '$7 != "UND" && $8 ~ /pobj_|pmemobj_/ { print $8, $4, $4 == "FUNC" ? "" : $3 }' | sort
}

test_same_symbols() {
	exports "$(real_library)" >real
	assert_ge "$(wc -l <real)" 100 "PMDK's symbols"
	exports "$SHIM" | comm -23 real - >missing
	assert_eq "$(<missing)" "" "missing symbols"
	comm -23 <(cut -d@ -f1 real | sort) <(nm -D "$CALLS" | sed 's/.* //; s/@.*//' | sort) >unused
	assert_eq "$(<unused)" "" "symbols that pmemobj-calls does not use"
}

test_random_sequences() {
	local device seed=$FIRST_SEED left

	enter_memory
	for device in "${DEVICES[@]}"; do
		for ((left = SEEDS; left; left--)); do
			NEARPM_DEVICE=$device same_on_both "$CALLS" random $((seed++)) $((SEEDS > 1 ? 2000 : 800))
		done
	done
}

test_scripted_cases() {
	local device

	enter_memory
	same_on_both "$CALLS" scripts
	for device in "${DEVICES[@]:SEEDS > 1 ? 1 : 3}"; do
		NEARPM_DEVICE=$device same_on_both "$CALLS" scripts threads
		NEARPM_DEVICE=$device same_on_both "$CALLS" scripts large_snapshots
		NEARPM_DEVICE=$device same_on_both "$CALLS" scripts forking
	done
}

test_calls_survive_kills() {
	enter_memory
	KILLS=$((2 * KILLS)) kill_often "$CALLS"
}

test_calls_survive_power_cuts() {
	local device from=$((FIRST_SEED % 100 + 100))

	enter_memory
	for device in "${DEVICES[0]}" "${DEVICES[3]}"; do
		NEARPM_DEVICE=$device IMAGES=$((3 * IMAGES)) explore_on_shim "pmemobj-calls work 0 $from" \
			"pmemobj-calls work $from $((from + 12 + IMAGES / 10))" "pmemobj-calls check $from"
	done
}

test_real_library_is_never_mapped() {
	enter_memory
	truncate -s 8M real shim
	"$CALLS" create real
	"$CALLS" open real >mappings
	grep /libpmemobj.so mappings
	on_shim "$CALLS" create shim
	on_shim "$CALLS" open shim >mappings
	grep "$PWD/shim" mappings
	! grep /libpmemobj.so mappings || fail "PMDK's library is mapped"
}

# assert_refused FILE REGEX: for both opening and creating, with the file left as it was.
assert_refused() {
	local verb status

	cp "$1" before
	for verb in open create; do
		status=0
		on_shim "$CALLS" $verb "$1" >/dev/null 2>said || status=$?
		assert_eq $status 1 "status of $verb on $1"
		grep -iE "$2" said || fail "$verb says of $1: $(<said)"
		cmp before "$1"
	done
}

test_pools_of_pmdk_are_refused() {
	enter_memory
	truncate -s 8M theirs
	"$CALLS" create theirs
	assert_refused theirs 'PMDK|libpmemobj'
	"$CALLS" open theirs >/dev/null

	printf 'PMEMPOOLSET\n16M %s/part\n' "$PWD" >several
	assert_refused several 'pool ?set'
	[[ ! -e part ]] || fail "a part of the set was made"

	# PMDK's library dies of SIGBUS here.
	: >empty
	assert_refused empty EINVAL
}

# In PMDK the two processes give out the same room.
test_child_and_parent_both_allocate() {
	enter_memory
	truncate -s 8M pool
	on_shim "$CALLS" create pool
	on_shim "$CALLS" fork pool | sed 's/.* = //' >results
	assert_eq "$(xargs <results)" "0 the child ended with 0 0 2"
}

# On a disk, where room that is set aside costs no time. PMDK's library gives these lines too.
test_pool_of_16_gib() {
	(($(df --output=avail -BG . | tr -dc 0-9) > 20)) || skip "$PWD has no room for 16 GiB"
	[[ $(stat -f -c %T .) != tmpfs ]] || skip "$PWD is in memory; set TMPDIR"
	on_shim "$CALLS" large pool | sed 's/.* = //' >said
	assert_eq "$(xargs <said)" "0 0 0 -1, errno ENOMEM ends with 1 ends with 11 ends with 21"
}

run_tests
