# SPDX-License-Identifier: MIT
# Other people's programs under nvdcctl run, each with a heap of tens of MiB and its result checked.
# The caller defines `placed PROGRAM...`, which runs one. They write in the current folder.
# shellcheck shell=bash disable=SC2016 # the scripts have variables of their own

program_sqlite3() {
	[[ $(placed sqlite3 :memory: 'create table t as select value k, printf("%0100d", value * 7919 % 100000) v
		from generate_series(1, 100000); create index i on t(v); pragma integrity_check;
		select count(distinct v), sum(k) from t') == $'ok\n100000|5000050000' ]]
}

program_perl() {
	[[ $(placed perl -e '$h{$_} = "x" x 100 . $_ for 1 .. 60000;
		if (!fork) { $_ = 0 for values %h; exit }
		wait; $sum += substr $_, 100 for values %h; print "$? $sum"') == '0 1800030000' ]]
}

program_python3() {
	[[ $(placed python3 -c 'd = {i: str(i) * 10 for i in range(100000)}
print(sum(k for k, v in d.items() if v == str(k) * 10))') == 4999950000 ]]
}

program_sort() {
	seq 300000 >numbers
	shuf numbers | placed sort -n -S 32M --parallel 2 | cmp - numbers
}

# The server's heap changes while a child saves it. It listens on a Unix socket only.
program_redis() {
	local cli=(redis-cli -s "$PWD/socket") digest server
	local options=(--port 0 --unixsocket "$PWD/socket" --dir "$PWD" --save '' --enable-debug-command yes)

	# Debian's server is a link to its checker, which spares us the package that starts a service.
	ln -sf "$(type -P redis-server || type -P redis-check-rdb)" redis-server
	placed ./redis-server "${options[@]}" >redis.log &
	server=$!
	until "${cli[@]}" ping &>/dev/null; do
		kill -0 $server && sleep 0.1 || return
	done
	"${cli[@]}" debug populate 30000 key 500 >/dev/null
	digest=$("${cli[@]}" debug digest)
	printf '%s\n' bgsave flushdb 'debug populate 10000 other 500' | "${cli[@]}" >/dev/null
	while [[ $("${cli[@]}" info persistence) == *rdb_bgsave_in_progress:1* ]]; do
		sleep 0.1
	done
	"${cli[@]}" debug reload nosave >/dev/null
	[[ $("${cli[@]}" debug digest) == "$digest" ]] || digest=
	"${cli[@]}" shutdown nosave
	wait $server && [[ $digest ]]
}
