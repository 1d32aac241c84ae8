# SPDX-License-Identifier: MIT
# The accelerator's sixteen workloads, through libdramless, and the benchmark that checks them.
# shellcheck shell=bash
. "$(dirname "$0")/../guest/harness.sh"

POLYBENCH=$NVDC_ROOT/examples/polybench

bench() {
	"$NVDC_BUILD/bin/nvdc-bench" accelerator --scale 1024 --out . "$@"
}

# holds TABLE EXPRESSION: of its rows.
holds() {
	jq -e ".rows | $2" "accelerator-$1.json" >/dev/null || fail "not so in $1: $2"
}

# refused TEXT ARGUMENT...
refused() {
	! bench "${@:2}" >/dev/null 2>said || fail "it took ${*:2}"
	grep -F -- "$1" said || fail "it said: $(cat said)"
}

# broken FILE EDIT: a copy of the kernels, with a mistake in one.
broken() {
	rm -rf kernels
	cp -r "$POLYBENCH" kernels
	sed -i "$2" "kernels/$1"
	! cmp -s "$POLYBENCH/$1" "kernels/$1" || fail "$2 no longer changes $1"
}

test_all_match_their_serial_runs_and_table_iii() {
	bench workloads
	holds workloads 'length == 16 + 1'
	holds workloads "all(.\"output %\" / .\"paper's %\" | . > 0.85 and . < 1.1)"
}

test_tables_of_the_systems_agree() {
	bench --workload TRISOLV systems
	holds throughput '.[0] | .hetero == 1 and length == 11 + 1'
	for table in time-parts energy-parts; do
		holds $table '.[0].total == 100 and length == 11'
		holds $table 'all((del(.label, .total) | add) / .total | . > 0.999 and . < 1.001)'
	done
	holds paper-throughput ".[0].\"geometric mean\" == $(jq '.rows[0]."dram-less"' accelerator-throughput.json)"
	holds paper-throughput 'map(.label) | index("page/nor, reads") and (index("nor/slc, all but reads") | not)'
}

test_a_changed_parameter_moves_only_its_systems() {
	bench --workload trisolv sensitivity
	holds sensitivity 'map(select(.label == "unchanged" or .label == "1 flash die")) |
		.[1]."g direct" > .[0]."g direct" and .[1]."g firmware" == .[0]."g firmware"'
}

test_a_wrong_kernel_fails_the_benchmark() {
	broken solvers.c 's/int j = 0; j < i; j++/int j = 1; j < i; j++/'
	refused 'trisolv is wrong: number 1 of problem 0' --kernels kernels --workload trisolv workloads
	broken batch.h 's/i < end/i + (agent == 6) < end/'
	refused 'regd is wrong' --kernels kernels --workload regd workloads
	broken paths.c 's/out->cost = sum;/& *(double *)given = 0;/'
	refused 'dynpro changed its input' --kernels kernels --workload dynpro workloads
}

test_bad_arguments_are_named() {
	refused "no workload called 'gemm'" --workload gemm
	refused "no part called 'figures'" figures
	refused 'NAME=VALUE' --set dram_mib
	refused 'no_such' --set no_such=1
	refused 'nowhere' --kernels nowhere
}

run_tests
