#!/bin/bash
# SPDX-License-Identifier: MIT
# Media that fails or fills up, a cache with no slot to give, and a machine short of memory.
# vm: --cpus 1
# last kernel only
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=tests/guest/refusals.sh
. "$(dirname "$0")/refusals.sh"

load_small() {
	load_nvdc profile=none cache_size=2M "$@"
}

# fails_with_eio COMMAND...
fails_with_eio() {
	[[ $("$@" 2>&1 >/dev/null) == *'Input/output error'* ]] || fail "no EIO from: $*"
}

# write_until_refused FILE: sets written to the bytes that were acknowledged.
write_until_refused() {
	! dd if="$1" of="$DEV" oflag=direct bs=64K 2>report || fail "every write was taken"
	grep -q 'Input/output error' report || fail "no EIO: $(<report)"
	written=$(awk '/ bytes / { print $1 }' report)
	assert_ge "$written" $((2 << 20)) "bytes written"
}

test_read_errors() {
	local status=0

	noise data 4M
	load_small
	write_direct data 0
	echo ' 10-19, 0x40' >"$SYSFS/fail_reads"
	assert_eq "$(setting_of fail_reads)" 10-19,64-64 fail_reads
	fails_with_eio read_direct 40K 4K
	fails_with_eio read_direct 256K 4K
	read_direct 80K 176K | cmp --bytes=176K --ignore-initial=0:80K - data
	# With delays, the pages of a request are read side by side.
	echo ideal >"$SYSFS/profile"
	fails_with_eio read_direct 256K 1M
	echo none >"$SYSFS/profile"
	! echo 4096 >"$SYSFS/fail_reads" || fail "took a page past the end"
	echo none >"$SYSFS/fail_reads"
	read_direct 0 4M | cmp - data

	make_fs ext4
	cp data "$MNT/file"
	echo all >"$SYSFS/fail_reads"
	fails_with_eio cat "$MNT/file"
	fails_with_eio dd if=data of="$MNT/file" bs=4K count=1 conv=notrunc
	xfs_io -c 'mmap -r 0 4k' -c 'mread 0 4k' "$MNT/file" || status=$?
	assert_eq "$(kill -l $status)" BUS "the reader's end"
	echo none >"$SYSFS/fail_reads"
	cmp data "$MNT/file"
}

test_unwritable_pages_stay_cached() {
	noise data 8M
	load_small
	echo 0-99 >"$SYSFS/fail_writes"
	write_direct data 0
	echo all >"$SYSFS/fail_reads"
	read_direct 0 400K | cmp --bytes=400K - data
	echo none | tee "$SYSFS"/fail_{reads,writes}
	read_direct 0 8M | cmp - data
}

test_unwritable_pages_outlast_merged_commands_prefetch_and_cleaning() {
	noise data 4M
	load_nvdc profile=ideal,cp_depth=8,merge_commands=1,prefetch_pages=8,dirty_percent=10 cache_size=2M
	echo 0-99 >"$SYSFS/fail_writes"
	write_direct data 0
	read_direct 0 4M | cmp - data
	assert_ge "$(stat_of media_errors)" 100 media_errors
	assert_ge "$(stat_of dirty_slots)" 100 dirty_slots
	echo none >"$SYSFS/fail_writes"
	read_direct 8M 4M >/dev/null
	read_direct 0 4M | cmp - data
}

test_unload_saves_pages_that_were_made_to_fail() {
	noise data 4M
	load_small backing="$PWD/media"
	echo all >"$SYSFS/fail_writes"
	write_until_refused data
	unload_nvdc
	load_small backing="$PWD/media"
	read_direct 0 "$written" | cmp --bytes="$written" - data
}

test_full_backing_store() {
	mkdir /mnt/small
	mount -t tmpfs -o size=1M tmpfs /mnt/small
	trap 'rmmod nvdc' EXIT
	noise data 8M
	load_small backing=/mnt/small/media
	write_until_refused data
	read_direct $((written - (1 << 20))) 1M | cmp --bytes=1M --ignore-initial=0:$((written - (1 << 20))) - data

	unload_nvdc
	dmesg | grep -q 'the region keeps the unsaved pages' || fail "the unload did not warn"
	dmesg --clear
	refused ENOSPC 'cannot be written.*nothing is lost' backing=/mnt/small/media
	mount -o remount,size=16M /mnt/small
	load_small backing=/mnt/small/media
	read_direct 0 "$written" | cmp --bytes="$written" - data
}

# set_disk TARGET...
set_disk() {
	dmsetup suspend --nolockfs disk
	dmsetup load disk --table "0 131072 $*"
	dmsetup resume disk
}

# The page cache takes the writes and loses them later, so only the write buffer has them.
load_on_failing_disk() {
	modprobe -a dm-mod dm-flakey
	dmsetup create disk --table '0 131072 linear /dev/vda 0'
	dmsetup mknodes
	trap 'rmmod nvdc' EXIT
	load_small backing=/dev/mapper/disk format=1 memmap_size=16M "$@"
	set_disk flakey /dev/vda 0 0 1000 1 error_writes
}

test_failing_disk() {
	noise data 8M
	load_on_failing_disk
	write_until_refused data
	echo 1 >/proc/sys/vm/drop_caches
	set_disk linear /dev/vda 0
	sleep 0.3
	read_direct 0 "$written" | cmp --bytes="$written" - data
	unload_nvdc
	load_small backing=/dev/mapper/disk
	read_direct 0 "$written" | cmp --bytes="$written" - data
}

test_reads_see_writes_that_the_disk_lost() {
	noise data 64K
	load_on_failing_disk durability=media
	write_direct data 0 bs=64K
	fails_with_eio sync "$DEV"
	read_direct 8M 4M >/dev/null
	echo 1 >/proc/sys/vm/drop_caches
	read_direct 0 64K | cmp - data
	fails_with_eio sync "$DEV"

	set_disk linear /dev/vda 0
	sync "$DEV"
	dd if=/dev/vda iflag=direct bs=4K skip=1 count=16 status=none | cmp - data
}

test_every_slot_pinned() {
	local pinner waiter status=0

	load_small capacity=32M
	make_fs ext4
	noise data 4M
	cp data "$MNT/pinned"
	cp data "$MNT/other"
	"$NVDC_BUILD/tests/guest/pin-pages" "$MNT/pinned" &
	pinner=$!
	until (($(stat_of mapped_slots) == 512 - 64)); do
		sleep 0.1
	done

	cmp data "$MNT/other"
	xfs_io -c 'mmap -r 0 4m' -c 'mread 0 4m' "$MNT/other" &
	waiter=$!
	sleep 1
	kill -KILL $waiter
	SECONDS=0
	wait $waiter || status=$?
	assert_eq "$(kill -l $status)" KILL "the waiter's end"
	assert_le $SECONDS 15 "seconds to die, of the 30 that it would wait"

	kill $pinner
	xfs_io -c 'mmap -r 0 4m' -c 'mread 0 4m' "$MNT/other"
}

test_direct_io_from_a_mapping_larger_than_the_cache() {
	local sleeps

	load_small capacity=32M
	make_fs ext4
	noise "$MNT/file" 16M
	# Waiting for a slot is a sleep for each tick, so a pause of one second is 100 or more.
	sleeps=$("$NVDC_BUILD/tests/guest/pin-pages" "$MNT/file" /dev/vda)
	assert_le "$sleeps" 500 "sleeps, in nine times the cache"
	cmp --bytes=16M "$MNT/file" /dev/vda
	! dmesg | grep 'no slot came free' || fail "it waited for its own pins"
}

run_tests
