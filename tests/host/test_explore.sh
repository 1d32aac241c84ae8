# SPDX-License-Identifier: MIT
# nearpm-explore: it passes the library, and catches faults that are planted in it.
# shellcheck shell=bash disable=SC2016 # the explorer's shell expands its commands
. "$(dirname "$0")/../guest/harness.sh"
# shellcheck source=tests/harness/explore.sh
. "$NVDC_ROOT/tests/harness/explore.sh"

EXPLORER=$NVDC_BUILD/bin/nearpm-explore
TWO_DEVICES=embedded,devices=2,offload=0

test_every_mechanism_survives() {
	local mechanism device

	for mechanism in undo redo checkpoint shadow; do
		for device in cpu $TWO_DEVICES; do
			explore $mechanism "$device" 300
		done
	done
	explore undo $TWO_DEVICES,sync=polled 300
}

# plant FILE SED_SCRIPT: programs then use a library with that change.
plant() {
	local object objects=()

	sed "$2" "$NVDC_ROOT/$1" >planted.c
	! cmp --quiet planted.c "$NVDC_ROOT/$1" || fail "the fault did not apply to $1"
	for object in "$NVDC_ROOT"/{lib/{common,nearpm,nearpm/*}/*,kernel/model/{nearpm/*,base/parse}}.c; do
		object=${object#"$NVDC_ROOT/"}
		[[ $object == "$1" ]] || objects+=("$NVDC_BUILD/obj/${object%.c}.o")
	done
	cc -shared -fPIC -g -D_GNU_SOURCE -I"$NVDC_ROOT"/{include,kernel,lib,"${1%/*}"} planted.c "${objects[@]}" \
		-Wl,--version-script="$NVDC_ROOT/lib/nearpm/libnearpm.map" -lpmem -lnuma -o libnearpm.so.1
	export LD_LIBRARY_PATH=$PWD
}

# assert_caught MECHANISM DEVICE
assert_caught() {
	local status=0

	# Too few transactions for an abort, which some faults break with no power cut.
	TMPDIR=$PWD NEARPM_DEVICE=$2 nearpm_work "$EXPLORER" "$1 32 6" >report || status=$?
	cat report
	assert_eq $status 1 status
	grep -q 'at nearpm-work.c:[0-9]' report || fail "the report does not give the place"
	status=0
	sh -c "$(tail -n 1 report)" || status=$?
	assert_eq $status 1 "status of the replay"
}

test_catches_a_dropped_flush() {
	plant lib/nearpm/logs/log.c 's/i < log->range_count && !err; i++) {$/& if (i == 2 \&\& log->state == LOG_UNDO) continue;/'
	assert_caught undo cpu
}

test_catches_a_store_before_its_log() {
	plant lib/nearpm/logs/undo.c 's/if (err || call->async)/if (true)/'
	assert_caught undo cpu
	assert_caught undo $TWO_DEVICES
}

# Each device still keeps its own commands in order, so one device alone is right.
test_catches_a_deletion_before_the_devices_synchronize() {
	plant kernel/model/nearpm/dispatch.c \
		's/if (earlier->command.pool == command->pool/& \&\& (earlier->device == request->device || command->opcode != NEARPM_OP_DELETE_LOG)/'
	explore undo embedded,offload=0 300
	assert_caught undo $TWO_DEVICES
}

test_follows_a_program_that_uses_libpmem_alone() {
	local status=0

	cat >flag.c <<'END'
#include <libpmem.h>
int main(int argc, char **argv)
{
	char *file = pmem_map_file(argv[1], 4096, PMEM_FILE_CREATE, 0600, 0, 0);

	file[64] = 'd';
	if (argc > 2)
		pmem_persist(file + 64, 1);
	pmem_memset_persist(file, 'f', 1);
}
END
	cc flag.c -lpmem -o flag
	set -- --check 'test "$(tr -d "\0" <"$NVDC_DIR/file")" != f'
	"$EXPLORER" "$@" --workload './flag "$NVDC_DIR/file" persist'
	TMPDIR=$PWD "$EXPLORER" "$@" --workload './flag "$NVDC_DIR/file"' >report || status=$?
	assert_eq $status 1 status
	grep -A1 'were lost' report | grep 'file, bytes 0x40 to 0x7f'

	status=0
	TMPDIR=$PWD "$EXPLORER" --workload './flag "$NVDC_DIR/file" && echo done' \
		--check '! grep -q done || grep -qa d "$NVDC_DIR/file"' >report || status=$?
	assert_eq $status 1 "status for a store that is never flushed"
	grep 'after the workload has ended' report
}

# In a program with threads, the dynamic loader would put one into a function's first call.
test_its_own_library_adds_no_fence() {
	local status=0

	cat >flag.c <<'END'
#include <libpmem.h>
#include <pthread.h>
#include <unistd.h>
int main(int argc, char **argv)
{
	char *file = pmem_map_file(argv[1], 4096, PMEM_FILE_CREATE, 0600, 0, 0);
	pthread_t thread;

	pthread_create(&thread, NULL, (void *)pause, NULL);
	file[64] = 'd';
	pmem_flush(file + 64, 1);
	pmem_memset_persist(file, 'f', 1);
}
END
	cc flag.c -lpmem -pthread -Wl,-z,now -o flag
	TMPDIR=$PWD "$EXPLORER" --workload './flag "$NVDC_DIR/file"' \
		--check 'test "$(tr -d "\0" <"$NVDC_DIR/file")" != f' || status=$?
	assert_eq $status 1 status
}

test_follows_a_daemon() {
	cat >daemon.c <<'END'
#define _GNU_SOURCE
#include <fcntl.h>
#include <libpmem.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>
int main(int argc, char **argv)
{
	char *file;

	close(STDOUT_FILENO);
	file = pmem_map_file(argv[1], 4096, PMEM_FILE_CREATE, 0600, 0, 0);
	puts("This is for nobody, and is longer than a record of the trace.");
	pmem_memset_persist(file, 'a', 1);
	closefrom(0);
	while (open("own", O_WRONLY | O_CREAT, 0600) < 9)
		;
	pthread_cancel(pthread_self());
	pmem_memset_persist(file + 64, 'b', 1);
	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
	pmem_memset_persist(file + 128, 'c', 1);
}
END
	cc daemon.c -lpmem -pthread -o daemon
	"$EXPLORER" --workload './daemon "$NVDC_DIR/file"' --check true | grep 'of 4 crash points'
	[[ ! -s own ]] || fail "the recorder wrote to the program's file"
}

test_ignored_sigchld_hides_no_status() {
	local status=0

	env --ignore-signal=CHLD "$EXPLORER" --workload 'exit 3' --check true --timeout 5 2>said || status=$?
	assert_eq $status 2 status
	grep 'ended with status 3' said
}

# refused MESSAGE OPTION...
refused() {
	local status=0

	"$EXPLORER" "${@:2}" 2>said || status=$?
	assert_eq $status 2 "status for ${*:2}"
	grep -F -- "$1" said || fail "${*:2} gave: $(<said)"
}

test_mistakes_are_named() {
	refused 'give --check' --workload true
	refused '--images takes' --images 0
	refused 'nothing was recorded' --workload true --check true
	refused 'the checker ended with status 127' --check mistyped \
		--workload '"$NVDC_BUILD/examples/redo" "$NVDC_DIR/pool"'
	refused 'the workload ended with status 3' --workload 'exit 3' --check true
	refused 'did not end within 1 s' --workload 'sleep 30' --check true --timeout 1
	refused 'the limit is' --setup 'truncate -s 1T "$NVDC_DIR/a"' --workload true --check true
}

run_tests
