# SPDX-License-Identifier: MIT
# nvdcctl sim on each format of trace: its units, its volumes, its faults, and streaming.
# shellcheck shell=bash
. "$(dirname "$0")/../guest/harness.sh"

TABLES='msr spc alibaba tencent'

nvdcctl() {
	"$NVDC_BUILD/tests/nvdcctl" "$@"
}

# sim JQ_FILTER OPTION...: of standard input, with 512 slots.
sim() {
	nvdcctl sim - --cache-size 2M --json "${@:2}" | jq -r "[.[] | $1 | (numbers |= . + 0)] | join(\" \")"
}

# refuses REGEX [FILE [OPTION...]]
refuses() {
	! nvdcctl sim "${2:--}" --cache-size 2M "${@:3}" 2>error || fail "taken, and not '$1'"
	grep -qE -- "^nvdcctl: .*$1" error || fail "expected '$1' in: $(<error)"
}

# as FORMAT: turns lines of "SECOND VOLUME R|W PAGE PAGES" into that, with the clock of 2020.
as() {
	awk -v format="$1" '
		format == "fio" && NR == 1 { print "fio version 3 iolog" }
		{ s = 1577808000 + $1; w = $3 == "W"; at = sprintf("%.0f", $4 * 4096); size = $5 * 4096 }
		format == "fio" && !added[$2]++ { print 0, $2, "add" }
		format == "fio" { print s "000000", $2, w ? "write" : "read", at, size }
		format == "blkparse" { print "  8," $2, 0, NR, s ".000000000 7 Q", $3, $4 * 8, "+", $5 * 8, "[a b]" }
		format == "msr" { printf "%.0f0000000,hm,%d,%s,%s,%d,9\n", s + 11644473600, $2, w ? "Write" : "Read", at, size }
		format == "spc" { print $2 "," $4 * 8 "," size "," tolower($3) "," s ".000000" }
		format == "alibaba" { print $2 "," $3 "," at "," size "," s "000000" }
		format == "tencent" { print s "," $4 * 8 "," $5 * 8 "," w "," $2 }'
}

# Only page 1001 is touched twice, and the last request evicts the two that were written.
requests() {
	printf '%s\n' '0 0 W 1000 2' '1 0 R 1001 1' '3 0 R 0 512'
}

counts() {
	sim '.hits, .misses, .writebacks, .modelled_ms' --timed --profile none
}

test_every_format_has_its_own_units() {
	local format

	for format in fio blkparse $TABLES; do
		assert_eq "$(requests | as "$format" | counts)" '1 514 2 3000' "$format"
		requests | as "$format" | refuses 'needs a capacity of 4008K' - --capacity 2M --format "$format"
	done
}

test_a_header_bom_crlf_or_spreadsheet_changes_nothing() {
	local format

	for format in $TABLES; do
		requests | as "$format" >rows
		{ printf '\xef\xbb\xbf' && sed '1!d; s/[^,]*/name/g' rows && cat rows; } | sed 's/$/\r/' >trace
		assert_eq "$(counts <trace)" '1 514 2 3000' "$format"
	done
	assert_eq "$(requests | as spc | sed 's/[^,]*/"&"/g; y/,./;,/' | counts)" '1 514 2 3000'
	{ echo 'Size,Offset,Timestamp,IO type,Volume ID' && requests | as tencent |
		awk -F, -v OFS=, '{ print $3, $2, $1, $4, $5 }'; } >trace
	assert_eq "$(cat trace trace | counts)" '2 1028 4 3000' 'other order, twice'
	sed '1s/Timestamp/when/' trace | refuses 'line 1: columns in another order'
}

test_blkparse_counts_each_request_once() {
	cat >trace <<-'EOF'
		Input file sda.blktrace.0 added
		8,0 1  1 0.000000000   0  C   W 800 + 80 [0]
		8,0 0  1 0.000001000 500  A  WS 0 + 8 <- (8,1) 0
		8,0 0  2 0.000002000 500  Q  WS 0 + 8 [app]
		8,0 0  3 0.000003000 500  G  WS 0 + 8 [app]
		8,0 0  4 0.000004000 500  P   N [app]
		8,0 0  5 0.000005000 500  Q FWFS 8 + 8 [app]
		8,0 0  6 0.000006000 500  M  WS 8 + 8 [app]
		8,0 0  7 0.000007000 500 UT   N [app] 1
		8,0 0  0 0.000007000   0  m   N bfq500 dispatch
		8,0 0  8 0.000008000 500  D  WS 0 + 16 [app]
		8,0 0  9 0.000009000   0  C  WS 0 + 16 (    1000) [0]
		8,0 0 10 0.000010000 500  Q FWS [jbd2/sda1-8]
		8,0 0 11 0.000011000   0  C  WS 0 [0]
		8,0 0 12 0.000012000 500  D   R 36 (12 00 00 00 24 00 ..) [smartd]
		8,0 0 13 0.000013000 500  Q  DS 8 + 8 [fstrim]
		8,0 0 14 0.000014000 500  Q  RA 0 + 16 [app]
		CPU0 (sda):
		 Reads Queued:           1,        8KiB  Writes Queued:           3,        8KiB

		Throughput (R/W): 0KiB/s / 0KiB/s
		Events (sda): 15 entries
		Skips: 0 forward (0 -   0.0%)
	EOF
	assert_eq "$(sim '.accesses, .hits, .trims' <trace)" '4 1 1'
	assert_eq "$(grep -v ' Q ' trace | sim .accesses)" 2 'with no Q'
	assert_eq "$(grep ' C ' trace | sim .accesses)" 12 'with only C'
}

test_several_volumes_need_a_choice() {
	local format

	printf '%s\n' '0 0 R 5 1' '0 1 R 5 1' '0 2 R 5 2' '0 1 R 5 1' >rows
	for format in 'blkparse:8,' msr:hm_ spc: alibaba: tencent:; do
		as "${format%:*}" <rows >trace
		refuses "line 2: .*--volume.*: ${format#*:}0 ${format#*:}1 ${format#*:}2$" trace
		assert_eq "$(sim '.hits, .misses' --volume "${format#*:}1" <trace)" '1 1' "$format"
	done
	assert_eq "$(sim '.hits, .misses' --volume all <trace)" '1 4'
	refuses "no volume '7'.*: 0 1 2$" trace --volume 7
	assert_eq "$(as fio <rows | sim .accesses --volume 2)" 2
	printf 'dd-1 [000] 1.5: nvdc_access: page=1 write=1%s\n' ' device=nvdc1'{,} '' >trace
	assert_eq "$(sim .accesses --volume nvdc1 <trace)" 2
}

test_a_bad_line_is_named() {
	local case

	for case in 'msr 1,hm,0,Peek,0,1,9' 'msr 1.2E+17,hm,0,Read,0,1,9' 'spc 0,-8,512,r,0.1' 'spc 0,8,512,r,soon' \
		'alibaba 0,R,0,4096' 'alibaba 0,R,35184372088832,1,0' 'tencent 1,8,8,2,0' 'tencent 9999999999,8,8,0,0' \
		'tencent #N/A,8,8,0,0' 'tencent oops' \
		'blkparse 8,0 0 1 0.1 7 Q W 8 +' 'blkparse 8,0 0 1 0.1 7 Z W 8 + 8' 'blkparse oops'; do
		{ requests | as "${case%% *}" && echo "${case#* }"; } | refuses 'line 4: '
	done
	printf '\nwhat is\nthis\n' | refuses 'line 2: .*--format'
	requests | as spc | refuses 'line 1: .*DiskNumber' - --format msr
	refuses 'format takes fio' /dev/null --format csv
}

test_a_packed_file_gets_the_command_to_run() {
	local file

	requests | as msr >trace
	gzip <trace >"it's.gz"
	tar -czf a.tgz trace
	for file in "it's.gz" a.tgz; do
		refuses 'run: .* \| nvdcctl sim - ' "$file"
		assert_eq "$(eval "$(sed 's/.*run: //; s/|.*//' error)")" "$(<trace)" "$file"
	done
	refuses '\| zcat \| nvdcctl sim - ' <a.tgz
	printf '\7tae\0\0\0\0' >sda.blktrace.0
	refuses 'run: blkparse -i sda \| ' sda.blktrace.0
	mv sda.blktrace.0 dump
	refuses 'run: blkparse -i - < dump \| ' dump
}

test_idle_time_is_not_time_per_access() {
	printf '%s\n' '0 0 R 0 1' '0 0 R 1 1' '1 0 R 2 1' | as fio >trace
	assert_eq "$(sim '.elapsed_ns, .us_per_access' --timed --profile cxl-ssd <trace)" '1000040000 40'
	assert_eq "$(sim .busy_ns --timed --profile cxl-ssd --jobs 2 <trace)" 80000
}

test_flash_and_pram_reach_32t() {
	# The pages would be on one die if their numbers were cut to 32 bits.
	printf '%s\n' '0 0 R 0 1' "0 0 R $((1 << 32)) 1" "0 0 W $(((1 << 33) - 1)) 1" | as fio >trace
	assert_eq "$(sim .misses --profile tlc --profile pram <trace)" '3 3'
	assert_eq "$(sim .elapsed_ns --jobs 3 --profile cxl-ssd,media_ways=3 <trace)" 40000
	refuses 'die holds at most 4T' trace --profile tlc,media_ways=1
}

# long COUNT: writes to 511 pages, the last of which is 1020.
long() {
	seq "$1" | awk '{ print "0,W," $1 * $1 % 1021 * 4096 ",4096," $1 }'
}

test_a_trace_that_is_set_aside_gives_the_same() {
	local sweep=(--policy 'lrc,s3fifo' --profile poc --profile tlc)

	long 40000 >trace
	assert_eq "$(sim tojson "${sweep[@]}" <trace)" "$(TMPDIR=/none sim tojson "${sweep[@]}" --capacity 4084K <trace)"
	TMPDIR=/none refuses 'aside in /none.*TMPDIR' trace --profile tlc
	assert_eq "$({ cat trace && sed 's/^0/1/' trace; } | sim '.accesses, .misses' --volume all)" '80000 1022'
}

test_memory_does_not_grow_with_the_trace() {
	local profile

	# The steps alone would take 9M. The sanitizers cannot run under such a limit.
	long 600000 >trace
	for profile in poc cxl-ssd; do
		assert_eq "$(ulimit -d 8192 && "$NVDC_BUILD/bin/nvdcctl" sim - --cache-size 2M --profile $profile --json <trace |
			grep -o '"accesses": *[0-9]*' | tr -dc 0-9)" 600000 $profile
	done
}

run_tests
