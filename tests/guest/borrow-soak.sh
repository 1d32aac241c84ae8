#!/bin/bash
# SPDX-License-Identifier: MIT
# For `tests/soak borrow`, in a VM with 3G and no reserved range: borrows from churned memory and
# says how long that took, loads a hundred times, and gives up on pages that will not move.
set -eu -o pipefail

cd /tmp
cp "$NVDC_KO" .

meminfo() {
	awk -v name="$1:" '$1 == name { print $2 }' /proc/meminfo
}

blocks() {
	grep . /sys/devices/system/memory/memory*/{state,valid_zones}
}

die() {
	dmesg | tail -n 20
	echo "FAIL  $*"
	exit 1
}

# Fills memory with files of many sizes, and keeps every fourth.
churn() {
	mkdir /mnt/churn
	mount -t tmpfs -o size=90% tmpfs /mnt/churn
	perl -e 'for ($n = 0; $used < $ARGV[0]; $n++) {
			$used += $kib = 64 + 4 * int(rand(200));
			open(my $file, ">", "/mnt/churn/$n") or die;
			syscall(285, fileno($file), 0, 0, $kib << 10) == 0 or die;
		}
		unlink map { "/mnt/churn/$_" } grep { $_ % 4 } 0 .. $n' $(($(meminfo MemAvailable) * 85 / 100))
}

before=$(blocks)
churn
TIMEFORMAT="Linux $(uname -r) lends 1G of churned memory in %R s"
time insmod nvdc.ko cache_size=1G || die "could not borrow"
rmmod nvdc

for round in {0..100}; do
	insmod nvdc.ko cache_size=130M profile=none || die "load $round"
	rmmod nvdc
	# The first loan frees page structures that were made at boot.
	((round > 0)) || total=$(meminfo MemTotal) available=$(meminfo MemAvailable)
done
echo "after 100 loads: MemTotal $(($(meminfo MemTotal) - total))K, MemAvailable $(($(meminfo MemAvailable) - available))K more"
(($(meminfo MemTotal) >= total && $(meminfo MemAvailable) > available - 32768)) || die "memory has leaked"

# A page in a pipe looks movable, and is not.
rm /mnt/churn/*
fallocate --length $(($(meminfo MemAvailable) * 90 / 100))K /mnt/churn/pages
mkfifo pipe
exec {holder}<>pipe
perl -e 'open(my $file, "+<", $ARGV[0]) or die;
	fcntl(STDOUT, 1031, 1 << 20) or die;
	for ($at = 0; $at < -s $file; $at += 16 << 20) {
		sysseek($file, $at, 0);
		syswrite($file, "x") or die;
		syscall(275, fileno($file), $place = pack("q", $at), 1, 0, 1, 0) == 1 or die;
	}' /mnt/churn/pages >&"$holder"
perl -e 'open(my $file, "+<", $ARGV[0]) or die;
	for ($at = 0; $at < -s $file; $at += 16 << 20) {
		syscall(285, fileno($file), 3, $at + 4096, (16 << 20) - 4096) == 0 or die;
	}' /mnt/churn/pages
TIMEFORMAT="with a page of each block in a pipe, it gives up in %R s"
time if insmod nvdc.ko cache_size=1G; then die "borrowed pinned pages"; fi
dmesg | grep 'nvdc: cache_size needs .* cannot move' || die "no reason given"

[[ $(blocks) == "$before" ]] || die "the blocks have changed"
! dmesg | grep -E 'WARNING|BUG|[Oo]ut of memory' || die "the kernel complained"
echo "PASS  borrowed RAM on $(uname -r)"
