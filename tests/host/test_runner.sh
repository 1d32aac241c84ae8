# SPDX-License-Identifier: MIT
# nvdc-vm: its options, its quoting, and what it reports when the guest fails.
# shellcheck shell=bash disable=SC2016 # the guest expands the quoted scripts
. "$(dirname "$0")/../guest/harness.sh"

KERNELS=${KERNELS:-6.12}
RUNNER=("$NVDC_ROOT/tools/vm/nvdc-vm" --kernel "${KERNELS##* }")
AWKWARD="a b,c'd\$(touch run)\`touch run\`;*\\é"

# Leaves the runner's output in the files out and err, and its exit status in $status.
vm() {
	status=0
	"${RUNNER[@]}" "$@" >out 2>err || status=$?
	cat err
}

# refused MESSAGE ARGUMENT...
refused() {
	vm "${@:2}"
	assert_eq "$status" 125 "status for ${*:2}"
	grep -qF -- "$1" err || fail "no '$1' for ${*:2}"
}

test_bad_options_are_named() {
	echo short >ram
	refused "unknown option '--cpu'" --cpu 2
	refused "--cpus needs a value" --cpus
	refused "--cpus takes a whole number" --cpus 0
	refused "--cpus takes a whole number" --cpus=256
	refused "--timeout takes a whole number" --timeout 'x[$(touch run)]'
	refused "--memory takes a multiple of 2M" --memory 2048
	refused "--reserve takes a multiple of 2M" --reserve 5m
	refused "--icount runs one CPU" --icount --cpus 2
	refused "--nodes takes a whole number" --nodes 9
	refused "multiple of 2 for --cpus" --nodes 2 --cpus 3
	refused "needs --memory 1024M" --nodes 4 --memory 512M
	refused "leave out --nodes" --nodes 2 --icount
	refused "leave out --nodes" --nodes 2 --ram-file ram
	refused "--param takes NAME=VALUE" --param profile
	refused "--param takes NAME=VALUE" --param 'backing=a" format="1'
	refused "--param has no effect" --no-load --param profile=poc
	refused "'absent' is not a file" --disk absent
	refused "'absent' is not a folder" --share absent
	refused "cannot be given all of /" --share /
	refused "cannot create the file" --console absent/log
	refused "--kernel takes" --kernel absent
	refused "put -- before the command" ls
	refused "needs a terminal" --tty
	refused "up to 2047 bytes" --no-module --append "$(printf %2048s x)"
	refused "is not the RAM of a VM" --no-module --ram-file ram
	assert_eq "$(<ram)" short "the refused RAM file"
	[[ ! -e run ]] || fail "an option's value was run"
}

test_help_and_manual_name_every_option() {
	local option count=0

	vm --help
	while read -r option; do
		grep -qF -- "$option" out || fail "--help lacks $option"
		grep -qF -- "$option" "$NVDC_ROOT/docs/vm.md" || fail "docs/vm.md lacks $option"
		count=$((count + 1))
	done < <(grep -oP '^\t+\K--[a-z-]+(?=\))' "$NVDC_ROOT/tools/vm/options.sh")
	assert_ge $count 15 "options found in the source"
}

test_arguments_streams_and_status_pass_through() {
	local words=("$AWKWARD" '' $'two\nlines' '"' --help)

	head -c 1M /dev/urandom >input
	vm --no-module -- sh -c 'cat; printf "<%s>" "$@" >/dev/stderr; exit 42' sh "${words[@]}" \
		<input
	assert_eq "$status" 42 status
	assert_eq "$(<err)" "$(printf '<%s>' "${words[@]}")" arguments
	cmp input out

	# This boot also shows the nodes and configfs.
	vm --no-module --nodes 2 -- sh -c 'cat - /sys/devices/system/node/node*/cpulist
		stat -f -c %T /sys/kernel/config' </dev/null
	assert_eq "$status:$(<out)" $'0:0\n1\nconfigfs' "status and output with empty input"
}

test_only_shares_and_disks_are_writable() {
	mkdir "$AWKWARD"
	truncate -s 1M "disk $AWKWARD"
	vm --no-module --cpus 1 --memory 512M --reserve 8m --append "word=$AWKWARD" \
		--share "$AWKWARD" --disk "disk $AWKWARD" --console "log $AWKWARD" -- sh -ec '
		cat /proc/cmdline >"$1/cmdline"
		printf stored >/dev/vda
		touch escaped 2>/dev/null || echo refused
		echo "$(nproc) $NVDC_MEMMAP_SIZE"' sh "$AWKWARD"
	assert_eq "$status" 0 status
	assert_eq "$(<out)" $'refused\n1 0x800000' output
	assert_eq "$(head -c 6 "disk $AWKWARD")" stored "the disk"
	grep -qF "word=$AWKWARD" "$AWKWARD/cmdline"
	[[ -s "log $AWKWARD" ]] || fail "the console was not saved"
	[[ ! -e escaped && ! -e run ]] || fail "a file appeared outside the share"
}

test_disk_and_reserved_memory_outlive_a_killed_qemu() {
	local machine=(--no-module --memory 512M --ram-file "ram $AWKWARD" --disk disk) runner

	truncate -s 1M disk
	"${RUNNER[@]}" "${machine[@]}" --pid-file pid -- sh -ec '
		printf memory | dd of=/dev/pmem0 conv=fsync
		printf disk | dd of=/dev/vda conv=fsync
		echo written; sleep 100' >first &
	runner=$!
	until grep -qs written first; do
		kill -0 $runner
		sleep 0.1
	done
	kill -KILL "$(<pid)"
	wait $runner || status=$?
	assert_eq "${status-0}" 123 "status after the kill"
	[[ ! -e pid ]] || fail "the pid file was left behind"

	vm "${machine[@]}" -- sh -c 'head -c 6 /dev/pmem0; head -c 4 /dev/vda'
	assert_eq "$(<out)" memorydisk "what the next boot found"
}

test_a_hang_gives_a_backtrace() {
	vm --no-module --timeout 15 -- sleep 100
	assert_eq "$status" 124 status
	grep -q 'timed out after 15 s' err
	grep -q 'Call Trace' err
}

run_tests
