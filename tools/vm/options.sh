# SPDX-License-Identifier: MIT
# The command line of nvdc-vm: defaults, parsing and checks.
# shellcheck shell=bash disable=SC2034 # the other parts of nvdc-vm read the settings

usage() {
	cat <<'END'
usage: nvdc-vm [OPTION]... [-- COMMAND [ARGUMENT]...]

Runs COMMAND, or a shell, as root in a throwaway VM with /dev/nvdc0 ready.
The guest sees this machine's files read-only, and has its own /tmp and /mnt.

  --kernel KERNEL      Debian's 6.1, 6.12 or backports; host or host:RELEASE, an installed one;
                       or a tree that you built (default 6.12 on Debian 12 and 13, else host)
  --param NAME=VALUE   a parameter for nvdc.ko; repeatable
  --power-cut N        cut the power after N device commands; needs --param backing=
  --no-load            build nvdc.ko, but leave loading it to the command
  --no-module          neither build nor load it
  --cpus N             virtual CPUs (default 2)
  --nodes N            NUMA nodes, which share the CPUs and the RAM evenly (default 1)
  --memory SIZE        RAM beside the reserved ranges (default 2G)
  --reserve SIZE       the range reserved for nvdc (default 256M)
  --no-reserve         boot with no memmap=, as a new machine would; nvdc borrows its cache
  --no-kvm             emulate the CPUs even if this machine has KVM
  --icount             one emulated CPU, whose clock counts 1 ns per instruction
  --append TEXT        add to the kernel's boot line; repeatable
  --disk FILE          a raw image, as /dev/vda, /dev/vdb and so on; repeatable
  --share DIR          let the guest write to DIR, at the same path; repeatable
  --ram-file FILE      keep the guest's RAM in FILE, so that it outlives QEMU
  --console FILE       save the kernel console
  --pid-file FILE      hold QEMU's process id while it runs
  --timeout SECONDS    stop the VM after this long
  --tty                give COMMAND a terminal, as the shell gets
  --help               show this text

Exit status: the command's; 123 if the VM died, 124 on time-out, 125 if set-up failed.

Examples:
  nvdc-vm --param profile=ideal --param cache_size=16M
  nvdc-vm --kernel host -- dd if=/dev/nvdc0 of=/dev/null bs=4k count=1000 iflag=direct
END
}

kernel=$("$VM_DIR/default-kernels")
kernel=${kernel##* }
module=load
cpus=
nodes=1
memory_mib=2048
reserve_mib=256
reserves=true
wants_kvm=true
icount=false
tty=false
ram_file=
console=
pid_file=
timeout=
params=()
append=()
disks=()
shares=()
command=()

# count OPTION VALUE MAX
count() {
	if [[ ! $2 =~ ^[1-9][0-9]{0,8}$ ]] || (($2 > $3)); then
		die "$1 takes a whole number from 1 to $3, not '$2'"
	fi
	echo "$2"
}

# mebibytes OPTION VALUE MIN
mebibytes() {
	local mib=0

	if [[ ${2^^} =~ ^([1-9][0-9]{0,6})([MG])$ ]]; then
		mib=${BASH_REMATCH[1]}
		[[ ${BASH_REMATCH[2]} == M ]] || mib=$((mib * 1024))
	fi
	((mib >= $3 && mib <= 512 * 1024 && mib % 2 == 0)) ||
		die "$1 takes a multiple of 2M from $3M to 512G, such as 512M or 4G, not '$2'"
	echo "$mib"
}

# output_file OPTION VALUE
output_file() {
	[[ $2 && ! -d $2 && -d $(dirname -- "$2") ]] || die "$1: cannot create the file '$2'"
	realpath -- "$2"
}

set_option() {
	case $1 in
	--kernel) kernel=$2 ;;
	--cpus) cpus=$(count "$@" 255) ;;
	--nodes) nodes=$(count "$@" 8) ;;
	--timeout) timeout=$(count "$@" 10000000) ;;
	--memory) memory_mib=$(mebibytes "$@" 512) ;;
	--reserve) reserve_mib=$(mebibytes "$@" 4) ;;
	--power-cut) params+=("power_cut=$(count "$@" 999999999)" power_cut_mode=panic) ;;
	--append) append+=("$2") ;;
	--ram-file) ram_file=$(output_file "$@") ;;
	--console) console=$(output_file "$@") ;;
	--pid-file) pid_file=$(output_file "$@") ;;
	--param)
		# The kernel keeps spaces inside double quotes, and has no way to escape one.
		[[ $2 =~ ^[A-Za-z0-9_-]+=[^\"]*$ ]] ||
			die "--param takes NAME=VALUE without double quotes, not '$2'"
		params+=("${2%%=*}=\"${2#*=}\"")
		;;
	--disk)
		[[ -f $2 ]] || die "--disk: '$2' is not a file; make one with truncate -s SIZE"
		disks+=("$(realpath -- "$2")")
		;;
	--share)
		[[ -d $2 ]] || die "--share: '$2' is not a folder"
		[[ ! $2 -ef / ]] || die "--share: the guest cannot be given all of /"
		shares+=("$(realpath -- "$2")")
		;;
	esac
}

check_nodes() {
	((nodes > 1)) || return 0
	! $icount || die "--icount runs one CPU, and each node needs its own; leave out --nodes"
	[[ -z $ram_file ]] || die "--ram-file holds the RAM of one node; leave out --nodes"
	((${cpus:=$nodes} % nodes == 0)) || die "--nodes $nodes needs a multiple of $nodes for --cpus, not $cpus"
	((memory_mib >= nodes * 256)) || die "--nodes $nodes needs --memory $((nodes * 256))M or more"
}

parse_options() {
	while (($#)); do
		case $1 in
		--) command=("${@:2}") && break ;;
		-h | --help) usage && exit ;;
		--no-load) module=build ;;
		--no-module) module=none ;;
		--no-reserve) reserves=false ;;
		--no-kvm) wants_kvm=false ;;
		--icount) icount=true ;;
		--tty) tty=true ;;
		--kernel | --cpus | --nodes | --timeout | --memory | --reserve | --append | --ram-file | \
			--console | --pid-file | --param | --disk | --share | --power-cut)
			(($# > 1)) || die "$1 needs a value"
			set_option "$1" "$2"
			shift
			;;
		--?*=*) set -- "$1" "${1%%=*}" "${1#*=}" "${@:2}" ;;
		-*) die "unknown option '$1'; see --help" ;;
		*) die "put -- before the command '$1'" ;;
		esac
		shift
	done

	check_nodes
	if $icount; then
		((${cpus:=1} == 1)) || die "--icount runs one CPU; leave out --cpus"
	fi
	: "${cpus:=2}"
	[[ $module == load || ${#params[@]} == 0 ]] ||
		die "--power-cut or --param has no effect unless the runner loads the module"
	if ((${#command[@]} == 0)); then
		command=(bash)
		[[ ! -t 0 || ! -t 1 ]] || tty=true
	fi
	! $tty || [[ -t 0 && -t 1 ]] || die "--tty needs a terminal on standard input and output"
}
