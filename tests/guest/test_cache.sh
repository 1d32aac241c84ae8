#!/bin/bash
# SPDX-License-Identifier: MIT
# Policies, prefetch, cleaning and media models in the live device, and what shows their work.
# vm: --cpus 1
# last kernel only
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

TRACING=/sys/kernel/tracing

# wait_for_stat NAME VALUE
wait_for_stat() {
	until (($(stat_of "$1") == $2)); do
		sleep 0.05
	done
}

# mapped_misses POLICY: 1 MiB is read through a mapping between the steps of an 8 MiB scan.
mapped_misses() {
	load_nvdc profile=none cache_size=2M capacity=32M policy="$1"
	make_fs ext4
	head -c 9M /dev/zero >"$MNT/file"
	reset_stats
	# A byte of each page, since xfs_io copies byte by byte.
	awk 'BEGIN {
		print "mmap -r 0 9m"
		for (step = 4; step < 36; step++)
			for (page = -256; page < 64; page++)
				print "mread", (page < 0 ? 256 + page : step * 64 + page) * 4096, 1
	}' | xfs_io -r "$MNT/file" >/dev/null
	stat_of misses
	umount "$MNT"
	unload_nvdc
}

test_policies_see_references_through_mappings() {
	local policy misses

	# Each page once is 2304 misses. Blind to hits, lrc loses the 256 hot pages again and again.
	assert_ge "$(mapped_misses lrc)" 3500 "misses with lrc"
	for policy in clock lru s3fifo; do
		misses=$(mapped_misses $policy)
		note "$policy: $misses misses"
		assert_le "$misses" 2700 "misses with $policy"
	done
}

# load_pages FILE: maps the device's file, and loads from each page that FILE lists.
load_pages() {
	reset_stats
	awk 'BEGIN { print "mmap -r 0 9m" } { print "mread", $1 * 4096, 1 }' "$1" |
		xfs_io -r "$MNT/file" >/dev/null
}

test_batches_of_revocations_change_no_eviction_and_stop_when_they_cost() {
	local expected

	load_nvdc profile=none cache_size=2M capacity=32M
	make_fs ext4
	head -c 9M /dev/zero >"$MNT/file"
	sync -f "$MNT"
	# A scan: one at a time, revocations would keep 384 slots mapped.
	seq 0 1480 >scan
	load_pages scan
	assert_eq "$(stat_of misses)" 1481 "misses of a scan"
	assert_le "$(stat_of mapped_slots)" 380 "slots that batches left mapped"

	# Every other page is hot, and the rest are used once.
	awk 'BEGIN { srand(1); for (i = 0; i < 1100; i++) print 2 * i + 1 "\n" 2 * int(rand() * 64) }' >mixed
	expected=$(cat scan mixed | awk '!($1 in filled) || fills - filled[$1] >= 512 { filled[$1] = ++fills }
		END { print fills - 1481 }')
	load_pages mixed
	assert_eq "$(stat_of misses)" "$expected" "misses, beside those of a plain queue"
	note "$(stat_of hits) faults on cached pages"
	assert_le "$(stat_of hits)" $((expected / 3)) "faults on cached pages"
}

test_prefetch_follows_sequential_reads_only() {
	load_nvdc profile=ideal,cp_depth=8,prefetch_pages=8 cache_size=2M
	noise data 8M
	write_direct data 0
	reset_stats
	# The pages of a large request miss together, before anything can be read ahead.
	read_direct 0 8M 4k | cmp - data
	assert_le "$(stat_of misses)" 200 "misses in 2048 pages"
	assert_eq $(($(stat_of misses) + $(stat_of prefetch_hits))) 2048 "pages that were filled and used"

	reset_stats
	run_fio --name=stride --filename="$DEV" --direct=1 --bs=4k --rw=read:8k --offset=9M \
		--size=4M --io_size=1M
	assert_eq "$(stat_of prefetches)" 0 "prefetches for every third page"
}

test_prefetch_stops_at_the_end_and_at_errors() {
	load_nvdc profile=ideal,prefetch_pages=32 cache_size=2M capacity=4M
	echo 1020 >"$SYSFS/fail_reads"
	read_direct 3M $((252 * 4096)) >/dev/null
	! read_direct $((1020 * 4096)) 4096 || fail "a page that cannot be read was served"
	read_direct $((1021 * 4096)) 12288 | cmp - <(head -c 12288 /dev/zero)
}

test_idle_device_cleans_down_to_its_limit() {
	load_nvdc profile=ideal cache_size=4M
	noise data 2M
	write_direct data 0
	assert_eq "$(stat_of dirty_slots):$(stat_of writebacks)" 512:0 dirty:writebacks
	echo 25 >"$SYSFS/dirty_percent"
	wait_for_stat cleanings 256
	assert_eq "$(stat_of dirty_slots):$(stat_of used_slots)" 256:512 dirty:used
	echo 0 >"$SYSFS/dirty_percent"
	wait_for_stat cleanings 512

	reset_stats
	read_direct 8M 4M >/dev/null
	assert_eq "$(stat_of writebacks)" 0 "writebacks of cleaned victims"
	read_direct 0 2M | cmp - data
}

test_flash_collects_garbage_and_counts_wear() {
	load_nvdc cache_size=2M capacity=8M \
		profile=znand,media_ways=1,flash_block_pages=16,media_fill_percent=100,media_erase_ns=0,media_write_ns=0
	fio_verify --name=random --filename="$DEV" --direct=1 --bs=4k
	assert_ge "$(stat_of gc_copies)" 1 gc_copies
	assert_ge "$(stat_of erases)" 64 erases
	assert_ge "$(wc -l <"$SYSFS/histograms/wear")" 2 "kinds of wear"
}

test_media_changes_under_the_data() {
	local profile

	load_nvdc profile=none cache_size=2M
	noise data 3M
	write_direct data 0
	for profile in pram asic ideal,media=flash; do
		echo $profile >"$SYSFS/profile"
		read_direct 0 3M | cmp - data
	done
	assert_eq "$(setting_of media)" flash media
	! echo tlc,cp_depth=0 >"$SYSFS/profile" || fail "a bad profile was taken"
	assert_eq "$(setting_of profile):$(setting_of media_read_ns)" ideal:0 "what a bad profile left"
}

# histogram_total NAME
histogram_total() {
	awk '{ total += $2 } END { print total + 0 }' "$SYSFS/histograms/$1"
}

test_tracepoints_and_histograms_agree_with_the_counters() {
	local pair

	load_nvdc profile=ideal cache_size=2M
	# The search for partitions has left pages in the cache.
	blkdiscard "$DEV"
	reset_stats
	trap 'rmdir $TRACING/instances/nvdc' EXIT
	mkdir $TRACING/instances/nvdc
	echo 1 >$TRACING/instances/nvdc/events/nvdc/enable
	write_direct /dev/zero 0 count=3
	cp $TRACING/instances/nvdc/trace trace

	for pair in access:768 miss:768 cachefill:768 writeback:256 evict:256; do
		assert_eq "$(grep -c " nvdc_${pair%:*}: page=" trace)" "${pair#*:}" "${pair%:*} events"
	done
	assert_eq "$(histogram_total miss_ns):$(histogram_total command_ns)" 768:1024 misses:commands
	assert_ge "$(awk '{ print $1; exit }' "$SYSFS/histograms/miss_ns")" 16384 "the fastest miss"
	reset_stats
	assert_eq "$(histogram_total miss_ns)" 0 "misses after a reset"
}

run_tests
