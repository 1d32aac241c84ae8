# SPDX-License-Identifier: MIT
# What nvdc-crash-test does on the machine that has the device. Each step loads the
# module, and leaves it unloaded if the machine lives that long.
# shellcheck shell=bash disable=SC2154 # the settings are in options.sh

readonly DEVICE=/dev/nvdc0 SETTINGS=/sys/block/nvdc0/nvdc CHECK_SECONDS=600

check_this_machine() {
	((EUID == 0)) || die "--here needs root"
	[[ ! -d /sys/module/nvdc ]] || die "nvdc is loaded, and the test must load it itself; unload it first"
}

# The media has a header of one page.
media_size() {
	echo $(((capacity_mib << 20) + 4096))
}

# load [PARAMETER=VALUE]...
load() {
	local loader=(modprobe nvdc) range=(durability=battery)

	[[ -z $module ]] || loader=(insmod "$module")
	# Borrowed RAM is a battery for these cuts too, though that is not its default.
	[[ -z ${NVDC_MEMMAP_START-} ]] ||
		range=("memmap_start=$NVDC_MEMMAP_START" "memmap_size=$NVDC_MEMMAP_SIZE")
	"${loader[@]}" "${range[@]}" "${params[@]}" "backing=\"$backing\"" "$@" && return
	dmesg | grep nvdc: | tail -n 1
	return 1
}

mount_device() {
	export NVDC_DIR=$DEVICE
	[[ $fs != none ]] || return 0
	NVDC_DIR=$mount_point
	mount -t "$fs" -o dax=always $DEVICE "$mount_point"
}

# A process that was killed takes a moment to let go.
persistently() {
	for _ in {1..100}; do
		# In a trap, a bare return would give the status of what failed before it.
		"$@" 2>/dev/null && return 0
		sleep 0.1
	done
	"$@"
}

unmount_device() {
	# A file system that has shut down fails stat(), so mountpoint(1) cannot tell.
	! findmnt --source $DEVICE >/dev/null || persistently umount "$mount_point"
}

release() {
	[[ -z $group ]] || kill -KILL -- "-$group" 2>/dev/null || true
	unmount_device && rmdir "$mount_point" || exit 1
	[[ ! -d /sys/module/nvdc ]] || persistently rmmod nvdc || exit 1
}

power_is_on() {
	local state

	read -r state <$SETTINGS/power_cut
	[[ $state != 'done' ]]
}

# Runs it until it ends, the power goes or its time is up. Fails if it does with the power on.
run_workload() {
	local deadline=$((SECONDS + seconds)) status

	: >"$work/started"
	# To a file, so that what it has printed is there even if the machine dies next.
	# shellcheck disable=SC2016 # for that shell to expand
	NVDC_SEED=$1 setsid sh -c 'sh -c "$1"; echo $? >"$2"' sh "$workload" "$work/status" \
		</dev/null >>"$work/output" &
	group=$!
	disown
	while [[ -d /proc/$group ]] && power_is_on && ((SECONDS <= deadline)); do
		sleep 0.05
	done

	[[ -s $work/status ]] && read -r status <"$work/status" && power_is_on || return 0
	((status == 0)) || echo "before any power cut, the workload ended with status $status"
	return "$status"
}

step_prepare() {
	load format=1 || return
	case $fs in
	xfs) mkfs.xfs -q $DEVICE ;;
	ext4) mkfs.ext4 -q -b 4096 $DEVICE ;;
	esac && mount_device && NVDC_SEED=$seed sh -c "$setup"
}

step_measure() {
	local started

	load && mount_device || return
	echo 1 >$SETTINGS/stats/reset
	started=${EPOCHREALTIME//[!0-9]/}
	run_workload "$1" || return
	echo "$(<$SETTINGS/stats/commands) $(((${EPOCHREALTIME//[!0-9]/} - started) / 1000))" >"$work/measured"
}

# step_work SEED COMMANDS
step_work() {
	local mode=panic

	[[ $cut != device ]] || mode=device
	load power_cut_mode=$mode battery_percent="$battery" battery_seed="$1" && mount_device || return
	echo "$2" >$SETTINGS/power_cut || return
	run_workload "$1" || return
	! power_is_on || : >"$work/outlasted"
	[[ $cut != kill ]] || sleep infinity
	echo now >$SETTINGS/power_cut
}

step_check() {
	load battery_percent="$battery" battery_seed="$1" && mount_device || return
	if ((battery == 100 && $(<$SETTINGS/unsafe_shutdowns))) && ! $lose_ram; then
		echo "the device counted an unsafe shutdown"
		return 1
	fi
	NVDC_SEED=$1 timeout --verbose "$CHECK_SECONDS" sh -c "$checker" <"$work/output" || {
		echo "the checker ended with status $?"
		return 1
	}
	unmount_device || return
	case $fs in
	xfs) xfs_repair -n $DEVICE ;;
	ext4) e2fsck -fn $DEVICE ;;
	esac
}

# step_alone NAME [ARGUMENT]...: for a process of its own, which it tidies up after.
step_alone() {
	group=
	mount_point=$(mktemp -d -t nvdc-mount.XXXXXX) || return
	trap release EXIT
	"step_$1" "${@:2}"
}
