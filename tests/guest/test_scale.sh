#!/bin/bash
# SPDX-License-Identifier: MIT
# Memory: the driver's own use of it, and a machine that has little.
# vm: --cpus 1 --memory 512M --reserve 16M
# last kernel only
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

available_kib() {
	echo 3 >/proc/sys/vm/drop_caches
	echo 1 >/proc/sys/vm/stat_refresh
	awk '$1 == "MemFree:" { print $2 }' /proc/meminfo
}

# The slack is for the pages that each CPU keeps to itself. A bit for each page would be 1 GiB.
test_memory_does_not_grow_with_capacity() {
	local small

	load_nvdc profile=none capacity=16M
	small=$(available_kib)
	unload_nvdc
	load_nvdc profile=none capacity=32T
	assert_le $((small - $(available_kib))) 32768 "KiB more for 32T"
}

test_hibernation_is_refused() {
	grep -qw disk /sys/power/state || skip "this kernel cannot hibernate"
	load_nvdc
	! echo disk >/sys/power/state || fail "it hibernated"
	dmesg | grep 'hibernation would lose the cache'
}

# hog KIB: leaves that much memory free.
hog() {
	mkdir -p /mnt/hog
	mount -t tmpfs -o size=1G tmpfs /mnt/hog
	fallocate --length $(($(available_kib) - $1))K /mnt/hog/memory
}

reclaimed() {
	awk '/^pgsteal_(kswapd|direct) / { sum += $2 } END { print sum }' /proc/vmstat
}

copies() {
	printf 'data\n%.0s' {1..64} | xargs cat
}

test_backing_file_under_memory_pressure() {
	local before strict_limit=/sys/block/nvdc0/bdi/strict_limit

	time_limit $((2 * TEST_TIMEOUT))
	mkfs.ext4 -q /dev/vda 1G
	mkdir /mnt/disk
	mount /dev/vda /mnt/disk
	trap 'umount "$MNT"; rmmod nvdc' EXIT
	load_nvdc profile=none cache_size=2M capacity=256M backing=/mnt/disk/media
	# Without the limit this stalls only now and then. Linux 6.1 does not show it.
	[[ ! -e $strict_limit ]] || assert_eq "$(<"$strict_limit")" 1 strict_limit
	# Without DAX, so that reclaim has dirty pages on both sides of the device.
	mkfs.ext4 -q "$DEV"
	mkdir -p "$MNT"
	mount "$DEV" "$MNT"

	noise data 1M
	hog $((48 * 1024))
	before=$(reclaimed)

	copies >"$MNT/file"
	sync "$MNT/file"
	copies | cmp - "$MNT/file"
	assert_ge $(($(reclaimed) - before)) 10000 "pages reclaimed"
}

# fill FILE [DD_OPERAND]
fill() {
	! cat <(copies) <(copies) | dd of="$1" bs=1M iflag=fullblock "${@:2}" 2>report || fail "it all went in"
	grep 'No space left' report
}

test_media_in_ram_refuses_writes_before_memory_runs_out() {
	local size

	load_nvdc profile=none capacity=2G
	make_fs xfs
	noise data 1M
	cp data "$MNT/first"
	hog $((96 * 1024))
	fill "$MNT/file"
	dmesg | grep 'RAM is nearly full'

	size=$(stat -c %s "$MNT/file")
	assert_ge "$size" $((8 << 20)) "bytes written"
	cmp --bytes="$size" "$MNT/file" <(copies)
	cmp data "$MNT/first"
	rm "$MNT/file"
	umount "$MNT"
	mount_fs
	fstrim "$MNT"
	xfs_io -fc 'pwrite -q -b 1m 0 4m' "$MNT/file"
	check_fs xfs

	fill "$DEV" oflag=direct
	read_direct 1500M 16M >/dev/null
	! dmesg | grep -i 'out of memory' || fail "a process was killed"
}

run_tests
