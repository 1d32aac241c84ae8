#!/bin/bash
# SPDX-License-Identifier: MIT
# DAX operations that stop early, or that wait for their buffers.
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

PROGRAMS=$NVDC_BUILD/tests/guest

# start_fs xfs|ext4 [PARAMETER=VALUE]...
start_fs() {
	load_nvdc profile=none cache_size=2M capacity=320M "${@:2}"
	make_fs "$1"
}

test_copy_on_write_that_stops_early_leaves_no_blocks_behind() {
	start_fs xfs
	xfs_io -fc 'pwrite -q -b 1m -S 0x61 0 1m' "$MNT/original"
	xfs_io -fc 'pwrite -q -b 1m -S 0x53 0 4m' -c fsync "$MNT/deleted"
	rm "$MNT/deleted"
	umount "$MNT"
	mount_fs

	"$PROGRAMS/cut-short" buffer 12 "$MNT"/{original,copy}
	"$PROGRAMS/cut-short" kill 60 "$MNT"/{original,copy}
	"$PROGRAMS/cut-short" unshare 5 "$MNT"/{original,copy}
	[[ $(xfs_bmap -v "$MNT/original") =~ \]:\ +([0-9]+)\.\. ]]
	# A cached page could not fail.
	read_direct 300M 4M >/dev/null
	echo $((BASH_REMATCH[1] / 8 + 5)) >"$SYSFS/fail_reads"
	"$PROGRAMS/cut-short" error 1 "$MNT"/{original,copy}
	echo none >"$SYSFS/fail_reads"
	check_fs xfs
}

# killed_in_the_queue COMMAND...: kills it while its first miss waits behind others.
killed_in_the_queue() {
	local readers=() i victim

	cat "$MNT/other" >/dev/null
	echo ideal,time_scale=1000,media_read_ns=100000 >"$SYSFS/profile"
	for i in 1 2 3 4; do
		dd if="$MNT/other" of=/dev/null bs=4k skip=$((i * 64)) count=64 status=none &
		readers+=($!)
	done
	"$@" &
	victim=$!
	until [[ $(<"/proc/$victim/stack") == *dax_zero_range* ]]; do :; done
	kill -KILL $victim
	wait $victim || true
	echo none >"$SYSFS/profile"
	wait "${readers[@]}"
}

test_killed_truncate_zeroes_the_end_of_the_block() {
	start_fs ext4
	mount -o remount,noatime "$MNT"
	xfs_io -fc 'pwrite -q -S 0x53 0 4k' "$MNT/file"
	xfs_io -fc 'pwrite -q -b 1m 0 4m' "$MNT/other"
	killed_in_the_queue truncate --size 100 "$MNT/file"
	xfs_io -c 'pwrite -q 8k 1' "$MNT/file"
	cmp --ignore-initial=100:0 --bytes=3996 "$MNT/file" /dev/zero
}

test_failed_store_to_a_hole_hides_no_later_write() {
	local reader

	start_fs ext4
	truncate --size 4k "$MNT/file"
	mkfifo commands
	xfs_io "$MNT/file" <commands >seen &
	exec {reader}>commands
	printf '%s\n' 'mmap -r 0 4k' 'mread 0 1' "open -f $PWD/mapped" >&"$reader"
	until [[ -e mapped ]]; do sleep 0.1; done

	echo all >"$SYSFS/fail_reads"
	! xfs_io -c 'mmap -w 0 4k' -c 'mwrite 0 1' "$MNT/file" || fail "the store went through"
	echo none >"$SYSFS/fail_reads"
	xfs_io -c 'pwrite -q -S 0x77 0 4k' "$MNT/file"
	printf '%s\n' 'mread -v 0 4k' quit >&"$reader"
	wait $!
	grep -q ' 77 ' seen || fail "the mapping shows: $(head -n 1 seen)"
}

# The first write sets 32 blocks aside for copies. The second runs through those into new ones.
test_write_past_blocks_for_copies_shows_in_a_mapping() {
	start_fs xfs
	xfs_io -fc 'pwrite -q 0 4k' -c 'truncate 1m' "$MNT/original"
	cp --reflink=always "$MNT"/{original,copy}
	xfs_io -c 'pwrite -q 0 4k' -c 'mmap -r 0 1m' -c 'mread 0 1m' \
		-c 'pwrite -q -b 1m -S 0x77 4k 1020k' -c 'mread -v 400k 512' "$MNT/copy" >seen
	assert_eq "$(grep -c ' 77 77 ' seen)" 32 "lines that show the write"
}

test_killed_unload_saves_everything() {
	local unloader

	mkfs.ext4 -q /dev/vda 256M
	mkdir /mnt/disk
	mount /dev/vda /mnt/disk
	trap 'rmmod nvdc' EXIT
	noise data 8M
	load_nvdc profile=none cache_size=16M backing=/mnt/disk/media
	write_direct data 0
	fsfreeze --freeze /mnt/disk
	rmmod nvdc &
	unloader=$!
	while [[ -e $DEV ]]; do sleep 0.1; done
	kill -KILL $unloader
	fsfreeze --unfreeze /mnt/disk
	wait $unloader || true
	cmp --bytes=8M --ignore-initial=0:4K data /mnt/disk/media
	load_nvdc backing=/mnt/disk/media
}

test_page_in_a_pipe_keeps_the_module() {
	local holder

	[[ $(uname -r) == 6.* ]] || skip "this kernel's umount waits for the pipe"
	# On /dev/pmem0 too.
	allow_warning 'fs/dax.c:[0-9]+ dax_disassociate_entry'
	start_fs ext4
	noise "$MNT/file" 64K
	cp "$MNT/file" expected
	mkfifo pipe
	exec {holder}<>pipe
	"$PROGRAMS/pin-pages" "$MNT/file" - >&"$holder"
	umount "$MNT"
	! rmmod nvdc || fail "it unloaded"
	dmesg | grep 'cannot be unloaded until'
	head -c 64K <&"$holder" | cmp - expected
	until (($(</sys/module/nvdc/refcnt) == 0)); do sleep 0.1; done
	unload_nvdc
}

test_copies_out_of_a_loop_device_on_the_same_disk() {
	start_fs xfs
	modprobe loop
	mkdir -p tree /mnt/image
	noise tree/source 2400K
	mkfs.ext4 -qF -b 4096 -O ^has_journal -d tree image 8M
	cp image "$MNT"
	mount -o loop,ro "$MNT/image" /mnt/image
	"$PROGRAMS/slow-buffers" mapped 300 /mnt/image/source "$MNT"
}

test_copies_from_buffers_that_a_reader_of_the_same_disk_fills() {
	start_fs ext4
	noise "$MNT/source" 1200K
	"$PROGRAMS/slow-buffers" served 300 "$MNT/source" "$MNT"
}

# A fault on eCryptfs reads the file below it, in the middle of the write().
test_copies_out_of_a_stacked_file_system() {
	local name=0123456789abcdef

	modprobe ecryptfs || skip "this kernel has no eCryptfs"
	start_fs ext4
	# add_key(), with a struct ecryptfs_auth_tok for a password.
	perl -e '$key = pack "SSL x620 L5 a64 a17 x11", 4, 0, 0, 0, 10, 1, 64, 2, "key", $ARGV[1];
		exit(syscall(248, @ARGV, $key, length $key, -4) < 0)' user $name
	mkdir -p "$MNT/lower" /mnt/upper
	mount -i -t ecryptfs -o ecryptfs_sig=$name,ecryptfs_cipher=aes,ecryptfs_key_bytes=16 \
		"$MNT/lower" /mnt/upper
	noise /mnt/upper/source 3M
	sync /mnt/upper/source
	dd if=/mnt/upper/source iflag=nocache count=0 status=none
	"$PROGRAMS/slow-buffers" mapped 2 /mnt/upper/source "$MNT"
}

# dedupe FILE: with first.
dedupe() {
	xfs_io -c "dedupe $MNT/first 0 0 3m" "$MNT/$1" 2>&1 || true
}

test_dedupe() {
	start_fs xfs
	noise "$MNT/first" 3M
	cp --reflink=never "$MNT"/{first,twin}
	cp --reflink=never "$MNT"/{first,other}
	xfs_io -c "pwrite -q $((3 * 1024 * 1024 - 4)) 4" "$MNT/other"
	cp "$MNT/other" other
	if [[ $(uname -r) == 6.1.* ]]; then
		[[ $(dedupe twin) == *'not supported'* ]] || fail "twin: $(dedupe twin)"
	else
		[[ $(dedupe other) == *'did not match'* ]] || fail "other: $(dedupe other)"
		dedupe twin
		assert_eq "$(xfs_bmap "$MNT/twin" | tail -n +2)" "$(xfs_bmap "$MNT/first" | tail -n +2)" blocks
		[[ $(dedupe twin) == deduped* ]] || fail "again: $(dedupe twin)"
	fi
	cmp "$MNT"/{first,twin}
	cmp other "$MNT/other"
	check_fs xfs
}

run_tests
