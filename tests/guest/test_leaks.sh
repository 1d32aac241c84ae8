#!/bin/bash
# SPDX-License-Identifier: MIT
# Loading and unloading many times must leave nothing in the kernel.
# Poisoning also keeps slab caches apart and their counts exact.
# vm: --cpus 1 --append slub_debug=P
# last kernel only
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

CYCLES=50

# cycle COUNT: each load puts pages in the media, and every tenth maps some.
cycle() {
	local round

	for ((round = 0; round < $1; round++)); do
		load_nvdc profile=none memmap_size=4M cache_size=2M
		if ((round % 10)); then
			write_direct data 0
		else
			make_fs ext4
			xfs_io -f -c 'truncate 3m' -c 'mmap -rw 0 3m' -c 'mwrite 0 3m' "$MNT/file"
			umount "$MNT"
		fi
		unload_nvdc
	done
}

registrations() {
	cat /proc/iomem /proc/devices /proc/misc /proc/partitions
	ls /sys/block /sys/bus/dax/devices /sys/class/bdi
	pgrep -l 'nvdc|nearpm' || true
}

# Prints NAME AMOUNT: objects in each slab cache, vmalloc areas, and other pages in use.
memory_in_use() {
	for _ in 1 2; do
		echo 3 >/proc/sys/vm/drop_caches
		sleep 0.3
	done
	echo 1 >/proc/sys/vm/stat_refresh
	awk 'NR > 2 { print $1, $2 }' /proc/slabinfo
	echo "vmalloc $(grep -vc unpurged /proc/vmallocinfo)"
	awk '$1 == "count:" || $1 ~ /^nr_(free_pages|file_pages|anon_pages|slab_.*)$/ { known += $2 }
		END { print "pages", -known }' /proc/zoneinfo
}

test_cycles_leak_nothing() {
	local registered

	time_limit $((3 * TEST_TIMEOUT))
	noise data 3M
	# The first rounds load other modules and fill the kernel's own pools.
	cycle 2
	registered=$(registrations)
	memory_in_use >before
	cycle $CYCLES
	memory_in_use >after
	assert_eq "$(registrations)" "$registered" registrations
	if [[ -e /sys/kernel/debug/kmemleak ]]; then
		note "memory is left to kmemleak, since KASAN holds freed objects back"
		return
	fi
	# The kernel's own use wanders by a few objects, and by some tens of pages.
	assert_eq "$(awk -v cycles=$CYCLES 'NR == FNR { before[$1] = $2; next }
		$2 - before[$1] >= cycles * ($1 == "pages" ? 4 : 0.5) { print $1, $2 - before[$1] }' \
		before after)" "" growth
}

run_tests
