#!/bin/bash
# SPDX-License-Identifier: MIT
# Loading and unloading: what stays on the media, and when the module may go.
# vm: --cpus 1
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

# round_trip BACKING: more than the cache holds, so some is still dirty at the unload.
round_trip() {
	noise data 6M
	load_nvdc profile=none cache_size=2M capacity=16M backing="$1"
	write_direct data 1M
	blkdiscard --offset 2M --length 1M "$DEV"
	fallocate --punch-hole --offset 1M --length 1M data
	assert_ge "$(stat_of dirty_slots)" 256 "dirty slots"
	unload_nvdc

	# In another part of the range, so that the data can only come from the media.
	load_nvdc profile=none backing="$1" memmap_start=$((NVDC_MEMMAP_START + (64 << 20))) \
		memmap_size=8M
	assert_eq "$(setting_of backing)" "$1" backing
	assert_eq "$(blockdev --getsize64 "$DEV")" $((16 << 20)) capacity
	read_direct 1M 6M | cmp - data
	read_direct 7M 9M | cmp --bytes=9M - /dev/zero
}

test_backing_file_keeps_the_data() {
	round_trip "$PWD/media"
}

test_backing_disk_keeps_the_data() {
	modprobe loop
	truncate --size 32M disk
	round_trip "$(losetup --find --show disk)"
}

test_mapped_stores_outlive_the_module() {
	load_nvdc profile=none cache_size=2M capacity=32M backing="$PWD/media"
	make_fs ext4
	xfs_io -f -c 'truncate 4m' -c 'mmap -rw 0 4m' -c 'mwrite -S 0x78 0 4m' "$MNT/file"
	umount "$MNT"
	unload_nvdc
	load_nvdc profile=none cache_size=3M backing="$PWD/media"
	mount_fs
	head -c 4M /dev/zero | tr '\0' x | cmp - "$MNT/file"
	check_fs ext4
}

test_format_erases_foreign_data() {
	noise media 4M
	load_nvdc profile=none cache_size=2M capacity=4M backing="$PWD/media" format=1
	read_direct 0 4M | cmp --bytes=4M - /dev/zero
}

test_ram_media_starts_empty() {
	noise data 3M
	load_nvdc profile=none cache_size=2M
	write_direct data 0
	unload_nvdc
	load_nvdc profile=none cache_size=2M
	read_direct 0 3M | cmp --bytes=3M - /dev/zero
}

test_device_in_use_stays() {
	local open

	load_nvdc profile=none cache_size=2M
	exec {open}<"$DEV"
	! rmmod nvdc || fail "unloaded while open"
	exec {open}<&-
	make_fs ext4
	! rmmod nvdc || fail "unloaded while mounted"
	check_fs ext4
	unload_nvdc
}

run_tests
