#!/bin/bash
# SPDX-License-Identifier: MIT
# Refresh windows, and the controller's thread. The host's speed decides nothing here: the
# tests check the model's own times, and that the clock never shows less.
# vm: --cpus 1
# last kernel only
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

PERIOD_NS=5000000

# assert_windows COUNT COMMANDS: for each of 40 reads that miss. The wait for the first window
# takes from nothing to one period, and the last window up to a fifth of one.
assert_windows() {
	local least=$((40 * ($1 - 1) * PERIOD_NS)) most=$((40 * (5 * $1 + 1) * PERIOD_NS / 5))

	reset_stats
	run_fio --name=misses --filename="$DEV" --direct=1 --bs=4k --size=160k --rw=read \
		--offset=2M --clocksource=clock_gettime
	assert_eq "$(stat_of misses):$(stat_of commands)" 40:$((40 * $2)) misses:commands
	assert_ge "$(stat_of modelled_ns)" $least modelled_ns
	assert_le "$(stat_of modelled_ns)" $most modelled_ns
	assert_ge "$(jq '.jobs[0].read.clat_ns.mean * 40' fio.json)" "$(stat_of modelled_ns)" \
		"ns that fio waited"
}

test_clean_miss_takes_three_windows() {
	load_nvdc profile=ideal cache_size=2M
	read_direct 0 2M >/dev/null
	echo $PERIOD_NS >"$SYSFS/trefi_ns"
	assert_windows 3 1
	assert_eq "$(stat_of evictions)" 40 evictions
	assert_eq "$(stat_of writebacks)" 0 "writebacks of pages that were only read"
}

test_dirty_miss_takes_six_windows() {
	load_nvdc profile=ideal cache_size=2M
	write_direct /dev/zero 0 count=2
	echo $PERIOD_NS >"$SYSFS/trefi_ns"
	assert_windows 6 2
	assert_eq "$(stat_of writebacks)" 40 writebacks
}

test_merged_miss_takes_four_windows() {
	load_nvdc profile=ideal,merge_commands=1 cache_size=2M
	write_direct /dev/zero 0 count=2
	echo $PERIOD_NS >"$SYSFS/trefi_ns"
	assert_windows 4 1
	assert_eq "$(stat_of writebacks)" 40 writebacks
}

test_time_scale_stretches_windows_on_one_cpu() {
	use_one_cpu
	load_nvdc profile=ideal cache_size=2M trefi_ns=$((PERIOD_NS / 1000)) time_scale=1000
	assert_windows 3 1
}

test_cxl_ssd_takes_the_time_of_its_flash_alone() {
	load_nvdc profile=cxl-ssd cache_size=2M time_scale=50
	reset_stats
	run_fio --name=misses --filename="$DEV" --direct=1 --bs=4k --size=160k --rw=read \
		--offset=2M --clocksource=clock_gettime
	assert_eq "$(stat_of misses) $(stat_of modelled_ns)" "40 $((40 * 40000 * 50))" "misses and their ns"
	assert_ge "$(jq '.jobs[0].read.clat_ns.min' fio.json)" $((40000 * 50)) "ns that fio waited"
}

# assert_overlap FIO_OPTION...: 16 reads queue for one die. In turn they would take 16 read times
# between them, and all at once 1 + 2 + ... + 16 = 136.
assert_overlap() {
	blkdiscard "$DEV"
	reset_stats
	run_fio --name=misses --filename="$DEV" --direct=1 --size=64k --rw=read "$@"
	assert_eq "$(stat_of misses)" 16 misses
	assert_ge "$(stat_of modelled_ns)" $((48 * 40000 * 1000)) "modelled_ns with $*"
	assert_ge "$(jq '.jobs[0].read.lat_ns.max' fio.json)" $((3 * 40000 * 1000)) "ns that fio waited"
}

test_misses_of_one_thread_overlap() {
	load_nvdc profile=cxl-ssd cache_size=2M capacity=32M time_scale=1000 media_erase_ns=0 \
		media_channels=1 media_ways=1
	assert_overlap --bs=4k --iodepth=16 --ioengine=libaio
	assert_overlap --bs=4k --iodepth=16 --ioengine=io_uring
	assert_overlap --bs=64k --ioengine=psync
}

test_poc_writes_back_every_victim() {
	load_nvdc cache_size=2M
	read_direct 0 3M >/dev/null
	assert_eq "$(stat_of writebacks)" 256 writebacks
}

test_hits_need_no_command() {
	load_nvdc profile=ideal cache_size=2M
	read_direct 0 1M >/dev/null
	reset_stats
	read_direct 0 1M >/dev/null
	assert_eq "$(stat_of hits):$(stat_of commands)" 256:0 hits:commands
}

test_slow_host_is_told_once_of_a_cure() {
	# A command now takes about 1 us, less than waking a thread.
	load_nvdc profile=ideal cache_size=2M trefi_ns=400 trfc_ns=399 window_pages=16
	read_direct 0 12M >/dev/null
	assert_ge "$(stat_of late_ns)" 3072 late_ns
	assert_ge "$(stat_of time_scale_needed)" 2 time_scale_needed
	assert_eq "$(dmesg | grep -c 'cannot keep up.*time_scale=[0-9]* would cure')" 1 warnings
}

test_idle_threads_sleep() {
	local threads before

	[[ -e /proc/self/schedstat ]] || skip "this kernel keeps no schedstat"
	load_nvdc cache_size=2M
	write_direct /dev/zero 0 count=3
	threads=("/proc/$(pgrep -x nvdc0)" "/proc/$(pgrep -x nvdc0-clean)")
	until [[ $(cut -d' ' -f3 "${threads[@]/%//stat}") == I$'\n'I ]]; do
		sleep 0.1
	done
	sleep 0.2
	# Time on a CPU, time spent waiting for one, and the number of turns.
	before=$(cat "${threads[@]/%//schedstat}")
	assert_ge "${before%% *}" 1 "the controller's time so far"
	sleep 1
	assert_eq "$(cat "${threads[@]/%//schedstat}")" "$before" "the threads' use of the CPU"
}

run_tests
