#!/bin/bash
# SPDX-License-Identifier: MIT
# nvdcctl on a machine that has reserved nothing: borrowed RAM, and several devices.
# vm: --no-reserve --nodes 2 --append crashkernel=16M@0x12f000000
# last kernel only
# shellcheck source=tests/guest/nvdcctl.sh
. "$(dirname "$0")/nvdcctl.sh"

SMALL=(--cache-size 2M --capacity 64M --profile none)

# It may end higher than it began: the first loan of a block frees what boot set aside for its pages.
total_kib() {
	local total

	read -r _ total _ </proc/meminfo
	echo "$total"
}

# The guest's root is read-only. It takes the test's EXIT trap.
allow_default_media() {
	mkdir state && mount --bind state /var/lib
	trap 'umount -l /var/lib' EXIT
}

# torture DEVICE FOLDER [OPTION]...
torture() {
	mkdir "reference-$1" "$2/files"
	"$NVDC_BUILD/tests/guest/torture" --mib 8 --threads 4 --seconds 2 \
		--skip direct,reflink,unshare,dedupe "${@:3}" "$2/files" "reference-$1"
	assert_ge "$(<"/sys/block/$1/nvdc/stats/evictions")" 500 "$1's evictions"
}

test_two_devices_pass_the_torture_together_and_give_the_memory_back() {
	local total first

	total=$(total_kib)
	allow_default_media
	nvdcctl up "${SMALL[@]}"
	assert_eq "$(nvdcctl up --device nvdc1 --node "$NODE" --durability battery "${SMALL[@]}" --json |
		jq -c '[.mount, .dax, .region, .node, .backing, .other_devices, .survives.panic_or_reset]')" \
		'["/mnt/nvdc1",true,"borrowed",'"$NODE"',"/var/lib/nvdc/nvdc1.img",["nvdc0"],"only part of the synced data"]'
	assert_le "$(total_kib)" $((total - 2 * 120 * 1024)) MemTotal
	nvdcctl up
	nvdcctl set --device nvdc1 cp_depth=3
	assert_eq "$(setting_of cp_depth):$(</sys/block/nvdc1/nvdc/cp_depth)" 1:3 cp_depth

	# That one needs MAP_SYNC, and so the battery.
	torture nvdc0 $MNT --skip sync-store &
	first=$!
	torture nvdc1 /mnt/nvdc1
	wait $first

	assert_eq "$(nvdcctl down --json | jq -c '[.other_devices, .module_loaded]')" '[["nvdc1"],true]'
	refuses 'one of: nvdc1' status
	diff --recursive --brief /mnt/nvdc1/files reference-nvdc1
	# It comes back beside the other, and gets what modprobe.d gives it all the same.
	mkdir -p /run/modprobe.d
	echo 'options nvdc cache_size=8M profile=none policy=lru' >/run/modprobe.d/nvdc.conf
	nvdcctl up --policy clock || true
	rm /run/modprobe.d/nvdc.conf
	assert_eq "$(setting_of cache_size):$(setting_of policy)" $((8 << 20)):clock
	diff --recursive --brief $MNT/files reference-nvdc0

	refuses 'nvdc1 is in use' down --device nvdc1 </dev/nvdc1
	nvdcctl down --device nvdc1
	nvdcctl down
	[[ ! -d /sys/module/nvdc ]] || fail "the module is loaded"
	assert_ge "$(total_kib)" "$total" MemTotal
}

test_a_failed_up_leaves_nothing_behind() {
	local total

	total=$(total_kib)
	allow_default_media
	refuses 'cache_size' up --device nvdc7 --cache-size 100G
	nvdcctl doctor >findings
	grep -F -- "$(head -n 1 error)" findings
	refuses 'mkfs.xfs failed' up --device nvdc7 "${SMALL[@]}" --fs xfs
	[[ ! -e /sys/module/nvdc && ! -e /mnt/nvdc7 && ! -e /var/lib/nvdc ]] || fail "something is left"
	assert_ge "$(total_kib)" "$total" MemTotal
}

test_down_keeps_borrowed_pages_that_cannot_be_saved() {
	mkdir /mnt/tight && mount -t tmpfs -o size=1M tight /mnt/tight
	noise data 2M
	nvdcctl up --backing /mnt/tight/media --capacity 32M --profile none --no-mount
	write_direct data 0
	refuses 'cannot be written' down
	mount -o remount,size=8M /mnt/tight
	nvdcctl down
	cmp -i 0:4096 -n 2M data /mnt/tight/media
}

run_tests
