# SPDX-License-Identifier: MIT
# nvdcctl predict, on programs whose work is known and on PMDK's mapcli.
# shellcheck shell=bash disable=SC2016 # the programs expand their own variables
. "$(dirname "$0")/../guest/harness.sh"

PREDICTED=$NVDC_BUILD/tests/guest/predicted
MAPCLI=$NVDC_BUILD/tests/pmemobj/map/mapcli
PREDICT=("$NVDC_BUILD/bin/nvdcctl" predict --json --output report)
# Wherever the test's folder is.
export PMEM_IS_PMEM_FORCE=1

# reported JQ_CONDITION
reported() {
	jq -e "$1" report >/dev/null || fail "not $1 in: $(<report)"
}

# predicts JQ_CONDITION PROGRAM...
predicts() {
	rm -f pool
	"${PREDICT[@]}" -- "${@:2}"
	reported '.predicted and (.speedup | keys == ["one_device", "two_delayed", "two_polled"])'
	reported '.consistency_share >= 0 and (.speedup | [.[]] | max) <= 1 / (1 - .consistency_share)'
	reported "$1"
}

# has_no_figures REASON
has_no_figures() {
	reported "(.problem | test(\"$1\")) and keys - [\"ended\"] == [\"predicted\", \"problem\", \"program\"]"
}

# ends_with STATUS COMMAND...
ends_with() {
	local status=0

	"${@:2}" || status=$?
	assert_eq $status "$1" "the status of ${*:2}"
}

test_every_mechanism() {
	local mechanism

	for mechanism in undo redo checkpoint shadow heap; do
		predicts '.measured.commits | . == 10000 or . == 10001' "$PREDICTED" pool $mechanism 10000
		reported '.consistency_share > 0.5 and .speedup.two_delayed > .speedup.two_polled'
		reported '.speedup.one_device > 1.1 and .measured.copied_bytes >= 10000 * 4096'
	done
	predicts '.measured.flushes >= 1000 and .speedup.one_device == 1' "$PREDICTED" pool persist 1000
}

test_the_users_device_and_options_change_nothing() {
	local options steps='[.breakdown[].flush_ms, .measured.copies, .measured.fences, .measured.threads]' expected

	NEARPM_DEVICE=cpu predicts true "$PREDICTED" pool undo 100
	expected=$(jq -c "$steps" report)
	for options in offload=0 devices=2,sync=polled,offload=1 schedule=7; do
		NEARPM_DEVICE=embedded NEARPM_OPTIONS=$options predicts "$steps == $expected" "$PREDICTED" pool undo 100
	done
}

test_computing_counts_wherever_it_is_and_idling_nowhere() {
	local about_one='.consistency_share < 0.02 and (.speedup | all(. > 0.98 and . < 1.02))'

	predicts "$about_one" "$PREDICTED" pool undo 20 compute 150 undo 20
	predicts "$about_one" sh -c '"$0" pool compute 150; "$0" pool undo 40' "$PREDICTED"
	predicts '.measured.compute_ms < 100 and .measured.seconds > 0.3' "$PREDICTED" pool undo 20 idle 300 undo 20
}

test_threads_and_children() {
	predicts '.measured | .threads == 5 and .commits == 4001' "$PREDICTED" pool undo 1 threads 1000
	predicts '.measured | .threads == 2 and .commits == 111' "$PREDICTED" pool undo 1 child 10 undo 100
	predicts '.measured.commits == 11' sh -c '"$0" pool undo 1 && exec "$0" pool undo 10' "$PREDICTED"
	# More than the ledger has places for.
	predicts '.measured.commits == 4200' "$PREDICTED" pool brief 4200
	predicts '.unfinished' sh -c '"$0" pool undo 1; sleep 10 & echo $! >pid' "$PREDICTED" 2>error
	kill "$(<pid)"
}

test_translations() {
	predicts '.translation | .count == 5000 and .designs[0].miss_percent == 0.02' "$PREDICTED" pool translate 5000
	predicts '.translation | .count == 16777217 and .covers and .designs[0].speedup > 1' \
		"$PREDICTED" pool translate 20000000
	predicts '.translation | keys == ["observed", "problem"]' "$PREDICTED" pool undo 1
}

test_a_kill_leaves_a_report_and_a_whole_pool() {
	ends_with 137 "${PREDICT[@]}" -- "$PREDICTED" pool undo 50 die 9 2>error
	reported '(.ended | test("signal 9")) and .measured.commits == 50 and .measured.copies == 51'
	"$PREDICTED" pool undo 1
}

test_streams_and_status_pass_and_no_pool_gets_no_figures() {
	ends_with 3 "${PREDICT[@]}" --plot plot.svg -- sh -c 'cat; echo err >&2; exit 3' <<<in >out 2>error
	assert_eq "$(<out) $(head -1 error)" 'in err' "the streams"
	has_no_figures 'used no pool'
	grep -q 'no prediction' plot.svg
	ends_with 1 "${PREDICT[@]}" -- "$PREDICTED" missing/pool undo 1 2>error
	has_no_figures 'missing/pool.*No such file'
	ends_with 127 "${PREDICT[@]}" -- ./absent 2>error
	ends_with 1 "${PREDICT[@]}" --plot missing/plot.svg -- touch ran 2>error
	ends_with 2 "${PREDICT[@]}" --plot report -- touch ran 2>error
	[[ ! -e ran ]] || fail "it ran with nowhere for the plot"

	cc -static -xc - -o static <<<'int main(void) { return 0; }'
	"${PREDICT[@]}" -- ./static 2>error
	has_no_figures 'did not load.*static or set-uid'
}

test_text_and_plot_under_sanitizers() {
	ln -s "$PREDICTED" 'a<b&c'
	"$NVDC_BUILD/tests/nvdcctl" predict --plot plot.svg './a<b&c' pool heap 100 2>report
	grep -Eq '^  two_delayed +[0-9.]+$' report
	grep -Eq '^  system +own_ms +copy_ms' report
	grep -q 'a&#60;b&#38;c: modelled' plot.svg
	assert_eq "$(grep -c '>[0-9.]*x<' plot.svg)" 4 "the bars"
}

test_pmdk_example() {
	local map

	[[ -x $MAPCLI ]] || skip "PMDK's examples are not installed"
	for map in btree hashmap_atomic; do
		predicts '.measured.commits >= 500 and .translation.count > 2000' \
			"$MAPCLI" $map pool 1 <<<'n 500' >/dev/null
	done

	rm pool
	"$MAPCLI" btree pool 1 <<<'n 5' >/dev/null
	cksum pool >sum
	ends_with 1 "${PREDICT[@]}" -- "$MAPCLI" btree pool 1 </dev/null 2>error
	has_no_figures 'refused.*PMDK'
	cksum pool | cmp - sum
}

run_tests
