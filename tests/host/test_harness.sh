# SPDX-License-Identifier: MIT
# The harness and tests/run: every way for a test to go wrong must count as a failure.
# shellcheck shell=bash
. "$(dirname "$0")/../guest/harness.sh"

# fixture KIND/NAME: makes a test file of the standard input.
fixture() {
	mkdir -p "${1%/*}"
	{
		printf '. %q\n' "$NVDC_ROOT/tests/guest/harness.sh"
		cat
	} >"$1.sh"
}

# expect KIND STATUS LAST_LINE [VARIABLE=VALUE]...
expect() {
	local status=0 kernels=${KERNELS:-6.12}

	env TEST_DIR="$PWD" TESTS= KERNELS="${kernels##* }" "${@:4}" \
		"$NVDC_ROOT/tests/run" "$1" &>out || status=$?
	cat out
	assert_eq "$(tail -n 1 out)" "$3" "last line"
	assert_eq $status "$2" status
}

test_each_kind_of_failure_counts() {
	fixture host/test_bad <<-'END'
		test_command() { false; true; }
		test_pipeline() { false | true; }
		test_fail_in_subshell() { echo "$(fail hidden)"; }
		test_fail_then_skip() { (fail hidden) || skip never; }
		test_eq() { assert_eq a '*'; }
		test_ge() { assert_ge 9 10; }
		test_le() { assert_le 1.5 1.25; }
		test_not_a_number() { assert_le '' 1; }
		test_slow() { time_limit 1; sleep 100; }
		test_forged_verdict() { echo '@pass forged'; exit 1; }
		run_tests
	END
	fixture host/test_unfinished <<<'test_never_run() { :; }'
	fixture host/test_without_tests <<<run_tests
	expect host 1 "0 passed, 12 failed"
}

test_skips_notes_and_selection() {
	fixture host/test_good <<-'END'
		test_one() { assert_eq a a; assert_ge 10 9; assert_le -1 -1; note seen; echo quiet; }
		test_two() { skip "no such tool"; }
		run_tests
	END
	expect host 0 "1 passed, 0 failed, 1 skipped"
	grep -q 'SKIP.*test_two (no such tool)' out
	assert_eq "$(grep -oE 'seen|quiet' out)" seen "output of a passing test"
	expect host 0 "1 passed, 0 failed" TESTS='one$'
	expect host 0 "1 passed, 0 failed, 1 skipped" TESTS=good
	expect host 2 "tests/run: no test matches TESTS='three'" TESTS=three
}

test_native_suites_count_checks_and_crashes() {
	mkdir -p lib build/tests/lib
	touch lib/test_{mixed,leaky,silent}.c
	printf '#!/bin/sh\n%s\n' 'echo "40%: Checks: 5, Failures: 2, Errors: 1"' >build/tests/lib/test_mixed
	printf '#!/bin/sh\n%s\n' 'echo "100%: Checks: 1, Failures: 0, Errors: 0"; exit 1' \
		>build/tests/lib/test_leaky
	printf '#!/bin/sh\n' >build/tests/lib/test_silent
	chmod +x build/tests/lib/*
	expect native 1 "3 passed, 5 failed" NVDC_BUILD="$PWD/build"
}

test_guest_tests_refuse_the_host() {
	fixture guest/test_danger <<<'touch ran'
	bash guest/test_danger.sh && fail "it ended with status 0"
	[[ ! -e ran ]] || fail "it ran on the host"
}

test_guest_warnings_panics_and_hangs_count() {
	time_limit 300
	fixture guest/test_kernel <<-'END'
		# vm: --no-module --cpus 1
		test_warns() { echo 'WARNING: made up' >/dev/kmsg; dmesg -C; }
		test_allowed() { allow_warning 'made up'; echo 'WARNING: made up' >/dev/kmsg; }
		test_litters() { mkdir /mnt/a; mount -t tmpfs a /mnt/a; echo a >/dev/vda; sleep 99 >/mnt/a/a & }
		test_starts_clean() { cmp -n 512 /dev/vda /dev/zero; [[ ! -e /mnt/a/a ]]; }
		test_panics() { echo c >/proc/sysrq-trigger; }
		test_runs_after_panic() { [[ ! -e /mnt/a ]]; }
		test_hangs() { time_limit 5; sleep 1; kill -STOP $$; }
		run_tests
	END
	expect guest 1 "4 passed, 3 failed" TEST_GRACE=5
	grep -q 'kernel warning: WARNING: made up' out
	grep -q 'Kernel panic - not syncing' out
	grep -q 'test_hangs (the machine hung)' out
}

run_tests
