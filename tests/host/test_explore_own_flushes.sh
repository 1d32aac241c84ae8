# SPDX-License-Identifier: MIT
# nearpm-explore on programs that flush by themselves: what it finds, passes, says and refuses.
# shellcheck shell=bash disable=SC2016 # the explorer's shell expands its commands
. "$(dirname "$0")/../guest/harness.sh"

export PATH=$NVDC_BUILD/bin:$NVDC_BUILD/tests/explore:$PATH

# gives STATUS WORKLOAD [OPTION]...: what the explorer printed is then in "report".
gives() {
	local status=0

	TMPDIR=$PWD nearpm-explore --setup 'truncate -s 16K "$NVDC_DIR/file"' --check 'exec ways check' \
		--images 24 --workload "${@:2}" &>report || status=$?
	((status == $1)) || fail "'${*:2}' gave $status, not $1: $(<report)"
}

# tells_apart COMMAND [OPTION]...
tells_apart() {
	gives 0 "$1 right" "${@:2}"
	gives 1 "$1 wrong" "${@:2}"
}

says() {
	grep -qE -- "$1" report || fail "no '$1' in: $(<report)"
}

line_of() {
	grep -n -- "$1" "$NVDC_ROOT/tests/explore/$2" | cut -d: -f1
}

test_every_way_to_persist() {
	local way

	for way in $(ways list); do
		tells_apart "ways $way"
		says 'file, bytes 0x40 to 0x7f'
	done
	tells_apart pmem2
}

# The bare one has no unwind tables either.
test_stripped_and_optimised() {
	local way

	for way in plain xchg movntdq code_like_data; do
		tells_apart "ways-stripped $way"
		tells_apart "ways-bare $way"
	done
}

test_each_store() {
	local way

	gives 0 'ways same_line wrong'
	tells_apart 'ways same_line' --stores
	says "same_line at ways.c:$(line_of 'the late store' ways.c)"
	says 'changed byte 0x8 '
	for way in lock_again movnti other_threads_fence child signals timer kernel_stores beside_mutex; do
		tells_apart "ways $way" --stores
	done
	gives 0 'ways many_pages right' --stores
}

test_a_cut_can_come_before_a_file_grows() {
	tells_apart 'ways growth'
	says 'before a file is made or grows'
}

# With --stores it does not keep a mutex's page open while the owner runs.
test_programs_behave_as_without_it() {
	local habit

	for habit in $(habits list); do
		gives 0 "habits $habit" --check true --images 1
	done
	gives 0 'habits owner_dies' --check true --images 1 --stores
}

test_a_signal_leaves_nothing_behind() {
	local signal status

	for signal in INT TERM HUP; do
		status=0
		TMPDIR=$PWD env --default-signal=HUP nearpm-explore --check true \
			--workload "kill -$signal \$PPID; sleep 30" 2>report || status=$?
		assert_eq $status 2 "status after SIG$signal"
		says interrupted
		assert_eq "$(echo nearpm-explore.*)" 'nearpm-explore.*' "what is left"
	done
}

test_failure_names_its_cause() {
	gives 1 'ways plain wrong'
	says "persist at record.h:$(line_of 'FENCE("sfence")' record.h)"
	says 'file, bytes 0x40 to 0x7f: not flushed'
	gives 1 'ways mfence wrong'
	says 'file, bytes 0x40 to 0x7f: flushed, with no fence yet'
	# Of hundreds of stores in doubt one matters, and at some points the flag's clearing too.
	gives 1 'ways timer wrong'
	assert_eq "$(sed -n '/were lost/,/^The/p' report | grep -c 'bytes 0x[^0]')" 1 "ranges that were lost"
}

test_redundant_flushes_and_fences_are_listed() {
	gives 0 'ways wasteful right'
	grep -A2 'Redundant flushes.*: 1 in all' report | grep "ways.c:$(line_of 'the second flush' ways.c)"
	grep -A2 'Redundant fences.*: 1 in all' report | grep "ways.c:$(line_of 'the second fence' ways.c)"
	gives 0 'ways plain right'
	! grep Redundant report || fail "a program that wastes nothing was blamed"
}

test_new_stacks_come_first() {
	local seed

	for seed in 1 2 3; do
		gives 1 'ways rare_path wrong' --seed $seed
	done
}

test_large_file_stays_sparse() {
	tells_apart 'ways plain' --setup 'fallocate -l 64G "$NVDC_DIR/file"'
	(($(du -sk . | cut -f1) < 1024)) || fail "the image takes $(du -sh .)"
}

test_checkers_run_at_once_if_they_can() {
	local status=0

	gives 0 'ways plain right' --jobs 3 --check 'echo "$NVDC_DIR" >>folders; sleep 0.1'
	(($(sort -u folders | wc -l) > 2)) || fail "they ran one by one"
	gives 0 'ways plain right' --jobs 3 --check 'mkdir lock && sleep 0.1 && rmdir lock'
	says 'passed alone'
	gives 1 'ways lock_again wrong' --jobs 1
	grep -v -- --replay report >alone
	gives 1 'ways lock_again wrong' --jobs 4
	grep -v -- --replay report | diff alone -
	sh -c "$(tail -n 1 report)" || status=$?
	assert_eq $status 1 "status of the replay"
}

test_what_it_cannot_observe_is_refused() {
	local workload cause

	gives 0 'unseen harmless'
	while IFS='|' read -r workload cause; do
		gives 2 "$workload"
		says "$cause"
	done <<'END'
unseen-static|is a static binary
unseen unflushed|new changed, but no flush of it was seen
unseen pwrite|file was changed by pwrite64\(\)
unseen punch|file was changed by fallocate\(\)
unseen shrink|file was made shorter by ftruncate\(\)
unseen unsynced|new was filled by write\(\)
unseen made-code|made at run time
unseen kernel-store|in system call 96
unseen io_uring|calls io_uring_setup\(\)
unseen; cd "$NVDC_DIR"; mv file other|file was removed or replaced by rename
unseen; cd "$NVDC_DIR"; ln file other|other is a second name
unseen; : >"$NVDC_DIR/file"|file was made shorter by openat
unseen; echo done >"$NVDC_DIR/marker"|marker was made but never mapped
unseen; mkdir "$NVDC_DIR/folder"|only regular files
unseen; rm "$NVDC_DIR/../output"|lost the workload's output
unseen; echo promised; echo more >/dev/stdout|output, which it has truncated
END
}

test_a_change_from_outside_is_refused() {
	mkfifo folder changed
	(read -r dir <folder && printf x | dd of="$dir/file" seek=20 conv=notrunc && echo >changed) &
	gives 2 'unseen; echo "$NVDC_DIR" >folder; cat changed'
	says 'changed by a process outside the workload'
}

run_tests
