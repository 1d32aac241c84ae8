#!/bin/bash
# SPDX-License-Identifier: MIT
# nvdcctl on the live device. No refusal may cost a byte.
# vm: --cpus 1
# last kernel only
# shellcheck source=tests/guest/nvdcctl.sh
. "$(dirname "$0")/nvdcctl.sh"

SMALL=(--cache-size 2M --capacity 32M --profile none)

assert_unloaded() {
	[[ ! -e $DEV ]] || fail "the module is loaded"
}

test_up_and_down_keep_the_files() {
	local media="a b,c'\$(d).img"

	noise data 3M
	SUDO_UID=1234 SUDO_GID=99 nvdcctl up --backing "$media" --cache-size 2M --capacity 300M --profile none --json >up.json
	assert_eq "$(jq -c '[.file_system, .dax, .mount, .backing]' up.json)" "[\"xfs\",true,\"$MNT\",\"$PWD/$media\"]"
	assert_eq "$(stat -c %u:%g $MNT)" 1234:99 "the new file system's owner"
	cp data $MNT
	nvdcctl up
	nvdcctl doctor
	refuses 'loaded already' up --policy lru
	refuses 'mounted on .* already' up --mount /mnt/other

	refuses 'in use' down <$MNT/data
	cmp data $MNT/data
	mount -t tmpfs cover $MNT
	refuses 'mounted over' down
	umount $MNT
	mkdir /mnt/second && mount --bind $MNT /mnt/second
	nvdcctl down
	assert_unloaded
	nvdcctl down

	refuses 'holds xfs already' up --backing "$media" --fs ext4
	assert_unloaded
	nvdcctl up --backing "$media" --profile none
	cmp data $MNT/data
}

test_up_formats_only_blank_media() {
	noise data 4096
	cp data other
	refuses 'not nvdc media' up --backing other
	mkdir -p /run/modprobe.d
	echo "options nvdc backing=$PWD/scratch format=1" >/run/modprobe.d/nvdc.conf
	nvdcctl up --backing other --no-mount || true
	rm /run/modprobe.d/nvdc.conf
	cmp data other

	nvdcctl up --backing media "${SMALL[@]}" --no-mount
	refuses 'loaded earlier' up
	write_direct data 20M bs=4k
	nvdcctl down
	refuses 'may hold raw data' up --backing media --profile none
	assert_unloaded
	nvdcctl up --backing media --profile none --no-mount
	read_direct 20M 4096 | cmp - data

	write_direct /dev/zero 20M bs=4k count=1
	nvdcctl down
	refuses 'mkfs.xfs failed' up --backing media --profile none --fs xfs
	assert_eq "$(nvdcctl up --backing media --profile none --json | jq -r .file_system)" ext4
}

test_up_refuses_what_it_cannot_do() {
	mkdir full && touch full/file
	refuses 'would hide' up --volatile --mount full
	refuses 'double quote' up --backing 'a" format="1'
	refuses 'no parameter' up --volatile --param cp_dept=2
	refuses 'cache_size=1M is too small' up --volatile --cache-size 1M
	refuses 'would hide' up --backing inside/media --mount inside "${SMALL[@]}"
	assert_unloaded

	nvdcctl up --volatile "${SMALL[@]}" --no-mount
	mkfs.ext4 -q -b 1024 $DEV
	refuses 'cannot mount|fell back' up
	refuses 'would be lost' down
	[[ -e $DEV ]] || fail "media in RAM was lost"
	nvdcctl down --discard
	refuses 'not loaded' status
}

test_down_reports_media_that_could_not_be_saved() {
	# The name must not pass for the kernel's remark about a taint.
	mkdir /mnt/tight && mount -t tmpfs -o size=1M tight /mnt/tight
	noise data 2M
	nvdcctl up --backing /mnt/tight/uncertainty --cache-size 4M --profile none --no-mount 2>warning
	grep -q 'no room' warning
	write_direct data 0
	refuses 'not complete' down
	mount -o remount,size=8M /mnt/tight
	nvdcctl up --backing /mnt/tight/uncertainty --profile none --no-mount
	read_direct 0 2M | cmp - data
	nvdcctl down
}

test_down_stops_at_media_that_was_deleted() {
	nvdcctl up --backing media "${SMALL[@]}" --no-mount
	rm media
	refuses 'is gone' down
	assert_eq "$(nvdcctl down --discard --json | jq -c '[.was_loaded, .saved_to]')" '[true,null]'
}

test_up_does_not_mount_after_an_unsafe_shutdown() {
	nvdcctl up --backing media "${SMALL[@]}" --no-mount
	nvdcctl down
	nvdcctl up --backing media --no-mount
	cp media crashed
	nvdcctl down
	refuses 'loaded but not mounted' up --backing crashed
	assert_eq "$(nvdcctl status --json | jq -c '[.unsafe_shutdowns, .mount]')" '[1,null]'
}

# where DEVICE: its part in MiB from the start of the reserved range, as START+SIZE.
where() {
	local settings=/sys/block/$1/nvdc

	echo "$((($(<"$settings/memmap_start") - range_start) >> 20))+$(($(<"$settings/memmap_size") >> 20))"
}

test_a_range_is_shared_and_each_part_is_found_after_a_crash() {
	local quick=(--profile none --no-mount) range_start device

	mkdir /mnt/state && mount --bind /mnt/state /var/lib
	trap 'umount -l /var/lib' EXIT
	nvdcctl up "${quick[@]}" --param memmap_size=8M
	range_start=$(($(setting_of memmap_start)))
	nvdcctl up "${quick[@]}" --device nvdc1 --cache-size 4M
	nvdcctl up "${quick[@]}" --device nvdc10 --capacity 32M
	assert_eq "$(where nvdc0) $(where nvdc10) $(where nvdc1)" '0+8 8+242 250+6'
	refuses 'no reserved range has' up --device nvdc2 --param memmap_size=4M

	# Copies that are taken now are what a crash would leave on the disk.
	cp -a --sparse=always /var/lib/nvdc crashed
	for device in nvdc0 nvdc1 nvdc10; do
		nvdcctl down --device $device
	done
	assert_eq "$(echo /var/lib/nvdc/*.part)" '/var/lib/nvdc/*.part' "the notes"
	cp -a crashed/. /var/lib/nvdc
	nvdcctl up "${quick[@]}" --device nvdc2 --volatile --cache-size 2M 2>warning
	grep 'borrowing RAM' warning
	for device in nvdc10 nvdc0 nvdc1; do
		nvdcctl up "${quick[@]}" --device $device
	done
	assert_eq "$(where nvdc0) $(where nvdc10) $(where nvdc1)" '0+8 8+242 250+6' "after the crash"
	for device in nvdc0 nvdc1 nvdc2 nvdc10; do
		nvdcctl down --device $device --discard
	done
}

test_set_changes_all_or_nothing() {
	nvdcctl up --volatile "${SMALL[@]}" --no-mount
	printf 'profile = tlc\r\ncp_depth = 4\r\n' >mine.conf
	# One by one, trefi_ns would be refused as below the old trfc_ns.
	assert_eq "$(nvdcctl set profile=mine.conf TREFI_NS=1000 trfc_ns=900 fail_reads=7 --json | jq -r .profile)" \
		tlc,trefi_ns=1000,trfc_ns=900,cp_depth=4
	assert_eq "$(setting_of media):$(setting_of trefi_ns):$(setting_of fail_reads)" flash:1000:7-7
	refuses 'nothing was changed' set cp_depth=8 trfc_ns=2000
	refuses 'is fixed' set cp_depth=8 policy=lru
	refuses 'not a setting' set cp_depth=8 ../ro=1
	refuses 'load with backing' set power_cut=now
	assert_eq "$(setting_of cp_depth)" 4 cp_depth
}

test_status_and_top_follow_the_counters() {
	nvdcctl up --volatile --cache-size 2M --profile ideal,time_scale=100 --no-mount
	nvdcctl status --reset
	read_direct 4M 400K >/dev/null
	read_direct 4M 100K >/dev/null
	assert_eq "$(nvdcctl status --json | jq -c '[.hit_percent + 0, .stats.misses]')" '[20,100]'

	# A page at a time, since a miss that waits in a queue counts before its window does.
	while :; do read_direct 0 16M 4k; done >/dev/null &
	nvdcctl top --interval 500 --count 3 --json >top.json
	kill $!
	# A page moves in one window of three, however slow the host is.
	jq -se 'length == 3 and any(.misses_s > 0) and
		all(.window_percent < 35 and (.window_percent - .misses_s * 0.078 | fabs) < 1)' top.json
}

# agrees POLICY PROFILE
agrees() {
	local recorder=/sys/kernel/tracing/instances/sim live

	load_nvdc cache_size=2M policy="$1" profile="$2"
	blkdiscard $DEV
	reset_stats
	mkdir $recorder
	echo 1 | tee $recorder/events/nvdc/nvdc_{access,trim}/enable
	xfs_io -d $DEV <requests >/dev/null
	blkdiscard -f -l 1M $DEV
	xfs_io -d $DEV <requests >/dev/null
	cp $recorder/trace trace
	rmdir $recorder
	live=$(nvdcctl status --json | jq -c '.stats | [.hits, .misses, .writebacks, .evictions]')
	unload_nvdc
	assert_ge "$(jq min <<<"$live")" 50 "the least count"
	assert_eq "$(nvdcctl sim trace --cache-size 2M --policy "$1" --profile "$2" --json |
		jq -c '.[0] | [.hits, .misses, .writebacks, .evictions]')" "$live" "$1 with $2"
}

test_simulator_agrees_on_a_recorded_trace() {
	awk 'BEGIN { srand(1); for (i = 0; i < 300; i++)
		print (rand() < 0.4 ? "pwrite" : "pread"), "-q -b 16k", int(rand() * (i % 2 ? 64 : 1000)) * 16384, "16k" }' >requests
	agrees lrc none,writeback_clean=1
	agrees clock none
	agrees lru asic
	agrees s3fifo none
}

run_tests
