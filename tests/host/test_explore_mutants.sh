# SPDX-License-Identifier: MIT
# A little of `make bench-explorer`: the index passes, its mutants fail, and the labels are checked.
# shellcheck shell=bash
. "$(dirname "$0")/../guest/harness.sh"

export PATH=$NVDC_BUILD/bin:$NVDC_BUILD/tests/explore:$PATH

need_clwb() {
	grep -qw clwb /proc/cpuinfo || skip "this CPU has no clwb"
}

# gives STATUS IMAGES [SITE]
gives() {
	local status=0

	TMPDIR=$PWD nearpm-explore --images "$2" --setup 'mutation-index index setup 1' \
		--workload "mutation-index index work ${3-}" --check 'exec mutation-index index check' \
		&>report || status=$?
	((status == $1)) || fail "'${3-}' gave $status, not $1: $(<report)"
}

test_index_passes() {
	need_clwb
	gives 0 300
}

# A flush, a fence that orders, one that ends an operation, and a non-temporal copy.
test_mutants_are_found() {
	local site

	need_clwb
	for site in finish_split:1 split:2 erase:2 write_record:1; do
		gives 1 300 "$site"
	done
}

test_benchmark_doubts_its_labels() {
	local status=0

	need_clwb
	printf '# Untrue.\nindex erase:2 unreached nothing is removed\n' >labels
	TMPDIR=$PWD mutation-bench --labels labels --clean-seeds 1 mutants index &>report || status=$?
	assert_eq "$status" 2 status
	grep -q 'index erase:2 ran [1-9]' report || fail "$(<report)"
}

# The next insert makes up for the last removal's lost flush, so few of 2,900 points show it.
test_flush_that_comes_an_operation_late() {
	local status=0

	command -v mutation-maps >/dev/null || skip "libpmemobj-dev was installed without its examples"
	memory=$(mktemp -d -p /dev/shm)
	trap 'rm -rf "$memory"' EXIT
	# Huge pages take a third off each check.
	export GLIBC_TUNABLES=glibc.malloc.hugetlb=1:glibc.malloc.top_pad=0x1000000
	TMPDIR=$memory nearpm-explore --images 170 --setup 'mutation-maps rbtree setup 8' \
		--workload 'mutation-maps rbtree work rbtree_map_remove:2' --check 'exec mutation-maps rbtree check' \
		&>report || status=$?
	((status == 1)) || fail "status $status: $(<report)"
}

run_tests
