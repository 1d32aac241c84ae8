#!/bin/bash
# SPDX-License-Identifier: MIT
# Which backing stores are taken, and what a load makes of the region that a crash left.
# The tests copy the region through /dev/mem while the driver has it.
# vm: --cpus 1 --append iomem=relaxed --reserve 4M
# last kernel only
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=tests/guest/refusals.sh
. "$(dirname "$0")/refusals.sh"

SAMPLES=$NVDC_ROOT/tests/guest/samples

load_media() {
	load_nvdc profile=none backing="$PWD/media" "$@"
}

make_media() {
	noise data 3M
	load_media cache_size=2M capacity=8M
	write_direct data 0
	unload_nvdc
}

# poke FILE OFFSET TEXT
poke() {
	printf %b "$3" | dd of="$1" bs=1 seek="$2" conv=notrunc status=none
}

# refused_untouched ERRNO REGEX [PARAMETER]...
refused_untouched() {
	cp media untouched
	dmesg --clear
	refused "$1" "$2" backing="$PWD/media" "${@:3}"
	cmp media untouched
}

copy_region() {
	dd if=/dev/mem of="$1" iflag=skip_bytes skip=$((NVDC_MEMMAP_START)) bs=4M count=1 status=none
}

put_region() {
	dd if="$1" of=/dev/mem oflag=seek_bytes seek=$((NVDC_MEMMAP_START)) bs=4M count=1 conv=notrunc status=none
}

# Leaves the files media and region as a crash would: new data is in dirty slots, and
# in the write buffer with none of it synced.
crash() {
	trap 'put_region /dev/zero' EXIT
	make_media
	load_media cache_size=2M
	cp media crashed
	noise new 2112K
	write_direct new 0 bs=64K
	dd if=new of=data conv=notrunc status=none
	fallocate --punch-hole --offset 2560K --length 64K "$DEV"
	fallocate --punch-hole --offset 2560K --length 64K data
	assert_eq "$(stat_of writebacks)" 16 "pages in the write buffer"
	copy_region region
	unload_nvdc
	cp crashed media
	put_region region
	dmesg --clear
}

assert_recovered() {
	read_direct 0 3M | cmp - data
	assert_eq "$(setting_of unsafe_shutdowns)" 0 "unsafe shutdowns"
}

test_wrong_media_is_refused_untouched() {
	make_media
	cp media good
	refused_untouched EINVAL 'holds media of 8192K.*; leave capacity out' capacity=16M
	poke media 8 '\x02'
	refused_untouched EPROTONOSUPPORT 'format version 2.*; use a newer' format=1
	cp good media
	poke media 50 '\x01'
	refused_untouched EUCLEAN 'fails its checksum; restore'
	head -c 5M good >media
	refused_untouched EUCLEAN 'is shorter than'
	truncate --size 0 media
	truncate --size 1G media
	poke media $((600 << 20)) x
	refused EMEDIUMTYPE 'is not nvdc media; add format=1' backing="$PWD/media"
	assert_eq "$(head -c 8 media | tr -d '\0')" '' "the start of the file"
}

test_format_spares_media() {
	make_media
	load_media format=1
	assert_recovered
}

test_media_in_use_is_refused() {
	local disk lock

	make_media
	exec {lock}<media
	flock --shared $lock
	refused_untouched EBUSY 'is already attached'
	exec {lock}<&-

	modprobe loop
	disk=$(losetup --find --show media)
	refused_untouched EBUSY 'is already attached'
	mkfs.ext4 -qF "$disk"
	mkdir /mnt/disk
	mount "$disk" /mnt/disk
	refused EBUSY 'is in use; unmount' backing="$disk" format=1
	rmdir /mnt/disk/lost+found
}

test_recovery_with_another_cache_size() {
	crash
	load_media cache_size=3M
	dmesg | grep -q 'recovered 529 pages' || fail "the log does not say what was recovered"
	assert_recovered
}

test_cut_during_recovery_is_harmless() {
	local commands

	crash
	for commands in 300 1 511; do
		refused ECANCELED 'during recovery; load again' backing="$PWD/media" power_cut=$commands
	done
	load_media
	assert_recovered
}

test_region_of_other_media_is_kept() {
	crash
	refused EBUSY '529 unsaved pages of other media.*; load with that backing'
	refused EBUSY 'unsaved pages of other media' backing="$PWD/other"
	[[ ! -e other ]] || fail "the failed load left a file"
	load_media
	assert_recovered
}

test_region_of_other_media_is_never_replayed() {
	crash
	load_nvdc profile=none backing="$PWD/other" capacity=8M discard_region=1
	read_direct 0 8M | cmp --bytes=8M - /dev/zero
}

test_older_region_is_never_replayed() {
	crash
	load_media
	noise data 3M
	write_direct data 0
	unload_nvdc
	put_region region
	load_media
	dmesg | grep -q 'older than the media' || fail "the log does not mention the old region"
	assert_recovered
}

test_sibling_copy_does_not_pass_for_newer() {
	make_media
	cp media sibling
	for _ in 1 2 3; do
		load_nvdc backing="$PWD/sibling"
		unload_nvdc
	done
	crash
	refused EBUSY 'unsaved pages of other media' backing="$PWD/sibling"
}

test_lost_region_is_reported() {
	crash
	put_region /dev/zero
	load_media
	dmesg | grep -q 'unsafe shutdown: the region was lost.*xfs_repair' || fail "no warning"
	assert_eq "$(setting_of unsafe_shutdowns)" 1 "unsafe shutdowns"
	unload_nvdc
	load_media
	assert_eq "$(setting_of unsafe_shutdowns)" 1 "unsafe shutdowns after a clean one"
}

test_damaged_map_entry_is_not_replayed() {
	crash
	# Turns a page number into one that was never written.
	poke region $((2 * 4096 + 8 * 100 + 1)) '\x07'
	put_region region
	load_media
	dmesg | grep -q 'recovered 528 pages from the region and lost 1' || fail "no warning"
	assert_eq "$(setting_of unsafe_shutdowns)" 1 "unsafe shutdowns"
	read_direct 3M 5M | cmp --bytes=5M - /dev/zero
}

test_region_from_a_newer_version_is_kept() {
	crash
	poke region 8 '\x02'
	put_region region
	refused_untouched EPROTONOSUPPORT 'from a newer nvdc; load that one'
	copy_region after
	cmp region after
}

# A crash with pages in dirty slots, and writes and a trim in the buffer.
test_version_1_sample_recovers() {
	trap 'put_region /dev/zero' EXIT
	xz --decompress <"$SAMPLES/media-v1.xz" >media
	xz --decompress <"$SAMPLES/region-v1.xz" >region
	put_region region
	load_media
	read_direct 0 3M | cmp - <(xz --decompress <"$SAMPLES/contents-v1.xz")
	assert_eq "$(setting_of unsafe_shutdowns)" 0 "unsafe shutdowns"
}

run_tests
