# SPDX-License-Identifier: MIT
# The benchmark's applications: their answers are right, and wrong data ends a run.
# shellcheck shell=bash disable=SC2016 # awk and the driver's shell expand their own
. "$(dirname "$0")/../guest/harness.sh"

APPLICATION=$NVDC_BUILD/tests/application

needs() {
	type -P "$1" >/dev/null || skip "$1 is not installed"
}

# is_noticed APPLICATION DAMAGE COMPLAINT
is_noticed() {
	local status=0

	ASAN_OPTIONS=detect_leaks=0 "$APPLICATION" "$1" "$2" 2>said || status=$?
	assert_eq $status 1 "the status after $2"
	grep -F -- "$3" said || fail "it said: $(<said)"
}

test_stream_checks_every_element() {
	local n=131072

	assert_eq "$("$APPLICATION" stream true | xargs)" "copy 1024 scale 1024 add 1536 triad 1536" pages
	# An iteration multiplies a[] by 15.
	assert_eq "$(<triad)" $((15 * 15 * n * (n + 1) / 2)) "the sum of a[]"
	is_noticed stream "printf '\\1' | dd of=second/arrays bs=1 seek=$((8 * n - 7)) conv=notrunc" \
		"a[$((n - 1))] is"
	is_noticed stream "dd if=second/arrays of=second/arrays bs=4k count=1 seek=1 conv=notrunc" \
		"a[512] is 15 and not 7695"
}

test_queries_agree_with_awk() {
	local tables

	needs sqlite3
	"$APPLICATION" tpch true >references
	assert_ge "$(awk '$1 == "Q6" { print $2 }' references)" \
		$(($(stat -c %s scratch/lineitem.tbl) / 5000)) "the pages that a scan counts"
	assert_le "$(awk '$1 == "Q6" { print $2 }' references)" \
		$(($(stat -c %s scratch/lineitem.tbl) / 3500)) "the pages that a scan counts"
	tables=(scratch/{supplier,customer,part,orders,lineitem,partsupp}.tbl)
	awk -F '|' '
		function in_1994(date) { return date ~ /^1994/ }
		FILENAME ~ /supplier/ { name[$1] = $2; seller[$1] = $3 }
		FILENAME ~ /customer/ { home[$1] = $2; segment[$1] = $3 }
		FILENAME ~ /part.tbl/ { is_coloured[$1] = $2 ~ /^colour 07/ }
		FILENAME ~ /orders/ { buyer[$1] = $2; ordered[$1] = $3 }
		FILENAME ~ /lineitem/ {
			revenue = $5 * (100 - $6)
			if ($10 <= "1998-09-02") {
				state = $8 "|" $9
				quantity[state] += $4; price[state] += $5; net[state] += revenue
				gross[state] += revenue * (100 + $7); discount[state] += $6; lines[state]++
			}
			if (segment[buyer[$1]] == "segment 1" && ordered[$1] < "1995-03-15" && $10 > "1995-03-15")
				unshipped[$1] += revenue
			if (home[buyer[$1]] == seller[$3] && seller[$3] % 5 == 2 && in_1994(ordered[$1]))
				trade[seller[$3]] += revenue
			if (in_1994($10) && $6 >= 5 && $6 <= 7 && $4 < 24)
				saved += $5 * $6
			if (in_1994($10))
				sold[$2, $3] += $4
		}
		FILENAME ~ /partsupp/ && is_coloured[$1] && seller[$2] == 3 && sold[$1, $2] &&
			2 * $3 > sold[$1, $2] { print name[$2] >"awk.Q20" }
		END {
			for (s in lines)
				printf "%s|%.0f|%.0f|%.0f|%.0f|%.0f|%.0f\n", s, quantity[s], price[s], net[s],
					gross[s], discount[s], lines[s] >"awk.Q1"
			for (o in unshipped)
				printf "%s|%.0f|%s\n", o, unshipped[o], ordered[o] >"awk.Q3"
			for (n in trade)
				printf "nation %s|%.0f\n", n, trade[n] >"awk.Q5"
			printf "%.0f\n", saved >"awk.Q6"
		}' "${tables[@]}"
	assert_eq "$(<Q1)" "$(sort awk.Q1)" Q1
	assert_eq "$(<Q3)" "$(sort -t '|' -k2,2nr awk.Q3 | sed -n 1,10p)" Q3
	assert_eq "$(<Q5)" "$(sort -t '|' -k2,2nr awk.Q5)" Q5
	assert_eq "$(<Q6)" "$(<awk.Q6)" Q6
	assert_eq "$(<Q20)" "$(sort -u awk.Q20)" Q20
}

test_one_wrong_row_fails_a_query() {
	needs sqlite3
	is_noticed tpch "sqlite3 second/database 'UPDATE lineitem SET l_tax = l_tax + 1 WHERE rowid = 99'" \
		"tpch: Q1 gave"
	mv scratch first
	is_noticed tpch "dd if=/dev/zero of=second/database bs=4k seek=600 count=64 conv=notrunc" \
		"sqlite3 ended without an answer"
	diff -r first scratch || fail "the generator did not repeat itself"
}

test_client_checks_every_value() {
	needs memcached
	"$APPLICATION" memcached true
	assert_ge "$(cut -d ' ' -f 1 uniform)" 3000 "values read"
	# The last record of a key that is never set again.
	is_noticed memcached 'at=$(grep -abo "<00001233 v" second/items | tail -1 | cut -d : -f 1) &&
		printf 1 | dd of=second/items bs=1 seek=$((at + 18)) conv=notrunc' \
		"key 1233 has the wrong value"
}

run_tests
