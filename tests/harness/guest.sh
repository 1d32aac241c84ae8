# SPDX-License-Identifier: MIT
# What the harness does around each test inside the VM: it gives the test a clean
# machine, and watches the kernel's log.
# shellcheck shell=bash disable=SC2154 # harness_state is the harness's

# The first lines of the kernel's reports of a bug, a hang or a damaged file system.
KERNEL_WARNING='WARNING:|BUG[: ]|Oops|UBSAN:|general protection fault|blocked for more than'
KERNEL_WARNING+='|detected( expedited)? stall|suspected memory leak|list_(add|del) corruption'
KERNEL_WARNING+='|XFS .*([Cc]orruption|Internal error|CRC error)|EXT4-fs error'

# Tests may clear the log, which does not affect a reader of /dev/kmsg.
exec {kernel_log}</dev/kmsg

# Prints the records that are new since the last call. Processes are slow here, so this
# file starts few.
read_kernel_log() {
	dd iflag=nonblock bs=8k status=none <&"$kernel_log" 2>"$harness_state/kmsg-error"
	if [[ $(<"$harness_state/kmsg-error") == *'Broken pipe'* ]]; then
		echo "0;WARNING: the kernel's log overflowed"
		read_kernel_log
	fi
}

machine_prepare() {
	# The counters show whether anything has used the disk.
	if [[ -b /dev/vda && $(</sys/block/vda/stat) != "${clean_disk-}" ]]; then
		blkdiscard -f /dev/vda 2>/dev/null
		clean_disk=$(</sys/block/vda/stat)
	fi
	# Otherwise only the first test to hit a WARN_ONCE would fail.
	echo 1 >/sys/kernel/debug/clear_warn_once
	! read -rt 0 -u "$kernel_log" || read_kernel_log >/dev/null
	dmesg -C
}

machine_show_hang() {
	echo w >/proc/sysrq-trigger
}

release_devices() {
	local mounts index folder type

	mapfile -t mounts </proc/mounts
	for ((index = ${#mounts[@]} - 1; index >= 0; index--)); do
		[[ ${mounts[index]} == *' /mnt/'* ]] || continue
		read -r _ folder type _ <<<"${mounts[index]}"
		printf -v folder %b "${folder//\\/\\0}"
		[[ $folder != /mnt/* || $type == 9p ]] || umount "$folder" || return
	done
	! compgen -G '/sys/block/dm-*' >/dev/null || dmsetup remove_all
	! compgen -G '/sys/block/loop*/loop' >/dev/null || losetup -D
	! compgen -G '/sys/kernel/config/nvdc/nvdc*' >/dev/null || rmdir /sys/kernel/config/nvdc/nvdc*
	[[ ! -d /sys/module/nvdc ]] || rmmod nvdc
}

check_kernel_log() {
	local warnings

	read_kernel_log >"$harness_state/records"
	[[ -s $harness_state/failures || $(<"$harness_state/records") =~ $KERNEL_WARNING ]] || return 0
	sed -n 's/^[0-9][^;]*;//p' "$harness_state/records" >"$harness_state/kernel"
	: >>"$harness_state/allowed"
	warnings=$(grep -aE "$KERNEL_WARNING" "$harness_state/kernel") || return 0
	warnings=$(grep -avEf "$harness_state/allowed" <<<"$warnings")
	(($? != 1)) || return 0
	echo "kernel warning: ${warnings%%$'\n'*}" >>"$harness_state/failures"
	# The first warning is the cause; what follows is usually its effects.
	grep -aF -m 1 -B 5 -A 54 -- "${warnings%%$'\n'*}" "$harness_state/kernel" >"$harness_state/first"
	mv "$harness_state/first" "$harness_state/kernel"
}

# A scan is slow, so it comes only after a file's last test. It takes two to report a leak.
check_for_leaks() {
	local leaks=/sys/kernel/debug/kmemleak

	[[ -e $leaks && $1 == true ]] || return 0
	echo scan >$leaks
	echo scan >$leaks
	[[ $(head -c 1 $leaks) ]] || return 0
	head -n 50 $leaks >>"$harness_state/failures"
	echo clear >$leaks
}

# machine_restore IS_LAST_TEST: fails if the next test needs a new boot.
machine_restore() {
	local tries=20

	# Processes that were just killed take a moment to let go.
	until release_devices 2>"$harness_state/release-error" || ((--tries == 0)); do
		sleep 0.25
	done
	check_for_leaks "$1"
	check_kernel_log
	((tries == 0)) || return 0
	echo "could not clean up: $(<"$harness_state/release-error")" >>"$harness_state/failures"
	return 1
}
