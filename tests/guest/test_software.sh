#!/bin/bash
# SPDX-License-Identifier: MIT
# Other people's programs, unmodified, on DAX mounts with more data than the 2 MiB cache.
# vm: --cpus 1
# last kernel only
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

readonly MAPCLI=$NVDC_BUILD/tests/pmemobj/map/mapcli SLOTS=512

# start_fs xfs|ext4
start_fs() {
	load_nvdc profile=none cache_size=2M capacity=320M
	make_fs "$1"
	reset_stats
}

# assert_turnover WHAT COUNTER...: each has passed the number of slots since the last call.
assert_turnover() {
	local counter

	for counter in "${@:2}"; do
		assert_ge "$(stat_of "$counter")" $SLOTS "$counter under $1"
	done
	reset_stats
}

# mapcli_keeps TYPE KEYS: inserts the keys and removes every third. After a remount it must
# find the rest, and only those.
mapcli_keeps() {
	local pool=$MNT/$1

	awk -v count="$2" 'BEGIN { while (count--) print count * 48271 % 1000003 + 1 }' >keys
	reset_stats
	{
		sed 's/^/i /' keys
		sed -n '0~3s/^/r /p' keys
	} | "$MAPCLI" "$1" "$pool" 1
	assert_turnover "$1" evictions revocations

	umount "$MNT"
	mount_fs
	sed 's/^/c /' keys | "$MAPCLI" "$1" "$pool" >found
	awk '{ print NR % 3 ? 1 : 0 }' keys | cmp - found
	pmempool check --verbose "$pool" | tee report
	grep -qx "$pool: consistent" report
	rm "$pool"
}

test_mapcli() {
	[[ -x $MAPCLI ]] || skip "libpmemobj-dev was installed without its examples in /usr/share/doc"
	start_fs xfs
	mapcli_keeps rtree 1000
	mapcli_keeps hashmap_atomic 15000
	check_fs xfs
}

# The preloaded library gives mapcli's logs to the module's units.
test_mapcli_on_nearpm() {
	local preloaded=(env LD_PRELOAD="$NVDC_BUILD/lib/libnearpm-pmemobj.so" NEARPM_OPTIONS=offload=0)

	[[ -x $MAPCLI ]] || skip "libpmemobj-dev was installed without its examples in /usr/share/doc"
	start_fs xfs
	seq 7 7 4200 >keys
	{
		sed 's/^/i /' keys
		sed -n '0~3s/^/r /p' keys
	} | NEARPM_DEVICE=/dev/nearpm0 "${preloaded[@]}" "$MAPCLI" rtree "$MNT/pool" 1
	assert_turnover mapcli evictions

	umount "$MNT"
	mount_fs
	sed 's/^/c /' keys | NEARPM_DEVICE=cpu "${preloaded[@]}" "$MAPCLI" rtree "$MNT/pool" >found
	awk '{ print NR % 3 ? 1 : 0 }' keys | cmp - found
	! "$MAPCLI" rtree "$MNT/pool" || fail "PMDK's library made the pool"
}

# sql FILE: runs the standard input. SQLite answers with the size that it will map.
sql() {
	sqlite3 -bail -cmd 'PRAGMA mmap_size = 67108864' -cmd 'PRAGMA cache_size = 16' "$1"
}

test_sqlite() {
	local read_all="PRAGMA integrity_check; SELECT count(*), hex(sha3_query('SELECT * FROM t')) FROM t"

	start_fs ext4
	cat >work.sql <<-'END'
		CREATE TABLE t(id INTEGER PRIMARY KEY, tag, body);
		CREATE INDEX by_tag ON t(tag);
		INSERT INTO t SELECT value, value * 48271 % 65537, printf('%.*c', 1900, char(65 + value % 26))
			FROM generate_series(1, 3000);
		BEGIN; UPDATE t SET body = 'lost' WHERE id % 2; ROLLBACK;
		PRAGMA journal_mode = WAL;
		UPDATE t SET body = tag || body WHERE tag % 3 = 0;
		DELETE FROM t WHERE id % 5 = 0;
		VACUUM;
	END
	sql "$MNT/db" <work.sql
	assert_turnover SQLite evictions revocations
	check_fs ext4

	mount_fs
	sql "$MNT/db" <<<"$read_all" >found
	assert_turnover "SQLite's check" evictions revocations
	assert_eq "$(head -n 2 found | xargs)" "67108864 ok" "mapped size and integrity"
	sql reference <work.sql
	sql reference <<<"$read_all" | diff - found
}

# stress STRESSOR OPERATIONS OPTION...: two workers, which verify what they read.
stress() {
	stress-ng --temp-path "$MNT" --verify --seed 1 --metrics-brief --yaml report \
		"--$1" 2 "--$1-ops" "$2" "${@:3}"
	# It also ends well when it has skipped a stressor.
	assert_ge "$(awk '$1 == "bogo-ops:" { print $2 }' report)" "$2" "operations of $1"
}

# stress_on xfs|ext4
stress_on() {
	start_fs "$1"
	stress mmap 2 --mmap-file --mmap-async --mmap-bytes 6M
	assert_turnover mmap evictions revocations
	stress msync 2000 --msync-bytes 16M
	assert_turnover msync evictions revocations
	stress hdd 1000 --hdd-bytes 8M --hdd-write-size 16K --hdd-opts wr-seq,rd-rnd
	assert_turnover hdd evictions
	stress copy-file 60 --copy-file-bytes 128M
	assert_turnover copy-file evictions
	stress seek 1500 --seek-size 16M --seek-punch
	assert_turnover seek evictions
	check_fs "$1"
}

test_stress_ng_on_xfs() {
	stress_on xfs
}

test_stress_ng_on_ext4() {
	stress_on ext4
}

run_tests
