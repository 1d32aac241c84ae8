#!/bin/bash
# SPDX-License-Identifier: MIT
# A cache in borrowed RAM, on a machine with two NUMA nodes and no reserved range.
# The crash kernel stands for a kernel image that lies above the blocks, as with KASLR.
# vm: --no-reserve --nodes 2 --append crashkernel=16M@0x12f000000
# last kernel only
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=tests/guest/refusals.sh
. "$(dirname "$0")/refusals.sh"

readonly MEMORY=/sys/devices/system/memory

borrow() {
	insmod "$NVDC_KO" profile=none "$@"
}

# Each block with its state and zone, and the pages that each zone has.
memory_layout() {
	grep . "$MEMORY"/memory*/{state,valid_zones}
	grep -E '^Node|present' /proc/zoneinfo
	grep -E 'Crash kernel|Kernel' /proc/iomem
}

test_ram_goes_back_as_it_came() {
	local before policy

	before=$(memory_layout)
	policy=$(<"$MEMORY/auto_online_blocks")
	# shellcheck disable=SC2064 # as it is now
	trap "echo $policy >$MEMORY/auto_online_blocks" EXIT
	for policy in offline online_movable; do
		echo $policy >"$MEMORY/auto_online_blocks"
		borrow cache_size=130M node="$NODE"
		assert_eq "$(setting_of region) $(setting_of borrowed_size)" "borrowed $((256 << 20))"
		[[ $(memory_layout) != "$before" ]] || fail "it took no memory"
		unload_nvdc
		assert_eq "$(memory_layout)" "$before" "memory after a return with $policy"
	done
}

# The slots are in two blocks, and the file goes round them once.
test_dax_across_blocks_on_the_chosen_node() {
	local thread cpus

	noise data 4M
	((NODE)) || note "with one node, so the choice of a node is not tested"
	cpus=$(<"/sys/devices/system/node/node$NODE/cpulist")
	borrow cache_size=130M capacity=512M node="$NODE"
	assert_eq "$(setting_of node)" "$NODE" node
	make_fs ext4
	dd if=/dev/zero of="$MNT/filler" bs=1M count=126 status=none
	cp data "$MNT/file"
	"$NVDC_BUILD/tests/guest/slow-buffers" mapped 2 "$MNT/file" "$MNT"
	assert_ge "$(stat_of evictions)" 500 evictions
	cmp data "$MNT/file"

	for thread in $(pgrep '^nvdc0'); do
		grep -x "Cpus_allowed_list:.$cpus" "/proc/$thread/status"
	done
	[[ $thread ]]
	assert_eq "$("$NVDC_BUILD/tests/guest/unit-cpus" "$MNT/pool")" "node $NODE, cpus $cpus" "the units"
}

test_synced_data_needs_no_battery() {
	noise data 1M
	borrow cache_size=2M backing="$PWD/media"
	assert_eq "$(setting_of durability)" media durability
	write_direct data 0 conv=fsync
	# As a reset would leave it: marked as attached, with its region gone.
	cp media after-reset
	unload_nvdc
	dmesg --clear
	borrow cache_size=2M backing="$PWD/after-reset" durability=battery
	assert_eq "$(dmesg | grep -c 'no battery')" 1 warnings
	read_direct 0 1M | cmp - data
}

test_refusals_change_nothing() {
	local before

	before=$(memory_layout)
	refused_alone ENOMEM 'needs 65536M of RAM.* can spare [0-9]+M; lower it' cache_size=64G
	refused_alone EINVAL 'cache_size=16T is too large' cache_size=16T
	refused_alone EINVAL "node must be .* from 0 to $NODE" cache_size=2M node=2
	((NODE == 0)) ||
		refused_alone EBUSY 'needs 1536M of RAM on one node, and the kernel can free' cache_size=1536M
	refused_alone ENXIO 'backing=.* cannot be found' cache_size=2M backing=/dev/mistyped
	trap 'umount "$MEMORY"' EXIT
	mount -o bind,ro "$MEMORY" "$MEMORY"
	refused_alone EACCES 'is not writable' cache_size=2M
	assert_eq "$(memory_layout)" "$before" memory
	! dmesg | grep -i 'out of memory' || fail "a process was killed"
}

run_tests
