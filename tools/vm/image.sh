# SPDX-License-Identifier: MIT
# What nvdc-vm boots: a kernel, nvdc.ko built for it, and an initramfs with the job.
# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared by the parts of nvdc-vm

readonly MEMMAP_START=$((4 << 30))
readonly BOOT_MODULES=(virtio_pci virtio_console 9pnet_virtio 9p overlay)

# Sets kernel_image, kernel_headers, kernel_release, and kernel_root, the folder above
# lib/modules.
find_kernel() {
	if [[ $kernel =~ ^([0-9]+\.[0-9]+(-rt)?|backports|host(:.*)?)$ ]]; then
		kernel=$("$VM_DIR/fetch-kernel" "$kernel") || exit "$EXIT_SETUP"
	fi
	if [[ (-f $kernel/vmlinux || -f $kernel/vmlinuz) && -d $kernel/headers ]]; then
		kernel_root=$(realpath -- "$kernel")
		kernel_image=$kernel_root/vmlinux
		[[ -f $kernel_image ]] || kernel_image=$kernel_root/vmlinuz
		kernel_headers=$kernel_root/headers
	elif [[ -f $kernel/arch/x86/boot/bzImage ]]; then
		kernel_root=$work/kernel
		kernel_headers=$(realpath -- "$kernel")
		kernel_image=$kernel_headers/arch/x86/boot/bzImage
		quiet_make -C "$kernel_headers" INSTALL_MOD_PATH="$kernel_root" modules_install ||
			die "could not collect the modules of '$kernel'; run make modules there"
	else
		die "--kernel takes 6.1, 6.12, backports, host or a built kernel (see docs/vm.md), not '$kernel'"
	fi
	kernel_release=$(cut -d'"' -f2 "$kernel_headers/include/generated/utsrelease.h")
}

# Standard input and output belong to the guest's command.
quiet_make() {
	MAKEFLAGS='' make -s -j"$(nproc)" "$@" </dev/null >&2
}

build_module() {
	local build=${NVDC_BUILD#"$NVDC_ROOT/"}

	[[ $module != none ]] || return 0
	mkdir -p "$NVDC_BUILD" || die "set NVDC_BUILD to a folder that you can write to"
	{
		flock 9
		quiet_make -C "$NVDC_ROOT" module KDIR="$kernel_headers" BUILD="$build" ||
			die "could not build nvdc.ko for Linux $kernel_release"
	} 9>"$NVDC_BUILD/$kernel_release.lock"
}

# Prints its arguments as one line of shell, each word quoted so that it stays text.
shell_line() {
	local word

	for word; do
		printf "'%s' " "${word//\'/\'\\\'\'}"
	done
	echo
}

# Where the cache comes from, unless --param says so.
cache_params() {
	if $reserves; then
		printf 'memmap_start=%#x memmap_size=%#x' $MEMMAP_START $((reserve_mib << 20))
	elif [[ ! " ${params[*]}" =~ \ (cache|memmap)[_-]size= ]]; then
		echo cache_size=256M
	fi
}

# The steps of this run, as calls to the functions of guest/init.
write_job() {
	local folder index

	shell_line export NVDC_ROOT="$NVDC_ROOT" NVDC_BUILD="$NVDC_BUILD" \
		NVDC_KO="$NVDC_BUILD/$kernel_release/nvdc.ko" NVDC_ACCEL="$(accelerator)" \
		NVDC_MEMMAP_START="$(printf %#x $MEMMAP_START)" \
		NVDC_MEMMAP_SIZE="$(printf %#x $((reserve_mib << 20)))" TERM="${TERM:-dumb}"

	echo 'job_mounts() {'
	for folder in "$(pwd -P)" "$NVDC_ROOT" "$NVDC_BUILD"; do
		[[ ! -d $folder ]] || shell_line reveal "$folder"
	done
	shell_line bind_host "$(realpath "$kernel_root/lib/modules")" /usr/lib/modules
	for index in "${!shares[@]}"; do
		shell_line mount_share "share$index" "${shares[index]}"
	done
	echo '}'

	echo 'job_run() {'
	((${#disks[@]} == 0)) || shell_line load_driver virtio_blk
	# shellcheck disable=SC2046 # a list of words
	[[ $module != load ]] || shell_line load_nvdc $(cache_params) "${params[@]}"
	shell_line cd "$(pwd -P)"
	if $tty; then
		shell_line run_on_terminal "$(stty size)" "${command[@]}"
	else
		shell_line run_on_pipes "${command[@]}"
	fi
	echo '}'
}

# add_module FILE NAME: uncompressed, since BusyBox's insmod may know no other form.
add_module() {
	case $1 in
	*.ko.xz) xz -dc <"$1" >"$2" ;;
	*.ko.zst) zstd -dc <"$1" >"$2" ;;
	*.ko.gz) gzip -dc <"$1" >"$2" ;;
	*) [[ -r $1 ]] && ln -s "$1" "$2" ;;
	esac
}

# Distributions split a kernel's modules over several packages.
modules_advice() {
	case $(distribution) in
	ubuntu) install_advice "linux-modules-extra-$kernel_release" ;;
	fedora) install_advice "kernel-modules-$kernel_release" "kernel-modules-extra-$kernel_release" ;;
	suse) install_advice "kernel-${kernel_release##*-}" ;;
	*) echo "install all of its modules" ;;
	esac
}

build_initramfs() {
	local tree=$work/initramfs verb file index=10

	mkdir -p "$tree/modules"
	ln -s "$busybox" "$tree/busybox"
	ln -s "$VM_DIR/guest/init" "$tree/init"
	write_job >"$tree/job"

	modprobe -C /dev/null -d "$kernel_root" -S "$kernel_release" --show-depends \
		-a "${BOOT_MODULES[@]}" nd_e820 nd_pmem >"$work/modules" ||
		die "Linux $kernel_release lacks a driver that the VM needs (see docs/vm.md); $(modules_advice)"
	modprobe -C /dev/null -d "$kernel_root" -S "$kernel_release" --show-depends -q \
		configfs >>"$work/modules" || true
	while read -r verb file; do
		[[ $verb != insmod ]] || add_module "$file" "$tree/modules/$((index++)).ko" ||
			die "could not unpack $file"
	done < <(awk '!seen[$0]++' "$work/modules")

	(cd "$tree" && find . | cpio --quiet -o -L -H newc -R 0:0) >"$work/initramfs.cpio"
}
