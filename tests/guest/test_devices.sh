#!/bin/bash
# SPDX-License-Identifier: MIT
# Several devices, made through configfs on parts of the reserved range.
# vm: --cpus 1
# last kernel only
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=tests/guest/refusals.sh
. "$(dirname "$0")/refusals.sh"

# part NAME FIRST_MIB MIB [SETTING=VALUE]...
part() {
	power_on "$1" memmap_start=$((NVDC_MEMMAP_START + ($2 << 20))) memmap_size="$3M" profile=none "${@:4}"
}

mount_new() {
	mkfs.ext4 -q -b 4096 "/dev/$1"
	mkdir -p "/mnt/$1"
	mount -o dax=always "/dev/$1" "/mnt/$1"
}

test_settings() {
	local name

	refused_alone EINVAL 'nr_devices=0 makes no device for' nr_devices=0 profile=none
	insmod "$NVDC_KO" nr_devices=0
	for name in disk nvdc01 nvdc256 nvdc-1; do
		! mkdir "$CONFIGFS/$name" || fail "made $name"
	done
	dmesg --clear
	! part nvdc7 0 4 policy=best || fail "took a bad policy"
	assert_one_line 'policy=best is unknown'
	part nvdc7 0 4 policy=$'LRU\r' cp_depth=3 capacity=1G
	assert_eq "$(cat /sys/block/nvdc7/nvdc/{policy,cp_depth,region} "$CONFIGFS/nvdc7/power" | xargs)" \
		'lru 3 reserved 1'
	! echo 2G >"$CONFIGFS/nvdc7/capacity" || fail "changed a device that is on"
	! part nvdc8 2 4 || fail "two devices share RAM"
	! rmmod nvdc || fail "unloaded under a directory"

	echo 0 >"$CONFIGFS/nvdc7/power"
	power_on nvdc7 policy=
	assert_eq "$(</sys/block/nvdc7/nvdc/policy)" lrc "policy once unset"
	rmdir "$CONFIGFS/nvdc7"
	[[ ! -e /dev/nvdc7 ]] || fail "nvdc7 outlived its directory"
}

test_module_loads_without_configfs() {
	[[ -d /sys/module/configfs/holders ]] || skip "configfs is built in"
	trap 'rmmod nvdc; modprobe configfs; mount -t configfs none /sys/kernel/config' EXIT
	umount /sys/kernel/config
	rmmod configfs
	load_nvdc
}

test_devices_come_and_go_beside_each_other() {
	local holder

	noise data 6M
	load_nvdc profile=none memmap_size=4M cache_size=2M capacity=32M
	part nvdc1 4 4 cache_size=2M capacity=32M backing="$PWD/media"
	mount_new nvdc0
	mount_new nvdc1
	cp data /mnt/nvdc0/source
	# Each write() to one faults on the other.
	"$NVDC_BUILD/tests/guest/slow-buffers" mapped 4 /mnt/nvdc0/source /mnt/nvdc1
	cp data /mnt/nvdc1/source
	"$NVDC_BUILD/tests/guest/slow-buffers" mapped 4 /mnt/nvdc1/source /mnt/nvdc0
	assert_ge "$(stat_of evictions)" 1000 "evictions on nvdc0"
	assert_ge "$(</sys/block/nvdc1/nvdc/stats/evictions)" 1000 "evictions on nvdc1"

	! echo 0 >"$CONFIGFS/nvdc1/power" || fail "removed a mounted device"
	rmdir "$CONFIGFS/nvdc1"
	cmp data /mnt/nvdc1/source
	mkdir "$CONFIGFS/nvdc1"
	assert_eq "$(<"$CONFIGFS/nvdc1/backing")" "$PWD/media" "backing of a device that stayed"

	umount /mnt/nvdc1
	echo now >/sys/block/nvdc1/nvdc/power_cut
	dmesg | grep 'nvdc1: power cut'
	cmp data /mnt/nvdc0/source
	echo 0 >"$CONFIGFS/nvdc1/power"
	power_on nvdc1
	mount -o dax=always /dev/nvdc1 /mnt/nvdc1

	exec {holder}</dev/nvdc0
	umount /mnt/nvdc0
	mkdir "$CONFIGFS/nvdc0"
	! echo 0 >"$CONFIGFS/nvdc0/power" || fail "removed an open device"
	exec {holder}<&-
	echo 0 >"$CONFIGFS/nvdc0/power"
	[[ ! -e $DEV ]] || fail "nvdc0 is still there"
	cmp data /mnt/nvdc1/source
}

test_one_device_backs_another() {
	noise data 6M
	load_nvdc profile=none memmap_size=4M cache_size=2M capacity=32M
	mount_new nvdc0
	trap 'rmdir "$CONFIGFS/nvdc1"' EXIT
	part nvdc1 4 4 cache_size=2M capacity=16M backing=/mnt/nvdc0/media
	dd if=data of=/dev/nvdc1 bs=1M oflag=direct status=none
	echo 0 >"$CONFIGFS/nvdc1/power"
	cmp --bytes=6M --ignore-initial=0:4K data /mnt/nvdc0/media
}

# A save that fails leaves the region as a crash does.
test_unsaved_pages_keep_their_part_of_the_range() {
	noise data 3M
	insmod "$NVDC_KO" nr_devices=0
	part nvdc1 4 8 capacity=16M backing="$PWD/media"
	dd if=data of=/dev/nvdc1 bs=1M oflag=direct status=none
	truncate --size 4K media
	echo 0 >"$CONFIGFS/nvdc1/power"
	dmesg --clear

	! part nvdc2 8 4 || fail "took the end of its region"
	assert_one_line "overlaps what a crash left .* memmap_start=$(printf %#x $((NVDC_MEMMAP_START + (4 << 20)))) "
	! part nvdc2 0 16 || fail "took all of its region"
	assert_one_line 'overlaps what a crash left'
	part nvdc2 12 4

	truncate --size $(((16 << 20) + 4096)) media
	power_on nvdc1
	cmp --bytes=3M data /dev/nvdc1
}

run_tests
