#!/bin/bash
# SPDX-License-Identifier: MIT
# /dev/nvdc0 as a block device, with data that is 8 times its cache or more.
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

load_small() {
	load_nvdc profile=none cache_size=2M "$@"
}

# assert_stats NAME=VALUE...
assert_stats() {
	local pair

	for pair; do
		assert_eq "$(stat_of "${pair%=*}")" "${pair#*=}" "${pair%=*}"
	done
}

test_fio_verifies() {
	local engine jobs=()

	load_small capacity=64M
	for engine in psync libaio io_uring; do
		jobs+=(--name="$engine" --ioengine="$engine" --size=16M --bsrange=512-1M
			--offset=$((${#jobs[@]} * 512)) --name="$engine-small" --ioengine="$engine"
			--size=16M --io_size=1M --bssplit=512/50:1536/20:4k/20:9k/10 --offset=32M)
	done
	fio_verify --filename="$DEV" --direct=1 --iodepth=8 "${jobs[@]}"
	assert_ge "$(stat_of evictions)" $((3 * 2 * 3584)) evictions
}

# Writers share the lanes of the controller, and then its only one.
test_fio_verifies_while_timing_changes() {
	local changer

	load_nvdc cache_size=2M capacity=32M
	while :; do
		for pair in cp_depth=4 trefi_ns=3900 profile=none profile=ideal cp_depth=64 profile=poc; do
			echo "${pair#*=}" >"$SYSFS/${pair%=*}"
			sleep 0.1
		done
	done &
	changer=$!
	fio_verify --filename="$DEV" --direct=1 --name=writers --numjobs=4 --size=4M \
		--offset_increment=4M --bsrange=4k-64k \
		--name=queued --ioengine=libaio --iodepth=16 --size=4M --offset=16M --bsrange=512-96k
	kill $changer || fail "a change of timing was refused"
	assert_ge "$(stat_of evictions)" 3584 evictions
}

test_ends_of_a_huge_device() {
	local last=$(((32 << 40) - 4096))

	# With delays, so that the page numbers pass through command words.
	load_small capacity=32T profile=ideal
	noise data 4K
	write_direct data $last bs=4K
	read_direct 0 3M | cmp -n 3M - /dev/zero
	assert_eq "$(stat_of writebacks)" 1 writebacks
	read_direct $last 4K | cmp - data
	# Where a page number that was cut to 32 bits would land.
	read_direct $((last - (16 << 40))) 4K | cmp -n 4K - /dev/zero
	! write_direct data 32T bs=4K || fail "wrote past the end"
}

# zero_ranges BLKDISCARD_OPTION...: on cached and evicted pages, whole and in part.
zero_ranges() {
	local range start size

	load_small capacity=8M
	noise image 8M
	write_direct image 0
	for range in 512:512 7680:1024 16384:4096 33280:20480 1048576:3146240 \
		6288384:8704 7340544:512 8384000:4608; do
		start=${range%:*} size=${range#*:}
		blkdiscard "$@" --offset "$start" --length "$size" "$DEV"
		fallocate --punch-hole --offset "$start" --length "$size" image
	done
	assert_ge "$(stat_of trims)" 4 trims
	read_direct 6M 2M | cmp --ignore-initial=0:6M - image
	read_direct 0 8M | cmp - image
}

test_discard() {
	zero_ranges
}

test_write_zeroes() {
	zero_ranges --zeroout
	assert_ge "$(<"$SYSFS/../queue/write_zeroes_max_bytes")" 4096 write_zeroes_max_bytes
}

# on_media FILE OFFSET: whether the backing file has those bytes. Its header is one page.
on_media() {
	cmp --quiet --bytes=64K --ignore-initial=0:$(($2 + 4096)) "$1" media
}

# With delays, so that the writes end in workers.
test_flush_and_fua_reach_the_media() {
	load_nvdc profile=ideal cache_size=2M backing="$PWD/media" durability=media
	noise data 64K
	write_direct data 0 bs=64K
	! on_media data 0 || fail "the data reached the media with no flush"
	sync "$DEV"
	on_media data 0 || fail "a flush left the data in the cache"

	# Only an asynchronous O_DSYNC write is FUA with no flush after it.
	run_fio --name=fua --filename="$DEV" --rw=write --ioengine=libaio --direct=1 --sync=dsync \
		--offset=1M --size=64K --bs=64K --buffer_pattern=0xf0a1
	read_direct 1M 64K >data
	! cmp --quiet --bytes=64K data /dev/zero || fail "fio wrote nothing"
	on_media data $((1 << 20)) || fail "FUA left the data in the cache"
}

test_battery_makes_a_flush_free() {
	load_small
	noise data 64K
	write_direct data 0 bs=64K conv=fsync
	write_direct data 64K bs=64K oflag=dsync
	assert_stats writebacks=0 dirty_slots=32
}

# Prints the KiB that were read and written.
iostat_totals() {
	iostat -dk nvdc0 | awk '$1 == "nvdc0" { print $6, $7 }'
}

test_iostat_sees_it() {
	local scanned

	type -P iostat || skip "iostat is not installed; it is in sysstat"
	load_small
	scanned=$(iostat_totals)
	write_direct /dev/zero 0 count=3
	read_direct 0 5M >/dev/null
	assert_eq "$(iostat_totals)" "$((${scanned% *} + 5120)) 3072" "KiB read and written"
}

test_statistics_count_pages() {
	load_small
	# Drops the pages that the search for partitions has cached.
	blkdiscard "$DEV"
	reset_stats
	read_direct 0 2M >/dev/null
	assert_stats hits=0 misses=512 cachefills=512 evictions=0 used_slots=512
	write_direct /dev/zero 0 count=1
	assert_stats hits=256 misses=512 dirty_slots=256

	# Least recently cached: the hits have not saved the first MiB.
	read_direct 2M 1M >/dev/null
	assert_stats misses=768 evictions=256 writebacks=256 dirty_slots=0
	reset_stats
	assert_stats hits=0 misses=0 cachefills=0 writebacks=0 evictions=0 late_ns=0 used_slots=512
	read_direct 1M 2M >/dev/null
	assert_stats hits=512 misses=0
}

run_tests
