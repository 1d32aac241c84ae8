#!/bin/bash
# SPDX-License-Identifier: MIT
# Module parameters and sysfs settings: what is shown, and what is refused.
# vm: --cpus 1
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=tests/guest/refusals.sh
. "$(dirname "$0")/refusals.sh"

# assert_settings NAME=VALUE...
assert_settings() {
	local pair

	for pair; do
		assert_eq "$(<"$SYSFS/${pair%%=*}")" "${pair#*=}" "${pair%%=*}"
	done
}

test_missing_range() {
	refused_alone EINVAL 'memmap_start is missing; boot with memmap='
	refused_alone EINVAL 'memmap_start is missing' "${RANGE[1]}"
	refused_alone EINVAL 'memmap_size is missing' "${RANGE[0]}"
}

test_wrong_range() {
	local pmem=$((NVDC_MEMMAP_START + NVDC_MEMMAP_SIZE))

	refused EBUSY 'memmap_start=.* is System RAM; reboot with memmap=64M[$]0x20000000' \
		memmap_start=512M memmap_size=64M
	refused EBUSY 'memmap_start=.* belongs to the pmem driver; reserve' memmap_start=$pmem
	# Where QEMU puts PCI's configuration space, which the firmware reports as reserved.
	refused ENXIO 'memmap_start=.* I/O window.*; reserve' memmap_start=0xb0000000
	refused ENXIO 'memmap_start=.* past the end of memory; reserve' memmap_start=1T
	refused ENXIO 'memmap_size=.* past the end of memory; reserve' memmap_size=16T
	refused EINVAL 'memmap_start=.* is misaligned; use' memmap_start=$((NVDC_MEMMAP_START + 4096))
	refused EINVAL 'memmap_size=5M is misaligned; use' memmap_size=5M
	refused EINVAL 'memmap_size=0 has no room.*; reserve' memmap_size=0
	refused EINVAL 'memmap_size=2M has no room.*; reserve' memmap_size=2M
	refused ERANGE 'memmap_start plus memmap_size' memmap_start=0xffffffffffe00000
	load_nvdc
}

test_range_of_another_driver() {
	modinfo ramoops >/dev/null || skip "this kernel has no ramoops module"
	trap 'rmmod ramoops' EXIT
	modprobe ramoops mem_address="$NVDC_MEMMAP_START" mem_size=65536
	refused EBUSY 'memmap_start=.* is claimed by another driver or device; unload'
}

test_wrong_sizes() {
	refused EINVAL 'cache_size=1T is too large; use 2M to' cache_size=1T
	refused EINVAL 'cache_size=.* is too large' cache_size="$NVDC_MEMMAP_SIZE"
	refused EINVAL 'cache_size=2044K is too small' cache_size=2044K
	refused EINVAL 'cache_size=2049K is misaligned; use' cache_size=2049K
	refused EINVAL 'cache_size=1.5G is not a size; write' cache_size=1.5G
	refused EINVAL 'capacity=0 is out of range; use' capacity=0
	refused EINVAL 'capacity=33T is out of range; use' capacity=33T
	refused ERANGE 'capacity does not fit in 64 bits' capacity=16777216T
}

test_wrong_model() {
	refused EINVAL 'profile=fast is unknown; use one of:.* ideal' profile=fast
	refused EINVAL 'policy=best is unknown; use one of:.* lrc' policy=best
	refused EINVAL 'trfc_ns .7800. must be below trefi_ns .7800.; lower' trfc_ns=7800
	refused EINVAL 'trfc_ns .* must be below trefi_ns .1000.' trefi_ns=1000
	refused EINVAL 'cp_depth must be .* from 1 to 64' cp_depth=65
	refused EINVAL 'time_scale must be .* from 1' time_scale=0
	refused EINVAL 'durability=disk is unknown; use' durability=disk
	refused EINVAL 'durability=media .*; add backing=' durability=media
	refused EINVAL 'format=maybe is not a switch; use' format=maybe
}

test_wrong_backing() {
	refused EINVAL 'backing is empty' backing=
	refused EISDIR 'backing=.* wrong type; name' backing="$PWD"
	refused EINVAL 'backing=.* wrong type; name' backing=/dev/null
	refused ENXIO 'backing=/dev/mistyped cannot be found.*; check' backing=/dev/mistyped
	[[ ! -e /dev/mistyped ]] || fail "a mistyped disk became a file"
	refused ENOSPC 'backing=/dev/vda has room for.*; lower capacity' backing=/dev/vda capacity=1T

	noise precious 1M
	cp precious original
	refused EMEDIUMTYPE 'backing=.* is not nvdc media; add format=1' backing="$PWD/precious"
	refused EINVAL 'profile=fast' backing="$PWD/precious" format=1 profile=fast
	cmp precious original
}

test_defaults() {
	local cache

	load_nvdc
	cache=$(setting_of cache_size)
	assert_ge "$cache" $((NVDC_MEMMAP_SIZE * 99 / 100)) cache_size
	assert_le "$cache" $((NVDC_MEMMAP_SIZE)) cache_size
	assert_eq "$(blockdev --getsize64 "$DEV")" $((8 * cache)) "size of the device"
	assert_settings memmap_start="$NVDC_MEMMAP_START" memmap_size=$((NVDC_MEMMAP_SIZE)) \
		capacity=$((8 * cache)) backing= format=0 durability=battery profile=poc policy=lrc \
		trefi_ns=7800 trfc_ns=1250 cp_depth=1 time_scale=1
}

test_every_parameter_is_shown() {
	local name count=0

	load_nvdc memmap_size=8m cache_size=0x300000 capacity=1t profile=IDEAL policy=Lrc \
		trefi_ns=3900 trfc_ns=0x400 cp_depth=4 time_scale=2
	assert_settings memmap_size=$((8 << 20)) cache_size=$((3 << 20)) capacity=$((1 << 40)) \
		profile=ideal policy=lrc trefi_ns=3900 trfc_ns=1024 cp_depth=4 time_scale=2
	while IFS=: read -r name _; do
		[[ -r $SYSFS/$name || $name == nr_devices ]] || fail "sysfs does not show $name"
		count=$((count + 1))
	done < <(modinfo --field parm "$NVDC_KO")
	assert_ge $count 13 parameters
}

test_timing_is_writable() {
	local pair pairs=(trefi_ns=15600 trfc_ns=2000 cp_depth=8 time_scale=3 media_read_ns=500)

	load_nvdc cache_size=2M
	for pair in "${pairs[@]}"; do
		echo "${pair#*=}" >"$SYSFS/${pair%=*}"
	done
	assert_settings "${pairs[@]}"
	printf 'None\r\n' >"$SYSFS/profile"
	assert_settings profile=none trefi_ns=0 cp_depth=1 media_read_ns=0
}

test_bad_writes_change_nothing() {
	local pair before

	load_nvdc cache_size=2M
	before=$(grep -rs '' "$SYSFS" --exclude=reset)
	dmesg --clear
	for pair in trefi_ns={0,1250,-1,7.8,8us,,99999999999999999999} trfc_ns={350,7800} \
		cp_depth={0,65} time_scale={0,1000000} profile=fast stats/reset=0; do
		[[ $({ echo "${pair#*=}" >"$SYSFS/${pair%=*}"; } 2>&1) == *"Invalid argument" ]] ||
			fail "$pair was not refused with EINVAL"
		assert_one_line "${pair%=*}"
	done
	for pair in cache_size=4M capacity=1G memmap_start=0 backing=/dev/vda stats/hits=0; do
		! echo "${pair#*=}" >"$SYSFS/${pair%=*}" || fail "$pair was accepted"
	done
	assert_eq "$(grep -rs '' "$SYSFS" --exclude=reset)" "$before" settings
}

run_tests
