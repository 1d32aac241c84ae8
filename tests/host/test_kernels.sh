# SPDX-License-Identifier: MIT
# Which kernel is fetched, and what the module's build says about those it was not tested on.
# shellcheck shell=bash
. "$(dirname "$0")/../guest/harness.sh"

# build_as VERSION PATCHLEVEL: real headers under another number. Each compilation fails
# at once, and leaves a file to show that it was tried.
build_as() {
	local kernel=${KERNELS:-6.12}

	kernel=${kernel##* }
	[[ -d $kernel ]] || kernel=$("$NVDC_ROOT/tools/vm/fetch-kernel" "$kernel")
	[[ ! -d $kernel/headers ]] || kernel+=/headers
	rm -rf build
	! MAKEFLAGS='' make -C "$NVDC_ROOT" module KDIR="$kernel" BUILD="$PWD/build" \
		VERSION="$1" PATCHLEVEL="$2" cmd_cc_o_c="touch $PWD/build/tried; false" &>out ||
		fail "the build went through"
	cat out
}

test_old_kernels_are_refused_before_compiling() {
	local series

	for series in 5.15 6.0; do
		build_as "${series%.*}" "${series#*.}"
		grep -qF "nvdc needs Linux 6.1 or later, and these headers are for $series" out
		[[ ! -e build/tried ]] || fail "it compiled for $series"
	done
}

test_only_untested_kernels_get_a_note() {
	build_as 6 10
	assert_eq "$(grep -c 'Linux 6.10 is untested' out)" 1 notes
	[[ -e build/tried ]] || fail "it did not compile for 6.10"
	build_as 6 12
	! grep untested out || fail "6.12 is tested"
}

# fetch_from SERIES PACKAGE...: prints what is asked of an apt that offers those, and downloads nothing.
fetch_from() {
	mkdir -p bin
	: >bin/dpkg-deb
	printf '%s - a package\n' "${@:2}" >offered
	printf '#!/bin/sh\ncase "$*" in *search*) cat "%s/offered" ;; esac\n' "$PWD" >bin/apt-cache
	printf '#!/bin/sh\necho "$*" >"%s/asked"\nexit 1\n' "$PWD" >bin/apt-get
	chmod +x bin/*
	! PATH=$PWD/bin:$PATH NVDC_CACHE=cache "$NVDC_ROOT/tools/vm/fetch-kernel" "$1" 2>error ||
		fail "it fetched a kernel"
	sed -n 's/.* download //p' asked
}

test_fetch_takes_the_newest_kernel_that_has_headers() {
	local offered=(linux-{image,headers}-6.12-amd64 linux-image-6.12.{121,123}+deb12-amd64{,-unsigned}
		linux-headers-6.12.{99,122}+deb12-amd64 linux-image-6.12.{99,122}+deb12-amd64-unsigned
		linux-headers-6.1.0-{9,59,60-rt}-amd64 linux-image-6.1.0-{9,59,60-rt}-amd64-unsigned
		linux-headers-6.1.0-61-amd64)

	assert_eq "$(fetch_from 6.12 "${offered[@]}")" \
		'linux-image-6.12.122+deb12-amd64-unsigned linux-headers-6.12.122+deb12-amd64'
	assert_eq "$(fetch_from 6.1 "${offered[@]}")" 'linux-image-6.1.0-59-amd64-unsigned linux-headers-6.1.0-59-amd64'
	assert_eq "$(fetch_from 6.6 "${offered[@]}")" ''
	grep -qF 'offer no Linux 6.6 with headers' error
}

test_default_kernels_follow_the_system() {
	local case

	mkdir etc
	assert_eq "$(NVDC_SYSTEM_ROOT=$PWD "$NVDC_ROOT/tools/vm/default-kernels")" host
	for case in '12.11=6.1 6.12' 13.1=6.12 trixie/sid=host; do
		echo "${case%=*}" >etc/debian_version
		assert_eq "$(NVDC_SYSTEM_ROOT=$PWD "$NVDC_ROOT/tools/vm/default-kernels")" "${case#*=}"
	done
}

RELEASE=6.14.0-1-default
MODULES=root/lib/modules/$RELEASE

# made_up_system ID: one with a kernel that has all that the VM needs.
made_up_system() {
	mkdir -p root/{boot,etc} $MODULES/build/include/generated
	echo "ID=$1" >root/etc/os-release
	echo image >root/boot/vmlinuz-$RELEASE
	: >$MODULES/modules.dep
	echo "#define UTS_RELEASE \"$RELEASE\"" >$MODULES/build/include/generated/utsrelease.h
	printf 'CONFIG_%s\n' {X86_64,MODULES,ZONE_DEVICE,FS_DAX,BLK_DEV_INITRD,DEVTMPFS,VIRTIO_PCI}=y \
		{VIRTIO_CONSOLE,VIRTIO_BLK,NET_9P_VIRTIO,9P_FS,OVERLAY_FS,X86_PMEM_LEGACY,BLK_DEV_PMEM}=m \
		>$MODULES/build/.config
	export NVDC_SYSTEM_ROOT=$PWD/root NVDC_CACHE=$PWD/cache
}

# Without root's right to read any file.
host_kernel() {
	local plain=()

	((EUID)) || plain=(setpriv --bounding-set '-dac_override,-dac_read_search')
	"${plain[@]}" "$NVDC_ROOT/tools/vm/fetch-kernel" "host:${1-$RELEASE}"
}

# host_refused MESSAGE [RELEASE]
host_refused() {
	! host_kernel "${@:2}" 2>error || fail "it went through, instead of '$1'"
	grep -qF -- "$1" error || fail "no '$1' in: $(<error)"
}

test_host_image_is_found_in_the_usual_places() {
	local place last=root/boot/vmlinuz-$RELEASE

	made_up_system arch
	echo linux-lts >$MODULES/pkgbase
	for place in root/boot/vmlinuz-linux-lts $MODULES/vmlinuz $last; do
		mv "$last" "$place"
		[[ $(host_kernel)/vmlinuz -ef $place ]] || fail "$place was not found"
		last=$place
	done
	rm "$last"
	host_refused "found no image of Linux $RELEASE"
}

test_the_cure_for_an_unreadable_image_works() {
	made_up_system ubuntu
	chmod 0 root/boot/vmlinuz-$RELEASE
	host_refused 'only root can read'
	# shellcheck disable=SC2317 # the cure calls it
	sudo() { chmod u+r "$2" && "$@" && chmod 0 "$2"; }
	eval "$(sed 's/.*once: //' error)"
	assert_eq "$(<"$(host_kernel)/vmlinuz")" image
}

test_unfit_host_kernels_get_a_cure() {
	local case

	made_up_system debian
	host_refused "takes a release" ../6.12
	host_refused "needs Linux 6.1 or later" 5.14.0-503.el9.x86_64
	host_refused "is not installed in $PWD/root/lib/modules (found: $RELEASE)" 6.13.0
	sed -i /9P/d $MODULES/build/.config
	host_refused "without CONFIG_NET_9P_VIRTIO CONFIG_9P_FS, which the VM needs"
	sed -i /FS_DAX/d $MODULES/build/.config
	host_refused "without CONFIG_FS_DAX, which nvdc needs"

	rm -r $MODULES/build
	for case in "ubuntu=apt-get install linux-headers-$RELEASE" "fedora=dnf install kernel-devel-$RELEASE" \
		'arch=pacman -S linux-headers' 'opensuse-leap=zypper install kernel-default-devel'; do
		echo "ID=${case%=*}" >root/etc/os-release
		host_refused "${case#*=}"
	done
}

test_compressed_modules_reach_the_guest_unpacked() {
	made_up_system fedora
	mkdir bin
	echo one | xz >a.ko.xz
	echo two | zstd >b.ko.zst
	echo three | gzip >c.ko.gz
	echo four >d.ko
	printf 'insmod %s \n' "$PWD"/?.ko* >drivers
	echo 'builtin virtio_pci' >>drivers
	printf '#!/bin/sh\ncat drivers\n' >bin/modprobe
	cat >bin/qemu-system-x86_64 <<-'END'
		#!/bin/sh
		until [ "$1" = -initrd ]; do shift; done
		cpio --quiet -id -D initramfs <"$2"
	END
	chmod +x bin/*
	mkdir initramfs
	PATH=$PWD/bin:$PATH "$NVDC_ROOT/tools/vm/nvdc-vm" --kernel host:$RELEASE --no-module -- true || true
	assert_eq "$(cat initramfs/modules/* | xargs)" 'one two three four'
}

run_tests
