# SPDX-License-Identifier: MIT
# nvdcctl plan and doctor, on made-up machines under --root.
# shellcheck shell=bash disable=SC2016 # boot lines have dollar signs
. "$(dirname "$0")/../guest/harness.sh"

RELEASE=6.12.0-test
MODULE=root/lib/modules/$RELEASE/updates/dkms/nvdc.ko
SECURE_BOOT=root/sys/firmware/efi/efivars/SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c
G=$((1 << 30))

nvdcctl() {
	PATH=/usr/bin "$NVDC_BUILD/tests/nvdcctl" "$@" --root root
}

# put FILE LINE...
put() {
	mkdir -p "${1%/*}"
	printf '%s\n' "${@:2}" >"$1"
}

# add_memory START END TYPE
add_memory() {
	local entry=root/sys/firmware/memmap/$1

	put "$entry/start" "$(printf %#x "$1")"
	put "$entry/end" "$(printf %#x $(($2 - 1)))"
	put "$entry/type" "$3"
}

# make_module RELEASE [FIELD=VALUE]
make_module() {
	mkdir -p "${MODULE%/*}"
	printf 'char info[] __attribute__((section(".modinfo"))) = "vermagic=%s SMP\\0%s";' "$1" "${2:-name=nvdc}" |
		cc -xc -c - -o $MODULE
	PATH=$PATH:/usr/sbin depmod -b root $RELEASE 2>/dev/null
}

boot_with() {
	put root/proc/cmdline "BOOT_IMAGE=/vmlinuz ro $*"
}

# 16G, with a hole from 3G to 4G.
make_machine() {
	add_memory 4096 $((3 * G)) 'System RAM'
	add_memory $((3 * G)) $((4 * G)) Reserved
	add_memory $((4 * G)) $((17 * G)) 'System RAM'
	boot_with quiet
	put root/usr/sbin/update-grub
	chmod +x root/usr/sbin/update-grub
	put root/etc/default/grub 'GRUB_CMDLINE_LINUX="quiet"'
	put root/proc/self/mounts '/dev/sda1 / ext4 rw 0 0'
}

make_healthy_machine() {
	make_machine
	boot_with 'memmap=4G$8G'
	put root/etc/default/grub 'GRUB_CMDLINE_LINUX="memmap=4G\\\$8G" # was memmap=1G$4G'
	put root/boot/grub/grub.cfg '	linux /vmlinuz ro memmap=4G\$8G'
	put root/proc/sys/kernel/osrelease $RELEASE
	put root/proc/iomem '00001000-bfffffff : System RAM' '  01000000-01ffffff : Kernel code'
	put root/proc/self/mounts '/dev/nvdc0 /mnt/my\040disk xfs rw,dax=always 0 0'
	put root/boot/config-$RELEASE CONFIG_FS_DAX=y
	put root/lib/modules/$RELEASE/build/Makefile
	put root/usr/bin/fio '#!/bin/sh' 'echo libpmem'
	chmod +x root/usr/bin/fio
	make_module $RELEASE
}

# One that has reserved nothing, with AVAILABLE_MIB.
make_lending_machine() {
	make_healthy_machine
	boot_with quiet
	put root/etc/default/grub
	put root/boot/grub/grub.cfg
	put root/boot/config-$RELEASE CONFIG_FS_DAX=y CONFIG_MEMORY_HOTREMOVE=y
	put root/sys/devices/system/memory/block_size_bytes 8000000
	put root/proc/meminfo "MemAvailable:   $(($1 << 10)) kB"
}

# add_device NAME MEMMAP_SIZE BACKING DURABILITY [BATTERY_PERCENT]
add_device() {
	put "root/sys/block/$1/nvdc/memmap_size" "$2"
	put "root/sys/block/$1/nvdc/backing" "$3"
	put "root/sys/block/$1/nvdc/durability" "$4"
	put "root/sys/block/$1/nvdc/battery_percent" "${5:-100}"
}

# says CHECK REGEX: and finds no problem.
says() {
	nvdcctl doctor --json >findings || fail "a problem in: $(<findings)"
	jq -e --arg check "$1" --arg finding "$2" 'any(.[]; .check == $check and (.finding | test($finding)))' \
		findings || fail "expected '$2' in: $(<findings)"
}

planned() {
	nvdcctl plan "$@" --json | jq -r .parameter
}

# refuses STATUS REGEX ARGUMENT...
refuses() {
	local status=0

	nvdcctl "${@:3}" 2>error || status=$?
	assert_eq $status "$1" "status of ${*:3}"
	grep -qE -- "$2" error || fail "expected '$2' in: $(<error)"
}

# finds CHECK FINDING_REGEX CURE_REGEX
finds() {
	local status=0

	nvdcctl doctor --json >findings || status=$?
	assert_eq $status 1 "doctor's status"
	jq -e --arg check "$1" --arg finding "$2" --arg cure "$3" 'any(.[]; .check == $check and
		.verdict == "problem" and (.finding | test($finding)) and (.cure | test($cure)))' findings ||
		fail "no such problem in: $(<findings)"
}

test_plan_avoids_holes_and_other_ranges() {
	make_machine
	assert_eq "$(planned 4g)" 'memmap=4G$4G'
	add_memory $((6 * G)) $((6 * G + 4096)) 'ACPI Tables'
	assert_eq "$(planned 4G)" 'memmap=4G$7G' "past firmware data"
	boot_with 'memmap=1G!8G,4M$0x100000000 -- memmap=8G$9G'
	assert_eq "$(planned 4G):$(planned 1G):$(planned 1G --replace)" 'memmap=4G$9G:memmap=1G$5G:memmap=1G$4G'
}

test_plan_keeps_off_faulty_ram_and_what_the_next_boot_takes() {
	make_machine
	boot_with 'memmap=64K$0x100010000'
	assert_eq "$(planned 1G --replace)" 'memmap=1G$5G'
	put root/etc/default/grub "export GRUB_CMDLINE_LINUX='memmap=64K\\\$0x100010000 memmap=2G!5G'"
	assert_eq "$(planned 1G --write)" 'memmap=1G$7G'
	assert_eq "$(planned 2G):$(planned 2G --replace)" 'memmap=2G$8G:memmap=2G$7G' "before the reboot"
}

test_json_is_valid_whatever_bytes_a_path_has() {
	make_healthy_machine
	put root/proc/self/mounts $'/dev/nvdc0 /\xc3\xa9\xed\xa0\x80\xf4\x90\x80\x80\xf8\x88\x80\x80\x80 xfs dax 0 0'
	nvdcctl doctor --json | grep -F $'"/\xc3\xa9???????????? is mounted'
}

test_plan_leaves_the_system_enough_and_names_the_most() {
	make_machine
	refuses 1 'the most is 13G' plan 15G
	boot_with mem=6G
	refuses 1 'the most is 2G' plan 3G
	boot_with mem=4G
	refuses 1 'no RAM to spare' plan 4M
	rm -r root/sys
	add_memory $((4 * G)) $((8 * G)) 'System RAM'
	boot_with
	refuses 1 'the most is 2948M' plan 3G
	assert_eq "$(planned 2948M)" 'memmap=2948M$4G'
	refuses 2 'multiple of 2M' plan 5M
	refuses 2 'multiple of 2M' plan '4G; reboot'
}

test_plan_writes_only_when_asked_and_gets_past_the_shell() {
	make_machine
	cp -a root before
	nvdcctl plan 4G >/dev/null
	diff -r before root

	nvdcctl plan 4G --write
	assert_eq "$(sh -c '. root/etc/default/grub; . root/etc/default/grub.d/nvdc.cfg; printf %s "$GRUB_CMDLINE_LINUX"')" \
		'quiet memmap=4G\$4G' "what update-grub gets"
	refuses 1 'add --replace' plan 2G --write
	nvdcctl plan 2G --write --replace
	assert_eq "$(grep -c 'memmap=2G' root/etc/default/grub.d/nvdc.cfg)" 1
	put root/etc/default/grub 'GRUB_CMDLINE_LINUX="memmap=1G\\\$9G"'
	refuses 1 'of their own' plan 4G --write --replace
}

test_doctor_passes_a_healthy_machine() {
	make_healthy_machine
	assert_eq "$(nvdcctl doctor --json | jq -r '[.[].verdict] | unique | join(" ")')" ok verdicts
	put root/etc/default/grub "GRUB_CMDLINE_LINUX='memmap=0x100000000\\\$8g'"$'\r'
	nvdcctl doctor
}

test_doctor_checks_borrowing_where_nothing_is_reserved() {
	make_lending_machine 15000
	says borrowing 'blocks of 128M.* default cache is 1G$'
	says survives 'synced data survives .* a panic or reset, a real power loss'
	put root/proc/meminfo 'MemAvailable:   1700000 kB'
	says borrowing 'default cache is 360M$'
	put root/proc/meminfo 'MemAvailable:   102400 kB'
	finds borrowing 'only 100M' 'free some'
	put root/boot/config-$RELEASE CONFIG_FS_DAX=y '# CONFIG_MEMORY_HOTREMOVE is not set'
	finds borrowing HOTREMOVE 'nvdcctl plan'
	boot_with 'memmap=4G$8G,1G$13G'
	says choice '2 ranges'
}

test_doctor_says_what_survives_on_each_device() {
	make_lending_machine 15000
	add_device nvdc0 $G /a battery
	add_device nvdc1 0 /b battery
	add_device nvdc2 0 '' battery
	add_device nvdc10 $G /c battery 50
	says survives 'nvdc0, [^.]*; synced data survives a simulated power cut, a panic or reset; only part'
	says survives 'nvdc1, [^.]*; synced data survives a simulated power cut; only part [^.]* reset'
	says survives 'nvdc2, everything survives a process crash; nothing [^.]*\. On nvdc10'
	says survives 'nvdc10, [^.]*; synced data survives a panic or reset; only part'
	mkdir -p root/sys/module/nvdc
	says configfs 'loaded without configfs'
}

test_devices_are_told_apart_by_their_whole_name() {
	local name status

	make_lending_machine 15000
	add_device nvdc1 0 /b media
	put root/proc/self/mounts '/dev/nvdc1p1 /one xfs dax=always 0 0' '/dev/nvdc10 /ten xfs rw 0 0'
	says mount '^/one is mounted'
	add_device nvdc10 0 /c media
	finds mount '^/ten has no dax' dax=always
	for name in nvdc nvdc01 nvdc256 nvdc1p1 ../nvdc1 nvdc-1 sda1; do
		status=0
		"$NVDC_BUILD/tests/nvdcctl" status --device $name 2>error || status=$?
		assert_eq "$status:$(grep -c 'nvdc0 to nvdc255' error)" 2:1 "--device $name"
	done
}

test_doctor_finds_a_mangled_parameter() {
	make_healthy_machine
	boot_with 'memmap=4G\$8G'
	finds boot_line backslash 'nvdcctl plan'
	boot_with memmap=4GG
	finds boot_line 'for a variable' 'nvdcctl plan'
	put root/etc/default/grub 'GRUB_CMDLINE_LINUX="memmap=4G$16G"'
	finds loader 'default/grub will give memmap=4G6G' 'double quotes'
	put root/etc/default/grub 'GRUB_CMDLINE_LINUX="memmap=4G\$8G"'
	finds loader 'will give memmap=4GG' 'double quotes'
	put root/etc/default/grub "GRUB_CMDLINE_LINUX='memmap=4G\\\\\\\$8G'"
	finds loader backslash 'double quotes'
}

test_doctor_finds_a_wrong_range() {
	make_healthy_machine
	put root/etc/default/grub
	boot_with 'memmap=4G!8G'
	finds boot_line '! in place' 'memmap=4G\$8G'
	boot_with 'memmap=4G$2G'
	finds range 'at 0xc0000000 it meets an I/O hole' 'nvdcctl plan'
	boot_with 'memmap=4G$16G'
	finds range 'past the end' 'nvdcctl plan'
	boot_with 'memmap=1G$4097M'
	finds range aligned 'nvdcctl plan'
	boot_with 'memmap=1G$16M'
	finds kernel_image 'lies inside' 'nvdcctl plan'
}

test_doctor_finds_a_missing_reboot() {
	make_healthy_machine
	boot_with quiet
	finds loader 'not been booted' '^reboot'
	put root/boot/grub/grub.cfg '	linux /vmlinuz ro'
	finds loader menu update-grub
}

test_doctor_finds_an_unusable_module() {
	make_healthy_machine
	put $SECURE_BOOT
	printf '\6\0\0\0\1' >$SECURE_BOOT
	finds signature 'Secure Boot refuses unsigned' mokutil
	make_module $RELEASE signer=DKMS
	put root/proc/keys '1 I------ 1 perm 1f010000 0 0 asymmetri Debian Secure Boot CA'
	finds signature 'not enrolled' mokutil
	put root/proc/keys '1 I------ 1 perm 1f010000 0 0 asymmetri DKMS: 12ab'
	nvdcctl doctor

	make_module 6.1.0-old
	finds module 'built for Linux 6.1.0-old' '^run dkms'
	mv root/lib/modules/{$RELEASE,6.1.0-old}
	finds module 'only .*6.1.0-old.*headers' "linux-headers-$RELEASE"
}

test_doctor_finds_what_rules_out_dax() {
	make_healthy_machine
	put root/boot/config-$RELEASE '# CONFIG_FS_DAX is not set'
	finds fs_dax 'without FS_DAX' CONFIG_FS_DAX
	put root/proc/self/mounts '/dev/nvdc0p1 /mnt/"a"\040\377 xfs rw,dax=never 0 0'
	finds mount '^/mnt/"a" .* page cache' dax=always
	put root/usr/bin/fio '#!/bin/sh' 'echo mmap'
	finds fio 'without its libpmem' 'ioengine=mmap'
}

test_every_command_has_help_completion_and_a_manual() {
	local tool=$NVDC_BUILD/bin/nvdcctl command option

	# shellcheck source=tools/nvdcctl/completion.bash
	. "$NVDC_ROOT/tools/nvdcctl/completion.bash"
	COMP_WORDS=(nvdcctl '') COMP_CWORD=1
	_nvdcctl "$tool" '' nvdcctl
	assert_ge ${#COMPREPLY[@]} 12 commands
	tr -d '\134' <"$NVDC_ROOT/man/nvdcctl.1" >manual
	for command in "${COMPREPLY[@]}"; do
		grep -q "^.SS $command" manual || fail "the manual lacks $command"
		[[ $command != @(explore|crash-test) ]] || continue
		"$tool" "$command" --help | grep "nvdcctl $command" | sed 1d | grep . || fail "$command has no example"
		COMP_WORDS=(nvdcctl "$command" --) COMP_CWORD=2
		_nvdcctl "$tool" -- "$command"
		for option in "${COMPREPLY[@]}"; do
			grep -q -- "$option" manual || fail "the manual lacks $option"
		done
	done
	COMP_WORDS=(nvdcctl sim --profile p) COMP_CWORD=3
	_nvdcctl "$tool" p --profile
	assert_eq "${COMPREPLY[*]}" 'poc pram'
	"$tool" explore --help | grep 'usage: nearpm-explore'
	"$tool" crash-test --help | grep 'usage: nvdc-crash-test'
}

run_tests
