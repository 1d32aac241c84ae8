#!/bin/bash
# SPDX-License-Identifier: MIT
# Races whose windows are too narrow to meet by chance. stall.ko holds each one open.
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

STALL_KO=${NVDC_KO%/*}/stall/stall.ko
readonly ARMED=0 STALLING=1 OVER=2

# stall_in FUNCTION MILLISECONDS: stops the next CPU that enters that function of the driver.
stall_in() {
	[[ -e $STALL_KO ]] || skip "there is no stall.ko; make test-guest builds it"
	[[ -d /sys/kernel/debug/kprobes ]] || skip "this kernel has no kprobes"
	(($(nproc) > 1)) || skip "it needs two CPUs"
	# A test that timed out has left it loaded.
	[[ ! -d /sys/module/stall ]] || rmmod stall
	trap 'rmmod stall' EXIT
	insmod "$STALL_KO" function="nvdc:$1" ms="$2" || fail "could not put a probe on $1()"
}

# stall_is STATE. It starts no process, since that may need the CPU that is stopped.
stall_is() {
	local state

	read -r state </sys/module/stall/parameters/state
	((state == $1))
}

# The cut's worker walks the slots. Unless the unload waits for it, they are gone: an oops.
test_unload_waits_for_a_cut_that_a_prefetch_makes() {
	load_nvdc profile=ideal cache_size=2M capacity=32M backing="$PWD/media"
	stall_in black_out 1000
	# Each command takes 47 ms, so the 32 prefetches outlast the start of the unload.
	echo 2000 >"$SYSFS/time_scale"
	echo 32 >"$SYSFS/prefetch_pages"
	# The cut comes with the last of them.
	echo $((2 + 32)) >"$SYSFS/power_cut"
	dd if="$DEV" of=/dev/null iflag=direct bs=4K skip=1000 count=2 status=none
	assert_eq "$(stat_of prefetches)" 32 prefetches
	stall_is $ARMED || skip "this machine is too slow: the cut came before the unload"
	unload_nvdc
	stall_is $OVER || fail "the unload did not wait for the cut"
}

# One task has cleared the page's dirty tag, and is stopped before it reports the page.
# An msync then finds no tag, and has only its flush to save the stores.
test_msync_waits_for_the_report_of_a_dirty_page() {
	local media=(profile=none cache_size=2M capacity=32M backing="$PWD/media" durability=media)
	local writer writer_pid

	allow_warning 'EXT4-fs error'
	load_nvdc "${media[@]}" battery_percent=0
	make_fs ext4
	head -c 4K /dev/zero >"$MNT/file"
	# Neither the journal's timer nor the zeroing of inode tables may flush in msync's place.
	mount -o remount,commit=600,noinit_itable "$MNT"
	sync -f "$MNT"
	stall_in on_writeback 1000

	taskset -cp 1 $BASHPID >/dev/null
	# The second stores make no fault and follow a flush, so only the tag stands for them.
	exec {writer}> >(xfs_io "$MNT/file")
	writer_pid=$!
	printf '%s\n' 'mmap -rw 0 4k' 'mwrite -S 0x61 0 4k' "open -r $DEV" fsync \
		'mwrite -S 0x62 0 4k' 'open -f stored' >&$writer
	until [[ -e stored ]]; do
		sleep 0.05
	done

	# This collects the tag, and sends no flush.
	taskset -c 0 filefrag -s "$MNT/file" {writer}>&- &
	while stall_is $ARMED; do :; done
	stall_is $STALLING || skip "this machine is too slow: the stall ended unseen"
	echo 'msync -s 0 4k' >&$writer
	exec {writer}>&-
	wait $writer_pid
	echo now >"$SYSFS/power_cut"
	wait
	taskset -cp 0,1 $BASHPID >/dev/null

	umount "$MNT"
	unload_nvdc
	load_nvdc "${media[@]}"
	mount_fs
	assert_eq "$(tr -s ab <"$MNT/file")" b "the file"
}

run_tests
