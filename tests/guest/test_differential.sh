#!/bin/bash
# SPDX-License-Identifier: MIT
# Random file operations, short buffers and signals, checked against a model of what each
# file may contain. /dev/pmem0 takes the same steps, which shows that the model is fair.
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

DIFFERENTIAL=$NVDC_BUILD/tests/guest/differential
# A soak sets these. Further seeds follow the first until the time is up.
FIRST_SEED=${DIFFERENTIAL_SEED:-1} DIFFERENTIAL_SECONDS=${DIFFERENTIAL_SECONDS:-0}

# run_seed DEVICE xfs|ext4 SEED OPTION...: on a new file system, which is checked afterwards.
run_seed() {
	local skipped=reflink,unshare killed unfinished

	if [[ $2 == ext4 ]]; then
		mkfs.ext4 -qF -b 4096 "$1" 64M
	elif [[ $(uname -r) == 6.1.* ]]; then
		# This kernel gives wrong data from shared blocks, on any DAX device.
		mkfs.xfs -qf -m reflink=0 "$1"
	else
		# Two more faults of XFS on any DAX device, when a write over shared blocks stops
		# early: the rest of its last page is not initialised, and nor are blocks that
		# were reserved ahead for copy on write.
		mkfs.xfs -qf -d cowextsize=1 "$1"
		skipped=mid-page
		[[ $(uname -r) != 7.* ]] || allow_warning 'fs/dax.c:[0-9]+ at dax_disassociate_entry'
	fi
	mkdir -p "$MNT"
	mount -o dax=always "$1" "$MNT"
	"$DIFFERENTIAL" --device "$1" --type "$2" --seed "$3" --skip $skipped "${@:4}" "$MNT" >counts
	umount "$MNT"
	case $2 in
	xfs) xfs_repair -n "$1" &>report ;;
	ext4) e2fsck -fn "$1" &>report ;;
	esac || fail "seed $3 damaged the $2 file system: $(<report)"

	read -r _ _ _ _ _ _ _ killed _ unfinished <counts
	assert_ge "$killed" 10 "steps that were killed"
	assert_ge "$unfinished" 1 "steps that a kill left unfinished"
}

# run_seeds DEVICE xfs|ext4 OPTION...
run_seeds() {
	local seed=$FIRST_SEED end=$((SECONDS + DIFFERENTIAL_SECONDS))

	time_limit $((DIFFERENTIAL_SECONDS + TEST_TIMEOUT))
	run_seed "$1" "$2" "$seed" "${@:3}"
	while ((SECONDS < end)); do
		run_seed "$1" "$2" $((++seed)) "${@:3}"
	done
	((DIFFERENTIAL_SECONDS == 0)) || note "seeds $FIRST_SEED to $seed"
}

# on_nvdc xfs|ext4 PROFILE OPTION...
on_nvdc() {
	load_nvdc cache_size=2M capacity=320M profile="$2"
	run_seeds "$DEV" "$1" "${@:3}"
	assert_ge "$(stat_of evictions)" 2000 evictions
	assert_ge "$(stat_of revocations)" 50 revocations
}

test_xfs() {
	on_nvdc xfs none --steps 1000
}

test_ext4() {
	on_nvdc ext4 none --steps 500
}

test_xfs_with_misses_that_queue() {
	on_nvdc xfs ideal --steps 400 --rivals
}

test_ext4_with_misses_that_queue() {
	on_nvdc ext4 ideal --steps 600 --rivals
}

test_xfs_on_pmem() {
	run_seeds /dev/pmem0 xfs --steps 500
}

test_ext4_on_pmem() {
	run_seeds /dev/pmem0 ext4 --steps 500
}

run_tests
