# SPDX-License-Identifier: MIT
# nvdcctl offload: true results, exact counts, and data that no failure changes.
# shellcheck shell=bash disable=SC2016 # names that must stay text
. "$(dirname "$0")/../guest/harness.sh"

NVDCCTL=$NVDC_BUILD/tests/nvdcctl
RIGHT=$NVDC_ROOT/tests/offload/right.c
WRONG=$NVDC_ROOT/tests/offload/wrong.c
TINY='void k(void *data, size_t size, int agent, int agents) { *(char *)data = LETTER; }'

# filled BYTES CHARACTER
filled() {
	head -c "$1" /dev/zero | tr '\0' "$2"
}

# offload KERNEL [OPTION]...: on ./data.
offload() {
	"$NVDCCTL" offload "$RIGHT" --data data --json --kernel "$@" >report 2>errors || fail "$(<errors)"
}

reported() {
	jq -e "$1" report >/dev/null || fail "not $1 in: $(<report)"
}

# refused STATUS REGEX ARGUMENT...: and ./data is as it was, with nothing left behind.
refused() {
	local before status=0

	before=$(cksum data && stat -c %y data)
	mkdir -p scratch
	TMPDIR=scratch "$NVDCCTL" offload "${@:3}" >report 2>errors || status=$?
	[[ $(<errors) =~ $2 ]] || fail "no '$2' in: $(<errors)"
	assert_eq "$status $(<report)$(ls -A scratch)" "$1 " "the status, output and leftovers of '$2'"
	assert_eq "$(cksum data && stat -c %y data)" "$before" "the data after '$2'"
}

# goes_wrong STATEMENT REGEX [OPTION]...: after a kernel that has changed everything.
goes_wrong() {
	refused 1 "kernel wrong, agent 3.*$2" "$WRONG" --define "DEED=$1" --kernel spoil --kernel wrong \
		--data data "${@:3}"
}

test_all_systems_leave_the_result_once() {
	local inode

	filled 100003 '\1' >data
	inode=$(stat -c %i data)
	offload increment twice chatter --system ALL --plot plot.svg
	cmp data <(filled 100003 '\4')
	assert_eq "$(stat -c %i data) $(<errors)" "$inode hello"
	reported 'length == 11 and .[0].system == "dram-less" and ([.[].modelled_ms] | unique | length) > 8'
	reported 'all(.loads == 200006 and .stores == 200006 and (.result_differs or .missed_stores or .large_scratch | not))'
	reported 'all((.time_parts_ms | add) - .modelled_ms | fabs < 1e-6)'
	reported 'all((.energy_parts_mj | add) - .energy_mj | fabs < 1e-6)'
	assert_eq "$(grep -c '>hetero\|>integrated\|</svg>' plot.svg)" 8 "lines of the plot"
	"$NVDCCTL" offload "$RIGHT" --kernel twice --data data --dry-run --system Hetero,nor-intf | grep 'nor-intf .* 100003'
	cmp data <(filled 100003 '\4')
}

counts_are_exact() {
	{ filled 100 a && filled 39900 b; } >data
	offload byte_runs unaligned large_struct
	reported '.[0] | .loads == 13 + 1 + 2500 and .stores == 17 + 1 + 2500'
	assert_eq "$(tail -c 20000 data | tr -s ab)" "ababab$(filled 24 x)byb"
}

test_counts_are_exact_with_gcc() {
	CC=gcc counts_are_exact
}

test_counts_are_exact_with_clang() {
	type -P clang >/dev/null || skip "there is no clang"
	CC=clang counts_are_exact
}

test_agents_cooperate_and_use_libc() {
	truncate -s 4096 data
	offload cooperate
	assert_eq "$(od -An -tu8 -N24 -w24 data | xargs)" '7000 7000 7000'
	offload library
	assert_eq "$(head -c 11 data)" '64 42 0 13.'
}

test_every_run_is_the_same_and_a_race_is_named() {
	truncate -s 1M data
	offload race addresses --system hetero --system dram-less
	grep 'on hetero, .*race' errors
	reported 'map(.result_differs) == [true, false]'
	jq '.[1]' report >first.json
	mv data first
	truncate -s 1M data
	offload race addresses
	cmp data first
	jq '.[0]' report | cmp - first.json
}

test_kernels_run_in_the_order_typed() {
	printf '\1' >data
	touch twice
	"$NVDCCTL" offload --kernel increment twice "$RIGHT" --data data --kernel=twice increment >report
	assert_eq "$(od -An -tu1 data | xargs)" 9
}

test_text_is_searched() {
	echo -n 'aaaaaaaaab,cd needle e' >data
	offload search
	assert_eq "$(od -An -tu1 -N5 data | xargs)" '9 10 13 14 19'
	reported '.[0] | .loads == 2 + 2 + 2 + 3 + 1 and .stores == 5'
}

test_packed_relocations_are_applied() {
	local compiler='gcc -Wl,-z,pack-relative-relocs,--fatal-warnings'

	$compiler -shared -xc /dev/null -o probe.so || skip "this linker cannot pack relocations"
	echo >data
	CC=$compiler offload pointers
	assert_eq "$(<data)" P
}

test_what_the_figures_lack_is_said() {
	echo >data
	offload assembly deep
	assert_eq "$(<data) $(grep -c warning errors)" 'A 2'
	reported '.[0] | .missed_stores and .large_scratch'
}

test_only_changed_pages_of_large_data_are_written() {
	echo -n start >data
	truncate -s $(((5 << 30) + 1)) data
	offload last_byte
	assert_eq "$(head -c 5 data) $(tail -c 1 data)" 'start z'
	assert_le "$(stat -c %b data)" 1024 blocks
}

test_a_stray_access_is_refused() {
	filled 5000 a >data
	goes_wrong 'data[size] = 0' 'stores 1 byte at offset 5000, outside the data'
	goes_wrong 'data[-1] = 0' 'offset -1,' --system all
	goes_wrong '*(int *)(data + size - 3) = 0' 'stores 4 bytes at offset 4997'
	goes_wrong 'variable = data[size]' 'loads 1 byte at offset 5000'
	goes_wrong 'memset(data, 0, size + 1)' 'stores 5001 bytes at offset 0'
	goes_wrong '__builtin_memcpy(data + size - 8, data, 9)' 'offset 4992'
	goes_wrong 'sprintf(data + size - 1, "%d", agent)' 'stores 2 bytes at offset 4999'
	goes_wrong '__sync_fetch_and_add(data + size, 1)' 'offset 5000'
	goes_wrong 'pointer = malloc(32); ((volatile char *)pointer)[32] = 0' 'outside the data and its own'
	goes_wrong 'pointer = (char *)stdout; *pointer = 0' 'outside the data and its own'
	goes_wrong 'read(0, data, size)' 'uses read, which a kernel may not'
	refused 1 'offset 5001, outside' "$WRONG" --kernel wrong --data data \
		--define 'DEED=__asm__("movb $0, %0" : "=m"(data[size + 1]))'
}

test_a_crash_is_explained() {
	filled 5000 a >data
	goes_wrong 'variable = *pointer' 'null pointer'
	goes_wrong 'variable = size / variable' 'divided'
	goes_wrong '__builtin_trap()' SIGILL
	goes_wrong 'abort()' abort
	goes_wrong 'assert(size < 5)' "'size < 5' failed"
	goes_wrong 'exit(0)' 'exit\(0\)'
	goes_wrong 'variable = recurse(data)' 'stack overflow'
	goes_wrong 'pointer = malloc(1); free(pointer); free(pointer)' 'already free'
	goes_wrong 'for (;;)' 'time limit of 0.3 s' --timeout 0.3 --system all --plot plot.svg
	[[ ! -e plot.svg ]] || fail "a failed run left a plot"
}

test_bad_input_is_named() {
	local good=("$WRONG" --define DEED --kernel spoil)

	echo text >data
	refused 1 'does not compile.*wrong.c:.*DEED' "$WRONG" --kernel wrong --data data
	refused 1 'no kernel puts; .*spoil' "${good[@]}" --kernel puts --data data
	refused 1 'that is a variable' "${good[@]}" --kernel variable --data data
	refused 1 'not a C identifier' "${good[@]}" --kernel 'a;b' --data data
	refused 1 'use helper, which is not defined' "$WRONG" --define 'DEED=void helper(void); helper()' \
		--kernel spoil --data data
	refused 1 thread-local "$WRONG" --define 'DEED=static __thread int own; variable = own++' \
		--kernel spoil --data data
	refused 1 'NAME=VALUE' "${good[@]}" --define @options --data data
	echo '__attribute__((target_clones("avx", "default"))) void k(void) {}' >clones.c
	refused 1 'indirect function' clones.c --kernel k --data data
	CC=./none refused 1 'cannot run the compiler ./none' "${good[@]}" --data data
	refused 1 'cannot read none.c' none.c --kernel k --data data
	refused 2 'gpu.* dram-less' "${good[@]}" --data data --system gpu
	refused 2 'would overwrite data' "${good[@]}" --data data --plot ./data
	refused 1 'cannot write none/plot' "${good[@]}" --data data --plot none/plot
	refused 2 'needs --data' "${good[@]}"

	touch empty
	truncate -s 65G huge
	refused 1 'empty is empty' "${good[@]}" --data empty
	refused 1 'limit is 64 GiB' "${good[@]}" --data huge
	refused 1 'none: No such file' "${good[@]}" --data none
	refused 1 'is a directory' "${good[@]}" --data .
	chmod 444 data
	((!EUID)) || refused 1 'for writing: Permission denied' "${good[@]}" --data data
}

test_a_failed_write_is_undone() {
	filled 3000000 a >data
	printf '%s\n' 'void k(char *data, size_t size) { data[0] = data[size - 1] = 0; }' >ends.c
	{ prlimit --fsize=2000000 "$NVDCCTL" offload ends.c --kernel k --data data 2>&1 || true; } | grep 'File too large'
	cmp data <(filled 3000000 a)
}

test_a_lost_report_says_what_became_of_the_data() {
	local run=("$NVDCCTL" offload "$RIGHT" --kernel increment --data data)

	echo -n a >data
	{ "${run[@]}" 2>&1 >&- || echo "$?"; } | xargs | grep 'output is closed 1$'
	{ "${run[@]}" 2>&1 >>data || echo "$?"; } | xargs | grep 'would go into data 2$'
	assert_eq "$(<data)" a
	{ "${run[@]}" 2>&1 >/dev/full || echo "$?"; } | xargs | grep 'data holds the result, .* 1$'
	assert_eq "$(<data)" b
}

test_a_signal_during_the_write_is_no_failure() {
	local tool first=a

	filled 16000000 a >data
	echo 'void k(char *data, size_t size, int agent) { for (; !agent && size; size -= 1000) data[size - 1000]++; }' >pages.c
	"$NVDCCTL" offload pages.c --kernel k --data data --json >report &
	tool=$!
	while [[ $first == a ]] && kill -0 $tool; do
		read -rN1 first <data
	done
	kill $tool || true
	wait $tool
	reported '.[0].stores == 16000'
	assert_eq "$(tr -d a <data | wc -c)" 16000
}

test_a_full_file_system_is_left_as_it_was() {
	unshare -rm true || skip "there are no user namespaces"
	mkdir small
	unshare -rm sh -c 'mount -t tmpfs -o size=2M none small && echo text >small/data &&
		truncate -s 3M small/data && ! "$@" --data small/data && stat -c %b small/data &&
		tr -d \\0 <small/data' - "$NVDCCTL" offload "$RIGHT" --kernel increment >left 2>errors
	grep 'No space left' errors
	assert_eq "$(xargs <left)" '8 text' "its blocks and bytes"
}

test_an_interrupt_leaves_nothing() {
	local line tool status=0

	echo text >data
	mkdir scratch
	mkfifo said running compiling gone
	export TMPDIR=$PWD/scratch
	"$NVDCCTL" offload "$WRONG" --define 'DEED=for (;;)' --kernel spoil wrong --data data 2>said &
	read -r line <said
	[[ $line == 'offload: 2 s, '*'0 of 1 systems done' ]] || fail "the progress is '$line'"
	kill -KILL $!
	# The lock lasts until the server and its children have gone.
	flock -w 10 data true
	assert_eq "$(<data)" text

	"$NVDCCTL" offload "$WRONG" --define 'DEED=int puts(const char *); for (puts("in");;)' --kernel spoil wrong --data data 2>running &
	read -r <running
	kill $!
	wait $! || status=$?
	flock -n data true
	assert_eq "$status $(<data)" '143 text'

	printf '%s\n' '#!/bin/sh' 'touch "$TMPDIR/part"; echo >compiling; sleep 100' >slow-cc
	chmod +x slow-cc
	CC=./slow-cc setsid "$NVDCCTL" offload "$WRONG" --kernel spoil --data data 2> >(cat >errors; echo >gone) &
	tool=$!
	read -r <compiling
	kill -KILL -- -$tool
	# Its standard error closes when the server has gone too.
	read -r <gone
	assert_eq "$(ls -A scratch)" '' "what the compiler left"
}

test_names_stay_text() {
	local name folder='@in "a" $(folder)'

	mkdir "$folder"
	echo "#define LETTER 'h'" | tee beside.h >"$folder/far.h"
	echo --version | tee options.c >'in "a" $(folder)'
	for name in -o.c @options.c $'it\'s a "new\nline"; `touch run`.txt'; do
		echo >./-data
		printf '\xef\xbb\xbf#include "beside.h"\r\n#include <far.h>\r\n%s\r\n' "$TINY" >"./$name"
		"$NVDCCTL" offload --kernel k --data -data --include "$folder" --plot '<plot>' -- "$name" >report
		assert_eq "$(<./-data)" h "the result of $name"
	done
	[[ ! -e run ]] || fail "a name was run"
}

test_parameters_can_be_read_back() {
	local list=("$NVDCCTL" offload --list-parameters)

	"${list[@]}" --set PRAM_read_ns=800 >listed
	grep '^pram_read_ns *= 800 .*ns.*Table II' listed
	"${list[@]}" --parameters listed | cmp - listed
	printf '\xef\xbb\xbf# slow\r\n\r\n Pram_Read_NS = 800 # ten times\r\n' >typed
	"${list[@]}" --parameters typed | cmp - listed

	truncate -s 100000 data
	offload increment
	mv report usual
	offload increment --parameters typed
	reported ".[0].modelled_ms > $(jq '.[0].modelled_ms' usual)"
	offload increment --parameters typed --set pram_read_ns=80
	cmp report usual
	echo 'l1_kib = many' >>typed
	refused 1 'typed.*4.*l1_kib' --list-parameters --parameters typed
	refused 2 'nothing' --list-parameters --set nothing=1
}

test_the_example_runs() {
	"$NVDC_BUILD/examples/dramless-compare" "$NVDC_ROOT/examples/dramless/kernels.c" >report
	assert_eq "$(grep -c 'sample is 0.974964\|mJ, modelled' report)" 4
}

run_tests
