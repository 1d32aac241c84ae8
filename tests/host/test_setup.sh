# SPDX-License-Identifier: MIT
# install-packages, on a machine that is made bare by an almost empty PATH.
# shellcheck shell=bash disable=SC2016 # the mocks expand their own variables
. "$(dirname "$0")/../guest/harness.sh"

# mock NAME SCRIPT
mock() {
	mkdir -p bin
	printf '#!/bin/sh\n%s\n' "$2" >"bin/$1"
	chmod +x "bin/$1"
}

install_packages() {
	status=0
	NVDC_SYSTEM_ROOT=$PWD PATH=$PWD/bin "$NVDC_ROOT/tools/setup/install-packages" "$@" 2>err || status=$?
}

test_missing_packages_are_installed_after_an_update() {
	mock jq :
	mock sudo '"$@"'
	mock apt-get 'echo "$*" >>calls; case $* in *update) : >updated ;; *) [ -e updated ] ;; esac'
	ln -s "$(type -P env)" bin/env
	install_packages demo
	assert_eq "$status" 0 status
	[[ $(tail -n 1 calls) == *" install "*" fio"* ]] || fail "fio was not installed: $(<calls)"
	[[ $(<calls) != *jq* ]] || fail "jq was there already"
}

test_other_systems_get_the_names() {
	install_packages demo
	assert_eq "$status" 1 status
	grep -q 'these Debian packages: fio jq' err
}

# advised OS_RELEASE JOB TEXT
advised() {
	mkdir -p etc
	printf '%b' "$1" >etc/os-release
	install_packages "$2"
	assert_eq "$status" 1 status
	grep -q -- "$3" err || fail "no '$3' in: $(<err)"
}

test_each_distribution_gets_its_own_names() {
	advised 'ID=linuxmint\nID_LIKE="ubuntu debian"' vm 'apt-get install qemu-system-x86 '
	mock apt-get ': >called'
	advised 'ID=fedora\n' vm 'dnf install qemu-system-x86-core '
	advised 'ID="rocky"\nID_LIKE="rhel centos fedora"\n' demo 'EPEL.* dnf install fio jq'
	advised 'ID="rocky"\nID_LIKE="rhel centos fedora"\n' vm 'needs 9p'
	advised 'ID=manjaro\nID_LIKE=arch\n' software 'build pmdk from the AUR, and run: sudo pacman -S sqlite stress-ng$'
	advised 'ID="opensuse-tumbleweed"\nID_LIKE="opensuse suse"\n' vm 'zypper install qemu-x86 '
	[[ ! -e called ]] || fail "apt-get ran on a system that is not Debian's kin"
}

run_tests
