# SPDX-License-Identifier: MIT
# Which distribution this is, and what it calls Debian's packages.
# shellcheck shell=bash

# The tests put a made-up system here.
SYSTEM_ROOT=${NVDC_SYSTEM_ROOT-}

# Debian's name, then those of Fedora and RHEL, Arch, and openSUSE. A package that is not
# listed has one name everywhere. A comma joins several.
readonly PACKAGE_NAMES='
abigail-tools      libabigail                    libabigail             libabigail-tools
busybox-static     busybox                       busybox                busybox-static
check              check-devel,libasan,libubsan  check                  check-devel
clang-format       clang-tools-extra             clang                  clang-tools
dmsetup            device-mapper                 device-mapper          device-mapper
g++                gcc-c++                       gcc                    gcc-c++
gnuplot-nox        gnuplot                       gnuplot                gnuplot
libblkid-dev       libblkid-devel                util-linux-libs        libblkid-devel
libc6-dev          glibc-devel                   glibc                  glibc-devel
libclang-rt-dev    compiler-rt                   compiler-rt            clang
libdw-dev          elfutils-devel                libelf                 libdw-devel
libelf-dev         elfutils-libelf-devel         libelf                 libelf-devel
libjemalloc-dev    jemalloc-devel                jemalloc               jemalloc-devel
libjson-c-dev      json-c-devel                  json-c                 libjson-c-devel
libkmod-dev        kmod-devel                    kmod                   libkmod-devel
libnuma-dev        numactl-devel                 numactl                libnuma-devel
libpmem-dev        libpmem-devel                 aur/pmdk               libpmem-devel
libpmemblk-dev     libpmemblk-devel              aur/pmdk               libpmemblk-devel
libpmemlog-dev     libpmemlog-devel              aur/pmdk               libpmemlog-devel
libpmem2-dev       libpmem2-devel                aur/pmdk               libpmem2-devel
libpmemobj-dev     libpmemobj-devel              aur/pmdk               libpmemobj-devel
libzydis-dev       zydis-devel                   zydis                  zydis-devel
ocl-icd-opencl-dev ocl-icd-devel,opencl-headers  ocl-icd,opencl-headers ocl-icd-devel,opencl-headers
pkgconf            pkgconf-pkg-config            pkgconf                pkg-config
pmdk-tools         pmempool                      aur/pmdk               pmdk-tools
pocl-opencl-icd    pocl                          pocl                   pocl
procps             procps-ng                     procps-ng              procps
python3            python3                       python                 python3
qemu-system-x86    qemu-system-x86-core          qemu-system-x86        qemu-x86
redis-tools        redis                         redis                  redis
shellcheck         ShellCheck                    shellcheck             ShellCheck
sqlite3            sqlite                        sqlite                 sqlite3
udev               systemd-udev                  systemd                udev
xz-utils           xz                            xz                     xz'

# Prints debian, ubuntu, fedora, rhel, arch, suse or unknown.
distribution() {
	local file=$SYSTEM_ROOT/etc/os-release key value id='' like='' names name

	[[ -r $file ]] || file=$SYSTEM_ROOT/usr/lib/os-release
	[[ -r $file ]] || file=/dev/null
	while IFS='=' read -r key value || [[ $key ]]; do
		case $key in
		ID) id=$value ;;
		ID_LIKE) like=$value ;;
		esac
	done <"$file"
	read -ra names <<<"$id $like"
	for name in "${names[@]//[\"\']/}"; do
		case $name in
		debian | ubuntu | fedora | rhel | arch) echo "$name" && return ;;
		suse | opensuse*) echo suse && return ;;
		esac
	done
	echo unknown
}

# local_names PACKAGE...: this distribution's names for those of Debian, one on a line.
local_names() {
	local column package row names name seen=' '

	case $(distribution) in
	fedora | rhel) column=1 ;;
	arch) column=2 ;;
	suse) column=3 ;;
	*) column=0 ;;
	esac
	for package; do
		names=$package
		while read -ra row; do
			[[ ${row[0]-} != "$package" ]] || names=${row[column]}
		done <<<"$PACKAGE_NAMES"
		for name in ${names//,/ }; do
			[[ $seen == *" $name "* ]] || echo "$name"
			seen+="$name "
		done
	done
}

# install_advice PACKAGE...: what to tell a user who lacks those, named as this distribution does.
install_advice() {
	local package packages=() aur=()

	case $(distribution) in
	debian | ubuntu) echo "run: sudo apt-get install $*" ;;
	fedora) echo "run: sudo dnf install $*" ;;
	rhel) echo "with the CRB and EPEL repositories enabled, run: sudo dnf install $*" ;;
	suse) echo "run: sudo zypper install $*" ;;
	arch)
		for package; do
			[[ $package == aur/* ]] && aur+=("${package#aur/}") || packages+=("$package")
		done
		echo "${aur[*]:+build ${aur[*]} from the AUR${packages[*]:+, and }}${packages[*]:+run: sudo pacman -S ${packages[*]}}"
		;;
	*) echo "install your system's equivalents of these Debian packages: $*" ;;
	esac
}

# Prints the path of a BusyBox that needs no libraries.
static_busybox() {
	local name path

	for name in busybox-static busybox; do
		path=$(PATH=$PATH:/usr/sbin:/sbin type -P $name) || continue
		ldd "$path" &>/dev/null || { echo "$path" && return; }
	done
	return 1
}
