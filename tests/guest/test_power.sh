#!/bin/bash
# SPDX-License-Identifier: MIT
# Power cuts in a running system, and nvdc-crash-test.
# vm: --cpus 1
# last kernel only
# shellcheck source=tests/guest/lib.sh disable=SC2016 # the test's shell expands its commands
. "$(dirname "$0")/lib.sh"
# shellcheck source=tests/guest/refusals.sh
. "$(dirname "$0")/refusals.sh"
# shellcheck source=tests/harness/crash.sh
. "$NVDC_ROOT/tests/harness/crash.sh"

load_media() {
	load_nvdc profile=none cache_size=2M capacity=32M backing="$PWD/media" "$@"
}

test_cut_after_n_commands() {
	noise data 1M
	load_media
	blkdiscard "$DEV"
	reset_stats
	echo 100 >"$SYSFS/power_cut"
	write_direct data 0 bs=4K count=60
	assert_eq "$(setting_of power_cut)" 40 "commands left"
	! write_direct data 0 bs=4K || fail "wrote past the cut"
	assert_eq "$(setting_of power_cut) $(stat_of commands)" "done 100" "power and commands"
	! read_direct 0 4K >/dev/null || fail "read a cached page with the power off"
	! sync "$DEV" || fail "flushed with the power off"

	unload_nvdc
	load_media
	# The hundredth command filled a slot, and the cut came before the write to it.
	read_direct 0 1M | cmp - <(head -c 396K data && head -c 628K /dev/zero)
}

test_cut_takes_mappings_away() {
	local status=0

	allow_warning 'EXT4-fs error'
	load_media
	make_fs ext4
	head -c 8K /dev/zero >"$MNT/file"
	sync -f "$MNT"
	{
		printf '%s\n' 'mmap -rw 0 8k' 'mwrite -S 0x61 0 8k' 'open -f stored'
		until [[ -e stored ]]; do
			sleep 0.05
		done
		echo now >"$SYSFS/power_cut"
		echo 'mwrite -S 0x62 0 8k'
	} | xfs_io "$MNT/file" || status=$?
	assert_eq "$(kill -l $status)" BUS "the writer's end"
	umount "$MNT"
	unload_nvdc
	load_media
	mount_fs
	assert_eq "$(tr -s a <"$MNT/file")" a "the file"
}

# A change of size makes newer kernels forget which of the file's pages are dirty.
test_msync_after_a_change_of_size_survives_a_dead_battery() {
	allow_warning 'EXT4-fs error'
	load_media durability=media battery_percent=0
	make_fs ext4
	head -c 8K /dev/zero >"$MNT/file"
	sync -f "$MNT"
	# The second stores make no fault, and follow a flush. One page is mapped again.
	xfs_io -C "open $MNT/file" -C 'mmap -rw 0 8k' -C 'mwrite -S 0x61 0 8k' \
		-C "open -r $DEV" -C fsync -C 'mwrite -S 0x62 0 8k' \
		-C 'file 0' -C 'truncate 12k' -C 'mread 0 4k' -C 'msync -s 0 8k'
	echo now >"$SYSFS/power_cut"
	umount "$MNT"
	unload_nvdc
	load_media
	mount_fs
	assert_eq "$(head -c 8K "$MNT/file" | tr -s ab)" b "the file"
}

# A revocation takes a page's dirty tag, and often those of its neighbours.
test_msync_after_revocations_survives_a_dead_battery() {
	allow_warning 'EXT4-fs error'
	load_media durability=media battery_percent=0
	make_fs ext4
	head -c 2M /dev/zero >"$MNT/file"
	sync -f "$MNT"
	reset_stats
	# The second stores make no fault, and follow a flush. The loads then map too many slots.
	xfs_io -C "open $MNT/file" -C 'mmap -rw 0 2m' -C 'mwrite -S 0x61 0 1400k' \
		-C "open -r $DEV" -C fsync -C 'mwrite -S 0x62 0 1400k' \
		-C 'file 0' -C 'mread 1400k 200k' -C 'msync -s 0 2m'
	assert_ge "$(stat_of revocations)" 16 revocations
	echo now >"$SYSFS/power_cut"
	umount "$MNT"
	unload_nvdc
	load_media
	mount_fs
	assert_eq "$(head -c 1400K "$MNT/file" | tr -s ab)" b "the file"
}

# survivors SEED: prints the device after a cut with half a battery.
survivors() {
	rm -f media
	load_media battery_percent=50 battery_seed="$1"
	write_direct data 0
	echo now >"$SYSFS/power_cut"
	unload_nvdc
	load_media
	assert_eq "$(setting_of unsafe_shutdowns)" 1 "unsafe shutdowns"
	read_direct 0 1M
	unload_nvdc
}

test_failing_battery_saves_a_seeded_subset() {
	head -c 1M /dev/zero | tr '\0' x >data
	survivors 1 >first
	survivors 1 | cmp - first
	! survivors 2 | cmp --quiet - first || fail "the seed makes no difference"
	assert_ge "$(tr -d '\0' <first | wc -c)" $((96 * 4096)) "bytes saved"
	assert_le "$(tr -d '\0' <first | wc -c)" $((160 * 4096)) "bytes saved"
}

test_unload_needs_no_battery() {
	noise data 1M
	load_media battery_percent=0
	write_direct data 0
	unload_nvdc
	load_media
	read_direct 0 1M | cmp - data
}

test_bad_cuts_are_refused() {
	refused EINVAL 'power_cut would lose media that is in RAM; load with backing' power_cut=5
	refused EINVAL 'power_cut takes a number' power_cut=0 backing="$PWD/media"
	refused EINVAL 'power_cut_mode is unknown; use' power_cut_mode=off
	refused EINVAL 'battery_percent must be .* 0 to 100' battery_percent=101
	load_nvdc
	! echo now >"$SYSFS/power_cut" || fail "cut the power to media in RAM"
	assert_eq "$(setting_of power_cut)" never power_cut
}

test_map_sync_needs_the_battery() {
	# The kernel may hand the next load this DAX device again, flags and all.
	load_media
	unload_nvdc
	sleep 0.2
	load_media durability=media
	make_fs ext4
	xfs_io -f -c 'truncate 4k' "$MNT/file"
	[[ $(xfs_io -c 'mmap -S -rw 0 4k' "$MNT/file" 2>&1) == *'not supported'* ]] ||
		fail "MAP_SYNC was not refused"
}

test_acknowledged_writes_survive_on_xfs() {
	# How XFS shuts down if the cut fails the zeroing of a block that it is allocating.
	allow_warning 'Internal error xfs_trans_cancel|Corruption of in-memory data.*xfs_trans_cancel'
	crash_test --here --cuts 2 --span 6000 \
		--param merge_commands=1 --param prefetch_pages=8 --param dirty_percent=50
}

test_flushed_writes_survive_a_dead_battery() {
	# ext4 complains of whatever the cut interrupts. e2fsck judges the result.
	allow_warning 'EXT4-fs error'
	crash_test --here --cuts 2 --span 6000 --fs ext4 --capacity 64M --battery 0 --param durability=media
}

test_crash_test_finds_a_missing_flush() {
	local status=0

	"$NVDC_ROOT/tools/crash/nvdc-crash-test" --here --fs none --capacity 8M --cuts 1 --seed 7 \
		--battery 0 --param durability=media \
		--workload 'yes | dd of="$NVDC_DIR" bs=4k count=1 seek=99 oflag=direct && echo written' \
		--span 1000 --check '! grep -q written || grep -qa y "$NVDC_DIR"' >report || status=$?
	cat report
	assert_eq $status 1 status
	grep -q '^FAIL  seed 7,.* --seed 7 --cuts 1 --span 1000$' report
}

test_crash_test_goes_on_after_a_failed_check() {
	"$NVDC_ROOT/tools/crash/nvdc-crash-test" --here --fs ext4 --capacity 8M --cuts 2 --span 1000 \
		--workload true --check false >report || true
	assert_eq "$(tail -n 1 report)" '2 power cuts, 2 failed'
}

test_crash_test_fails_with_its_workload() {
	! "$NVDC_ROOT/tools/crash/nvdc-crash-test" --here --fs none --cuts 1 --span 9 \
		--workload 'exit 3' --check true >report || fail "it passed"
	grep 'the workload ended with status 3' report
}

run_tests
