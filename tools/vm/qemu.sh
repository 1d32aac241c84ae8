# SPDX-License-Identifier: MIT
# The virtual machine of nvdc-vm: QEMU's command line, and the guest's input and output.
# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared by the parts of nvdc-vm

readonly PMEM_MIB=512
qemu=(qemu-system-x86_64 -nodefaults -no-user-config -display none -nic none -no-reboot)

# Some clouds offer /dev/kvm without the CPU's help (PVM). A stock kernel does not boot there.
has_kvm() {
	[[ -r /dev/kvm && -w /dev/kvm ]] && grep -qE '^flags.* (vmx|svm)( |$)' /proc/cpuinfo
}

accelerator() {
	if $icount; then
		echo icount
	elif $wants_kvm && has_kvm; then
		echo kvm
	else
		echo tcg
	fi
}

# A comma ends the value of a QEMU option unless it is doubled.
escaped() {
	printf %s "${1//,/,,}"
}

add_cpus() {
	# Vector extensions are slower emulated than absent; libpmem wants the flushes. With
	# rdrand the kernel seeds itself, and patches the code for that, before other CPUs run.
	local emulated=qemu64,+ssse3,+sse4.1,+sse4.2,+popcnt,+rdtscp,+clflushopt,+clwb,+rdrand,-svm

	qemu+=(-smp "$cpus")
	((nodes == 1)) || qemu[-1]+=,sockets=$nodes
	case $(accelerator) in
	kvm) qemu+=(-accel kvm -cpu host) ;;
	tcg) qemu+=(-accel "tcg,thread=multi" -cpu "$emulated") ;;
	icount) qemu+=(-accel tcg -icount "shift=0,sleep=off" -cpu "$emulated") ;;
	esac
}

# add_nodes TOTAL LOW: the reserved ranges come on top of the share of the node that has 4 GiB.
add_nodes() {
	local spread=$1 each=$((cpus / nodes)) share node size

	! $reserves || spread=$memory_mib
	share=$((spread / nodes & ~1))
	for ((node = 0; node < nodes; node++)); do
		size=$share
		((node != $2 / share)) || size=$(($1 - share * (nodes - 1)))
		qemu+=(-object "memory-backend-ram,id=node$node,size=${size}M"
			-numa "node,memdev=node$node,cpus=$((node * each))-$((node * each + each - 1))")
	done
}

# From 4 GiB up: nvdc's range, /dev/pmem0, then at least 256 MiB of ordinary RAM.
add_memory() {
	local total=$((memory_mib + reserve_mib + PMEM_MIB))
	local low=$((memory_mib - 256 < 2048 ? memory_mib - 256 : 2048))
	local machine=q35,max-ram-below-4g=${low}M,sata=off,smbus=off,smm=off,i8042=off,vmport=off

	if [[ $ram_file ]]; then
		[[ ! -s $ram_file || $(stat -c %s "$ram_file") == $((total << 20)) ]] ||
			die "--ram-file: '$ram_file' is not the RAM of a VM of this size (${total}M)"
		qemu+=(-object
			"memory-backend-file,id=ram,share=on,size=${total}M,mem-path=$(escaped "$ram_file")")
		machine+=,memory-backend=ram
	fi
	((nodes == 1)) || add_nodes $total $low
	qemu+=(-machine "$machine" -m "${total}M")
}

add_kernel() {
	local ranges=("memmap=${reserve_mib}M\$$((MEMMAP_START >> 20))M"
		"memmap=${PMEM_MIB}M!$(((MEMMAP_START >> 20) + reserve_mib))M")

	$reserves || ranges=()
	local line=(console=ttyS0 quiet panic=-1 oops=panic unknown_nmi_panic nokaslr mitigations=off
		"${ranges[@]}" no_timer_check tsc=reliable cryptomgr.notests "${append[@]}")
	local text=${line[*]}

	((${#text} < 2048)) || die "--append: the kernel takes a boot line of up to 2047 bytes"
	qemu+=(-kernel "$kernel_image" -initrd "$work/initramfs.cpio" -append "$text"
		-chardev "file,id=console,path=$(escaped "$console")" -serial chardev:console)
}

add_storage() {
	local index folder=local,security_model=none,multidevs=remap

	qemu+=(-virtfs "$folder,mount_tag=host,path=/,readonly=on")
	for index in "${!shares[@]}"; do
		qemu+=(-virtfs "$folder,mount_tag=share$index,path=$(escaped "${shares[index]}")")
	done
	for index in "${!disks[@]}"; do
		qemu+=(-drive "if=virtio,format=raw,discard=unmap,file=$(escaped "${disks[index]}")")
	done
}

# Output goes through files, which never push back: QEMU drops what a port still
# holds when the guest powers off.
add_ports() {
	local name number=1

	qemu+=(-device "virtio-serial-pci,max_ports=6" -chardev "stdio,id=stdin,signal=off")
	for name in status stdout stderr; do
		: >"$work/$name"
		qemu+=(-chardev "file,id=$name,append=on,path=$(escaped "$work/$name")"
			-device "virtserialport,chardev=$name,nr=$((number++))")
	done
	if $tty; then
		qemu+=(-device "virtconsole,chardev=stdin,nr=0")
	else
		qemu+=(-device "virtserialport,chardev=stdin,nr=$number")
	fi
}

# Copies one of the guest's outputs until QEMU ends, and ends QEMU if the reader leaves.
relay() {
	tail -c +1 -f -s 0.05 --pid="$qemu_pid" "$work/$1" || kill "$qemu_pid" 2>/dev/null
}

# wait_for_qemu SECONDS
wait_for_qemu() {
	timeout --foreground "$1" tail -f -s 0.05 --pid="$qemu_pid" /dev/null >/dev/null
}

add_monitor() {
	mkfifo "$work/monitor.in"
	: >"$work/monitor.out"
	qemu+=(-chardev "pipe,id=monitor,path=$(escaped "$work/monitor")" -mon monitor)
}

watchdog() {
	! wait_for_qemu "$timeout" || return 0
	: >"$work/timed-out"
	# The guest panics on an NMI, which puts a backtrace on the console.
	echo nmi 1<>"$work/monitor.in"
	wait_for_qemu 5 || kill -KILL "$qemu_pid"
}

# Sets qemu_status.
run_qemu() {
	local helpers=()

	add_cpus
	add_memory
	add_kernel
	add_storage
	add_ports
	add_monitor
	# QEMU must not outlive a runner that was killed.
	qemu=(setpriv --pdeathsig KILL "${qemu[@]}")

	if $tty; then
		terminal_state=$(stty -g)
		"${qemu[@]}" <&0 2>"$work/qemu.log" &
	elif [[ -t 0 ]]; then
		"${qemu[@]}" </dev/null &>"$work/qemu.log" &
	else
		# Through a pipe of its own, because QEMU makes its input non-blocking.
		mkfifo "$work/stdin"
		cat <&0 >"$work/stdin" 2>/dev/null &
		"${qemu[@]}" <"$work/stdin" &>"$work/qemu.log" &
	fi
	qemu_pid=$!
	[[ -z $pid_file ]] || echo "$qemu_pid" >"$pid_file"

	relay stdout &
	helpers+=($!)
	relay stderr >&2 &
	helpers+=($!)
	if [[ $timeout ]]; then
		watchdog &
		helpers+=($!)
	fi

	qemu_status=0
	wait "$qemu_pid" 2>/dev/null || qemu_status=$?
	wait "${helpers[@]}" || true
}
