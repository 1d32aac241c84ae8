# SPDX-License-Identifier: MIT
# What the guest tests share: loading the module, file systems on it, and its sysfs files.
# After each test the harness unmounts $MNT and unloads the module.
# shellcheck shell=bash disable=SC2005 # $(<FILE) needs no process, and those are slow here

# shellcheck source=tests/guest/harness.sh
. "$(dirname "${BASH_SOURCE[0]}")/harness.sh"

readonly DEV=/dev/nvdc0 SYSFS=/sys/block/nvdc0/nvdc MNT=/mnt/nvdc CONFIGFS=/sys/kernel/config/nvdc
# The last NUMA node. The debug kernel sees one, even with --nodes 2.
# shellcheck disable=SC2034 # for the tests
[[ -d /sys/devices/system/node/node1 ]] && NODE=1 || NODE=0

# load_nvdc [PARAMETER=VALUE]...: on the VM's reserved range, unless a parameter names another.
load_nvdc() {
	insmod "$NVDC_KO" memmap_start="$NVDC_MEMMAP_START" memmap_size="$NVDC_MEMMAP_SIZE" "$@" ||
		fail "could not load with: $*"
	# devtmpfs makes the node before insmod returns.
	[[ -b $DEV ]] || fail "the module loaded, but there is no $DEV"
}

unload_nvdc() {
	rmmod nvdc
	[[ ! -e $DEV ]] || fail "$DEV outlived the module"
}

# power_on NAME [SETTING=VALUE]...: through configfs.
power_on() {
	local pair

	[[ -d $CONFIGFS/$1 ]] || mkdir "$CONFIGFS/$1"
	for pair in "${@:2}"; do
		echo "${pair#*=}" >"$CONFIGFS/$1/${pair%%=*}"
	done
	echo 1 >"$CONFIGFS/$1/power"
}

# make_fs xfs|ext4: mounted at $MNT. XFS needs 300 MiB.
make_fs() {
	local options=()

	# Below 512 MiB its default is 1 KiB blocks, which rule out DAX on any device.
	[[ $1 != ext4 ]] || options=(-b 4096)
	"mkfs.$1" -q "${options[@]}" "$DEV"
	mount_fs
}

mount_fs() {
	[[ -d $MNT ]] || mkdir "$MNT"
	mount -o dax=always "$DEV" "$MNT"
	[[ $(grep " $MNT " /proc/mounts) == *dax=always* ]] || fail "$DEV was mounted without DAX"
}

# check_fs xfs|ext4: unmounts, and at once looks for damage.
check_fs() {
	umount "$MNT"
	case $1 in
	xfs) xfs_repair -n "$DEV" ;;
	ext4) e2fsck -fn "$DEV" ;;
	*) false ;;
	esac || fail "the $1 file system is damaged"
}

stat_of() {
	echo "$(<"$SYSFS/stats/$1")"
}

setting_of() {
	echo "$(<"$SYSFS/$1")"
}

reset_stats() {
	echo 1 >"$SYSFS/stats/reset"
}

# use_one_cpu: until the test ends. It takes the test's EXIT trap.
use_one_cpu() {
	if [[ -e /sys/devices/system/cpu/cpu1/online ]]; then
		trap 'echo 1 >/sys/devices/system/cpu/cpu1/online' EXIT
		echo 0 >/sys/devices/system/cpu/cpu1/online
	fi
	assert_eq "$(nproc)" 1 CPUs
}

# noise FILE SIZE
noise() {
	head -c "$2" /dev/urandom >"$1"
}

# run_fio OPTION...: fails if any job does. The results are in fio.json.
run_fio() {
	# Its notes come ahead of the JSON, on the same stream.
	fio --output-format=json --eta=never --thread "$@" | sed -n '/^{/,$p' >fio.json
}

# fio_verify OPTION...: each --name is a job that writes at random, then reads it all back.
fio_verify() {
	run_fio --rw=randwrite --verify=crc32c --verify_fatal=1 --verify_state_save=0 --stonewall "$@"
	jq -e 'all(.jobs[]; .error == 0 and .read.io_bytes > 0 and .read.io_bytes == .write.io_bytes)' \
		fio.json >/dev/null || fail "fio did not read back all that it wrote"
}

# read_direct OFFSET SIZE [REQUEST_SIZE]: prints bytes of the device, past the page cache.
read_direct() {
	dd if="$DEV" iflag=direct,skip_bytes,count_bytes skip="$1" count="$2" bs="${3:-1M}" status=none
}

# write_direct FILE OFFSET [DD_OPERAND]...: give bs= for less than whole MiB, since dd
# sends a short block through the page cache and flushes it.
write_direct() {
	dd if="$1" of="$DEV" oflag=direct,seek_bytes seek="$2" bs=1M status=none "${@:3}"
}
