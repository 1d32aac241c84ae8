# SPDX-License-Identifier: MIT
# Running programs that were built for libpmemobj, on it and on libnearpm-pmemobj.so.
# shellcheck shell=bash disable=SC2034 # for the tests

SHIM=${SHIM:-$NVDC_BUILD/lib/libnearpm-pmemobj.so}
PMDK_PROGRAMS=$NVDC_BUILD/tests/pmemobj
MAPS=(btree ctree rbtree rtree skiplist hashmap_atomic hashmap_rp hashmap_tx)
DEVICES=(cpu embedded "embedded,offload=0" "embedded,devices=2,offload=0")
# A soak sets these.
FIRST_SEED=${FIRST_SEED:-1} SEEDS=${SEEDS:-1} KILLS=${KILLS:-4} IMAGES=${EXPLORE_IMAGES:-20}
export PMEM_IS_PMEM_FORCE=1 NEARPM_DEVICE=cpu

# Pools are made by the hundred, which a disk would slow down.
enter_memory() {
	memory=$(mktemp -d -p /dev/shm)
	trap 'rm -rf "$memory"' EXIT
	cd "$memory" || return
	[[ -f $SHIM ]] || fail "$SHIM has not been built"
}

need_examples() {
	[[ -x $PMDK_PROGRAMS/pmemobj-maps ]] || skip "libpmemobj-dev was installed without its examples in /usr/share/doc"
	enter_memory
}

on_shim() {
	LD_PRELOAD=$SHIM "$@"
}

# same_on_both COMMAND...: each library gets an empty folder. The command must succeed on both.
same_on_both() {
	local status

	mkdir real shim
	(cd real && "$@") >real.txt
	set +e
	(set -e && cd shim && on_shim "$@") >shim.txt
	status=$?
	set -e
	[[ -s real.txt ]] || fail "$* printed nothing"
	diff -u --show-function-line='^#' real.txt shim.txt >difference ||
		fail "$* differs on $NEARPM_DEVICE:"$'\n'"$(head -n 40 difference)"
	assert_eq $status 0 "status of $* on $NEARPM_DEVICE"
	rm -r real shim
}

# kill_often COMMAND...: which has the verbs work and check. Another device recovers the pool.
kill_often() {
	local round steps=0 worker

	RANDOM=$FIRST_SEED
	for ((round = 0; round < KILLS; round++)); do
		: >progress
		LD_PRELOAD=$SHIM NEARPM_DEVICE=${DEVICES[round % 4]} "$@" work "$steps" $((steps + 1000000)) >progress &
		worker=$!
		until (($(wc -l <progress) > 1)); do
			kill -0 $worker
		done
		sleep "0.00$((RANDOM % 5))$((RANDOM % 10))"
		kill -KILL $worker
		wait $worker 2>/dev/null || assert_eq $? 137 "status of $*"
		steps=$(NEARPM_DEVICE=${DEVICES[!(round % 4)]} on_shim "$@" check "$steps" <progress | tail -n 1)
	done
	assert_ge "$steps" 1 "steps of $*"
}

# explore_on_shim SETUP WORKLOAD CHECK
explore_on_shim() {
	# shellcheck disable=SC2016 # the explorer's shell expands it
	local preload='export LD_PRELOAD="$LD_PRELOAD $SHIM"; cd "$NVDC_DIR";'

	SHIM=$SHIM TMPDIR=$PWD PATH=$PMDK_PROGRAMS:$PATH "$NVDC_BUILD/bin/nearpm-explore" --images "$IMAGES" \
		--seed "$FIRST_SEED" --setup "$preload $1" --workload "$preload $2" --check "$preload $3"
}
