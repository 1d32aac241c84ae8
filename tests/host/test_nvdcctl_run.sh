# SPDX-License-Identifier: MIT
# nvdcctl run with --dir, which needs no device.
# shellcheck shell=bash disable=SC2016 # the programs expand their own variables
. "$(dirname "$0")/../guest/harness.sh"
. "$(dirname "$0")/../harness/programs.sh"

USER_OF_MALLOC=$NVDC_BUILD/tests/guest/malloc-user
DAEMON=$NVDC_BUILD/tests/guest/daemon-user
RUN=("$NVDC_BUILD/bin/nvdcctl" run --dir /dev/shm --json --output report)

# reported JQ_CONDITION
reported() {
	jq -e "$1" report >/dev/null || fail "not $1 in: $(<report)"
}

placed() {
	"${RUN[@]}" -- "$@" && reported .placed
}

# not_placed REASON PROGRAM...
not_placed() {
	"${RUN[@]}" --compare -- "${@:2}" 2>error
	reported "(.problem | test(\"$1\")) and keys == [\"dir\", \"placed\", \"problem\", \"program\"]"
	grep -q 'not placed' error
}

# ends_with STATUS COMMAND...
ends_with() {
	local status=0

	"${@:2}" || status=$?
	assert_eq $status "$1" "the status of ${*:2}"
}

test_every_call_and_size() {
	placed "$USER_OF_MALLOC" 64 calls
	reported '.heap_bytes >= 128 * 1048576 and .seconds > 0 and (has("hits") | not)'
	MALLOC_CONF=narenas:5,retain:true,oversize_threshold:1048576,dirty_decay_ms:0,background_thread:true \
		placed "$USER_OF_MALLOC" 16 calls threads
}

test_fork_exec_and_closed_descriptors() {
	placed "$USER_OF_MALLOC" 32 threads forks spawns closes outlives
	assert_eq "$(LD_PRELOAD=libanl.so.1 MALLOC_CONF=junk:true placed sh -c \
		'grep -q libanl /proc/self/maps && echo $MALLOC_CONF')" junk:true
}

test_fork_in_a_signal_handler() {
	timeout -s KILL 60 "${RUN[@]}" -- "$DAEMON" forks_in_handler
	reported .placed
}

test_system_and_popen_with_no_environment() {
	placed "$DAEMON" clears_environment
}

test_without_ptrace_it_goes_on_in_dram() {
	not_placed 'left in DRAM' "$DAEMON" forks_without_ptrace
	not_placed 'left in DRAM' "$DAEMON" closes_without_ptrace
}

test_after_chroot_it_goes_on_in_dram() {
	unshare -r true || skip "there are no user namespaces"
	not_placed 'could not make a file' unshare -r "$DAEMON" changes_root
}

test_a_daemon_outlives_the_run_and_is_reported() {
	mkfifo go
	{ "${RUN[@]}" -- "$DAEMON" detaches <>go 2>error; echo >go; } | grep -x right
	reported '.still_running >= 1'
	grep -q 'left processes running' error
	placed sh -c 'true | true'
	reported '(has("still_running") | not) and .dram_bytes > 0'
}

test_java_gets_no_figures_however_small_its_heap() {
	type -P java >/dev/null || skip "there is no Java"
	not_placed 'is Java' java -Xshare:off -Xint -Xmx8m -XX:+UseSerialGC -XX:-UsePerfData -version
}

test_an_odd_name_stays_text() {
	local name

	name=$'./a"\\\n\x01\xff'$(printf 'é%.0s' {1..70})
	echo 'int main(void) { return 0; }' | cc -static -xc - -o "$name" || skip "there is no static libc"
	not_placed 'did not load' "$name"
	iconv -f UTF-8 -t UTF-8 report >/dev/null
	reported '.program | startswith("./a\"\\\n\u0001")'
}

test_cxx() {
	g++ -O1 -xc++ -o cxx - <<-'E'
		#include <cstdint>
		#include <new>
		struct alignas(8192) wide { char byte; };
		static char *volatile early = new char[32 << 20];
		int main() {
			wide *volatile one = new wide;
			if ((uintptr_t)one % 8192 || (uintptr_t)one >> 40 != (uintptr_t)early >> 40) return 1;
			delete one;
			try { early = new char[1ul << 46]; } catch (std::bad_alloc &) { return 0; }
			return 1;
		}
	E
	placed ./cxx
	reported '.heap_bytes >= 32 * 1048576'
}

test_a_limit_on_room_gives_enomem() {
	local small='mount -t tmpfs -o size=24M small /dev/shm && exec "$@"'

	(ulimit -f 20000 && ends_with 1 "${RUN[@]}" -- perl -e '$x = "x" x (1e8 + $$)')
	reported '.refused_for_room > 0'
	unshare -rm true || skip "there are no user namespaces"
	unshare -rm sh -c "$small" sh "${RUN[@]}" -- "$USER_OF_MALLOC" 16 fills
}

test_random_calls_with_and_without_room() {
	local storm=("$NVDC_BUILD/tests/guest/malloc-storm" "${SEED:-1}" 2000)
	local small='mount -t tmpfs -o size=32M small /dev/shm && exec "$@"'

	placed "${storm[@]}"
	unshare -rm true || skip "there are no user namespaces"
	unshare -rm sh -c "$small" sh "${RUN[@]}" -- "${storm[@]}"
	reported '.refused_for_room > 0'
}

test_real_programs() {
	program_sqlite3
	program_perl
	program_sort
	reported '.heap_bytes > 16 * 1048576'
}

test_a_heap_that_was_missed_gets_no_figures() {
	echo 'int main(void) { return 0; }' >empty.c
	echo 'static char pool[1 << 20], *top = pool;
		void *malloc(unsigned long size) { return (top += size + 15 & -16) - (size + 15 & -16); }
		void free(void *block) {}' >own.c
	printf %s '__asm__(".section .note.go.buildid,\"a\",@note; .balign 4; .long 4, 0, 4; .ascii \"Go\\0\\0\"; .text");' >go.c
	cc empty.c own.c -o own
	cc empty.c go.c -o go
	not_placed 'own has an allocator' ./own
	not_placed 'in Go' ./go
	not_placed 'kept 3. MiB in DRAM' "$USER_OF_MALLOC" 32 maps_its_own
	not_placed 'kept 3. MiB in DRAM' "$USER_OF_MALLOC" 32 maps_and_quits
	cc -static empty.c -o static || skip "there is no static libc"
	not_placed 'static did not load' ./static
	not_placed 'static did not load' sh -c './static; true'
}

test_streams_and_status_pass_through() {
	local run=("$NVDC_BUILD/tests/nvdcctl" run --dir /dev/shm)

	ends_with 7 "${RUN[@]}" sh -c 'cat; echo "$1" >&2; exit 7' sh --json <<<in >out 2>error
	assert_eq "$(<out) $(<error)" 'in --json'
	ends_with 139 "${RUN[@]}" -- sh -c 'ulimit -c 0; kill -SEGV $$'
	reported '.placed and .dram_bytes != 0'
	ends_with 127 "${RUN[@]}" -- ./missing
	ends_with 126 "${RUN[@]}" -- ./out
	ends_with 2 "${run[@]}"
	ends_with 2 "${run[@]}" --device nvdc200 -- true
	ends_with 1 "${run[@]}" --output missing/report -- touch ran
	ends_with 1 "${run[@]::2}" --dir missing -- touch ran
	[[ ! -e ran ]]
	"${RUN[@]::4}" -- true 2>&1 >/dev/null | grep '^heap_bytes '
}

test_compare_gives_both_runs_the_input() {
	seq 50000 >in
	seq 50000 | "${RUN[@]}" --compare -- tee -a piped | cmp - in
	"${RUN[@]}" --compare -- tee -a filed <in >out
	cmp out in
	cat in in | cmp - piped
	cmp piped filed
	reported '.slowdown > 0 and .dram_seconds > 0'
	"${RUN[@]}" --compare -- mkdir once
	reported 'has("slowdown") | not'
}

test_signals_reach_it_and_a_kill_leaves_nothing() {
	local signal tool program

	mkdir heap
	mkfifo started
	for signal in TERM:5 KILL:137; do
		"${RUN[@]::3}" heap -- perl -e '$SIG{TERM} = sub { exit 5 }; print "$$\n"; close STDOUT; sleep 60' >started &
		tool=$!
		read -r program <started
		kill -"${signal%:*}" $tool
		ends_with "${signal#*:}" wait $tool
		while grep -qs libnvdc "/proc/$program/maps"; do
			sleep 0.05
		done
		assert_eq "$(ls -A heap)$(awk -v pid=$tool '$5 == pid' /proc/sysvipc/shm)" '' "what is left"
	done
}

run_tests
