# SPDX-License-Identifier: MIT
# nvdcctl sim and profiles: results that can be worked out by hand, and files that users write.
# shellcheck shell=bash
. "$(dirname "$0")/../guest/harness.sh"

nvdcctl() {
	"$NVDC_BUILD/tests/nvdcctl" "$@"
}

# pages ACTION FIRST COUNT: lines of an iolog.
pages() {
	seq "$2" $(($2 + $3 - 1)) | awk -v action="$1" '{ print "f", action, $1 * 4096, 4096 }'
}

iolog() {
	printf '%s\n' 'fio version 2 iolog' 'f add' 'f open'
	cat
}

# sim JQ_FILTER OPTION...: of the file "trace", with 512 slots.
sim() {
	nvdcctl sim trace --cache-size 2M --json "${@:2}" | jq -r "[.[] | $1] | join(\" \")"
}

# refuses REGEX ARGUMENT...
refuses() {
	! nvdcctl "${@:2}" 2>error || fail "${*:2} was taken"
	grep -qE -- "^nvdcctl: .*$1" error || fail "expected '$1' in: $(<error)"
}

test_misses_take_their_windows() {
	pages write 0 1024 | iolog >trace
	# 512 fills and 512 pairs of 3 windows each; the last window closes 1250 ns into its period.
	assert_eq "$(sim '.misses, .writebacks, .elapsed_ns' --profile ideal)" \
		"1024 512 $(((3 * 1536 - 1) * 7800 + 1250))"
	assert_eq "$(sim .elapsed_ns --profile ideal,merge_commands=1,window_pages=2)" \
		$(((3 * 1024 - 1) * 7800 + 1250)) "time with merged commands"
	assert_eq "$(sim .elapsed_ns --profile none --host-ns 100)" 102400 "the host's time alone"
}

test_pages_of_a_request_overlap() {
	echo 'f read 0 65536' | iolog >trace
	assert_eq "$(sim .elapsed_ns --profile cxl-ssd --profile cxl-ssd,cp_depth=4)" '40000 160000'
}

test_faster_refresh_slows_the_host() {
	for _ in {1..200}; do pages read 0 10; done | iolog >trace
	assert_eq "$(sim '.modelled_ms | round' --host-ns 50000 --profile ideal --profile ideal,trefi_ns=3900 \
		--profile ideal,trefi_ns=1950)" '100 109 120'
}

test_sweep_shows_which_policy_resists_a_scan() {
	for round in {1..10}; do
		pages read 0 256 && pages read 0 256 && pages read $((1000 * round)) 1000
	done | iolog >trace
	assert_eq "$(nvdcctl sim trace --cache-size 2M,64M --policy LRU,s3fifo --json | jq -c 'map(.misses)')" \
		'[12560,10256,10256,10256]'
	assert_eq "$(sim .policy --policy all)" 'lrc clock lru s3fifo'
}

test_prefetch_cleaning_trims_and_jobs() {
	pages read 0 2000 | iolog >trace
	assert_eq "$(sim '.misses, .prefetch_hits' --profile asic,prefetch_pages=8)" '2 1998'
	assert_le "$(sim .elapsed_ns --profile asic --jobs 4)" $(($(sim .elapsed_ns --profile asic) / 3)) "time for 4 jobs"

	{ pages write 0 512 && echo 'f wait 1000000 0' && pages read 512 512; } | iolog >trace
	assert_eq "$(sim .cleanings --timed --profile ideal --profile ideal,dirty_percent=25)" '0 384'
	{ pages write 0 512 && echo 'f trim 0 2097152' && pages read 512 512; } | iolog >trace
	assert_eq "$(sim '.trims, .writebacks, .evictions' --profile ideal)" '1 0 0'
}

test_iolog_from_fio_itself() {
	fio --name=z --ioengine=null --size=4M --nrfiles=2 --bs=8k --rw=randrw --write_iolog=trace >/dev/null
	assert_eq "$(sim '.accesses, .misses')" '1024 1024'
	fio --name=z --ioengine=null --size=4M --write_iolog=trace >/dev/null
	refuses 'second iolog' sim trace --cache-size 2M
}

test_iolog_of_many_files_with_spaces_in_their_names() {
	fio --name='my job' --ioengine=null --size=8000k --nrfiles=2000 --loops=2 --write_iolog=log >/dev/null
	{ echo '# two passes' && cat log; } >trace
	assert_eq "$(nvdcctl sim trace --cache-size 8M --json | jq -c '.[0] | [.hits, .misses]')" '[2000,2000]'
}

test_events_from_ftrace_or_perf_after_a_long_uptime() {
	printf '%s\n' 'dd-1 [000] ..... 31536000.250000: nvdc_access: page=1 write=1' \
		'dd 1 [001] 31536000.750000: nvdc:nvdc_access: page=1 write=0' >trace
	assert_eq "$(sim '.hits, .elapsed_ns' --timed)" '1 500000000'
}

test_profile_files_may_have_quotes_and_no_break_spaces() {
	printf 'profile = "tlc" # slow\n\xc2\xa0cp_depth\xc2\xa0=\xc2\xa04\n' >mine.conf
	assert_eq "$(nvdcctl profiles mine.conf)" "$(nvdcctl profiles tlc,cp_depth=4)"
}

test_files_may_have_a_bom_crlf_blank_lines_and_capitals() {
	{ printf '\xef\xbb\xbf' && pages write 0 600 | iolog | sed 's/.*/\U&\r\n\r/'; } >trace
	printf '\xef\xbb\xbfPROFILE = Ideal\r\n\r\n# slow\r\nTrefi_NS=15600 # twice' >mine.conf
	assert_eq "$(sim '.writebacks, .elapsed_ns' --profile mine.conf)" "88 $(((3 * 688 - 1) * 15600 + 1250))"
}

test_line_ends_may_fall_between_two_reads_of_the_file() {
	local shift

	# Lines of 17 bytes, so some shift puts each byte of one at the end of the buffer.
	for shift in {0..16}; do
		{ printf '%*s' "$shift" '' && iolog </dev/null; } >trace
		printf 'f\xc2\xa0read 4096 11\r\n%.0s' {1..9000} >>trace
		assert_eq "$(sim '.hits, .misses')" '8999 1' "shift $shift"
		printf 'f read\0 0 1' >>trace
		refuses 'line 9004: .*binary' sim trace --cache-size 2M
	done
}

test_profile_files_round_trip() {
	local profile

	for profile in $(nvdcctl profiles --json | jq -r '.[].profile') tlc,media_channels=8; do
		nvdcctl profiles "$profile" >mine.conf
		assert_eq "$(nvdcctl profiles mine.conf --json)" "$(nvdcctl profiles "$profile" --json)" "$profile"
	done
}

test_bad_profiles_are_refused_with_the_line() {
	local line

	for line in 'cp_depth = 0' 'cp_dept = 2' 'cp_depth' 'firmware_ns = 2' 'profile = poc' 'media = tape'; do
		printf 'firmware_ns = 1\n\n%s\n' "$line" >mine.conf
		refuses 'mine.conf: line 3: ' profiles mine.conf
	done
	echo 'trfc_ns = 9000' >mine.conf
	refuses 'must be below trefi_ns' profiles mine.conf
	refuses 'use one of: poc' profiles pox
}

test_bad_traces_are_refused_with_the_line() {
	local line

	for line in 'f read 0' 'f read -1 4096' 'f peek 0 4096' 'g read 0 4096' 'f read 99999999999999999999 1' \
		'f read 35184372088832 4096' "f read 0 4096 $(printf %9000s x)"; do
		echo "$line" | iolog >trace
		refuses 'trace: line 4: ' sim trace --cache-size 2M
	done
	for line in 'page=1 write=2' 'page=x write=1' 'page=1'; do
		printf '# tracer: nop\ndd-1 [000] ..... 1.5: nvdc_access: %s\n' "$line" >trace
		refuses 'trace: line 2: ' sim trace --cache-size 2M
	done
	printf 'dd-1 [000] ..... 1.5: nvdc_access: page=1 write=1%s\n' ' device=nvdc1'{,} '' >trace
	refuses 'line 3: events of nvdc0 follow those of nvdc1' sim trace --cache-size 2M
	echo '# entries-in-buffer/entries-written: 5/9   #P:2' >trace
	refuses 'lost 4 events' sim trace --cache-size 2M
	iolog </dev/null >trace
	refuses 'no reads' sim trace --cache-size 2M
	pages read 1000 1 | iolog >trace
	refuses 'needs a capacity of 4004K' sim trace --cache-size 2M --capacity 1M
}

run_tests
