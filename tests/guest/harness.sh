# SPDX-License-Identifier: MIT
# The harness of the shell tests. A test file sources it, defines test_NAME functions
# and ends with run_tests. See docs/vm.md.
#
# Lines of output that begin with @ are for tests/run, which counts the verdicts.
# shellcheck shell=bash

harness_file=$(basename "$0" .sh)
harness_home=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../harness")
export NVDC_ROOT=${NVDC_ROOT:-${harness_home%/tests/harness}}
export NVDC_BUILD=${NVDC_BUILD:-$NVDC_ROOT/build}

if [[ -d /run/nvdc-vm ]]; then
	# shellcheck source=tests/harness/guest.sh
	. "$harness_home/guest.sh"
elif [[ $(realpath "$0") == */guest/test_*.sh ]]; then
	echo "$0 must run in the VM: make test-guest TESTS=$harness_file" >&2
	exit 2
else
	machine_prepare() { :; }
	machine_show_hang() { :; }
	machine_restore() { :; }
fi

# For tests. Verdicts go through files, so that they count from a subshell or a pipeline too.

# fail MESSAGE
fail() {
	echo "$*" >>"$harness_state/failures"
	exit 1
}

# skip REASON
skip() {
	echo "${*:-no reason given}" >"$harness_state/skipped"
	exit 0
}

# note TEXT: shown even when the test passes.
note() {
	echo "$*" >>"$harness_state/notes"
}

# allow_warning REGEX: kernel warnings whose first line matches do not fail this test.
allow_warning() {
	echo "${1:?allow_warning needs a regular expression}" >>"$harness_state/allowed"
}

# time_limit SECONDS: from now, in place of the default.
time_limit() {
	[[ ${1-} =~ ^[1-9][0-9]*$ ]] || fail "time_limit takes seconds, not '${1-}'"
	echo "limit $1" >"$harness_state/events"
}

# assert_eq VALUE EXPECTED [DESCRIPTION]
assert_eq() {
	[[ $1 == "$2" ]] || fail "${3:-value}: got '$1', expected '$2'"
}

# assert_ge VALUE BOUND [DESCRIPTION]
assert_ge() {
	harness_in_order "$2" "$1" || fail "${3:-value}: got '$1', expected at least '$2'"
}

# assert_le VALUE BOUND [DESCRIPTION]
assert_le() {
	harness_in_order "$1" "$2" || fail "${3:-value}: got '$1', expected at most '$2'"
}

# True if both are decimal numbers and the first is not the larger.
harness_in_order() {
	local number='^-?[0-9]+(\.[0-9]+)?$'

	[[ $1 =~ $number && $2 =~ $number ]] || return
	if [[ $1$2 != *.* ]] && ((${#1} < 19 && ${#2} < 19)); then
		test "$1" -le "$2"
	else
		awk -v low="$1" -v high="$2" 'BEGIN { exit !(low + 0 <= high + 0) }'
	fi
}

# The tests that TESTS selects and that no earlier boot ran, in the order of the file.
harness_list() {
	local name id

	shopt -s extdebug
	for name in $(compgen -A function test_); do
		id=$harness_file:$name
		[[ $id =~ ${TESTS:-.} && " ${NVDC_TESTS_DONE-} " != *" $id "* ]] || continue
		declare -F "$name"
	done | sort -k2,2n | cut -d' ' -f1
}

harness_body() {
	local status

	(
		set -eEu -o pipefail
		shopt -s inherit_errexit
		trap 'echo "${BASH_SOURCE[0]##*/}:$LINENO: status $? from: $BASH_COMMAND" >&2' ERR
		cd "$TEST_TMP"
		"$1"
	)
	status=$?
	echo "exit $status" >"$harness_state/events"
}

# Runs one test in a process group of its own, and ends that group afterwards.
harness_supervise() {
	local limit=${TEST_TIMEOUT:-120} events event value group wait

	mkfifo "$harness_state/events"
	exec {events}<>"$harness_state/events"
	set -m
	harness_body "$1" </dev/null &>"$harness_state/log" {events}<&- &
	group=$!
	set +m
	disown
	# Ctrl-C does not reach the new group.
	trap 'kill -- "-$group"; rm -rf --one-file-system "$harness_state"; exit 130' INT TERM

	while :; do
		echo "@limit $limit"
		# An idle icount guest jumps to its next timer, so only the host can keep time.
		[[ ${NVDC_ACCEL-} == icount ]] || wait=(-t "$limit")
		read -r "${wait[@]}" -u "$events" event value || event=timeout
		[[ $event == limit ]] || break
		limit=$value
	done
	exec {events}<&-

	if [[ $event == timeout ]]; then
		echo "timed out after $limit s" >>"$harness_state/failures"
		machine_show_hang
	elif ((value)) && [[ ! -s $harness_state/failures ]]; then
		echo "ended with status $value" >>"$harness_state/failures"
	fi
	kill -KILL -- "-$group" 2>/dev/null
	trap - INT TERM
}

harness_report() {
	local id=$harness_file:$1 seconds=$2

	if [[ -s $harness_state/failures ]]; then
		echo "@fail $id (${seconds}s)"
		tail -q -n 60 "$harness_state"/{log,kernel,failures} 2>/dev/null | harness_indent
	elif [[ -s $harness_state/skipped ]]; then
		echo "@skip $id ($(head -n 1 "$harness_state/skipped"))"
	else
		echo "@pass $id (${seconds}s)"
	fi
	[[ ! -s $harness_state/notes ]] || harness_indent <"$harness_state/notes"
}

harness_indent() {
	awk '{ print "      " $0 }'
}

run_tests() {
	local name names started is_last usable=true

	set +eu +o pipefail
	compgen -A function test_ >/dev/null || exit 1
	mapfile -t names < <(harness_list)
	for name in "${names[@]}"; do
		[[ $name == "${names[-1]}" ]] && is_last=true || is_last=false
		echo "@run $harness_file:$name"
		started=$SECONDS
		harness_state=$(mktemp -d -t nvdc-test.XXXXXX) || exit 1
		export TEST_TMP=$harness_state/tmp
		mkdir "$TEST_TMP"

		machine_prepare
		harness_supervise "$name"
		machine_restore $is_last || usable=false
		harness_report "$name" $((SECONDS - started))
		rm -rf --one-file-system "$harness_state"
		if ! $usable; then
			echo "@reboot"
			exit 1
		fi
	done
	echo "@end $harness_file"
}
