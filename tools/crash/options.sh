# SPDX-License-Identifier: MIT
# The command line of nvdc-crash-test: defaults, parsing and checks.
# shellcheck shell=bash disable=SC2034 # the other parts read the settings

usage() {
	cat <<'END'
usage: nvdc-crash-test [OPTION]... --workload COMMAND --check COMMAND

Runs the workload on a new DAX file system on /dev/nvdc0, cuts the power, brings the
device back and runs the checker, many times over. Commands are for sh. They find the
mount in $NVDC_DIR and the round's seed in $NVDC_SEED. The checker gets what the workload
printed on its standard input, and exits with 0 if all is well.

  --workload COMMAND   what the power cut interrupts
  --check COMMAND      what judges the result
  --setup COMMAND      runs once, to make the state that every round starts from
  --cuts N             rounds (default 20)
  --seed N             the first round's seed (default 1)
  --cut HOW            device: stop the device after some command (default)
                       panic: panic the kernel there; kill: kill QEMU at some moment
  --battery PERCENT    share of the dirty slots that the battery saves (default 100)
  --lose-ram           with panic or kill: the reserved range is lost too
  --seconds N          cut a workload that has run this long (default 10)
  --span N             cut within N commands, or with kill milliseconds (default: a trial run's)
  --fs xfs|ext4|none   with none, $NVDC_DIR is /dev/nvdc0 itself (default xfs)
  --capacity SIZE      in M or G (default 512M)
  --param NAME=VALUE   a parameter for nvdc.ko; repeatable (defaults: cache_size=2M profile=none)
  --vm OPTION          an option for nvdc-vm, such as --vm --kernel=6.1; repeatable
  --here               use this machine and not a VM: its reserved range, or else borrowed RAM
  --module FILE        with --here, nvdc.ko (default: the installed one)
  --help               show this text

Exit status: 0 if every round passed, 1 if one failed, 2 if the test could not run.

Example:
  nvdc-crash-test --cuts 50 --workload 'mydb "$NVDC_DIR/db" load' --check 'mydb "$NVDC_DIR/db" verify'
END
}

workload=
checker=
setup=true
cuts=20
seed=1
cut=device
battery=100
lose_ram=false
seconds=10
span=
fs=xfs
capacity_mib=512
params=(cache_size=2M profile=none)
vm_options=()
here=false
module=${NVDC_KO-}
one_step=()

# number OPTION VALUE MIN MAX
number() {
	if [[ ! $2 =~ ^(0|[1-9][0-9]{0,17})$ ]] || (($2 < $3 || $2 > $4)); then
		die "$1 takes a whole number from $3 to $4, not '$2'"
	fi
	echo "$2"
}

# choice OPTION VALUE CHOICE...
choice() {
	local known

	for known in "${@:3}"; do
		[[ ${2,,} != "$known" ]] || { echo "$known" && return; }
	done
	die "$1 takes one of: ${*:3}; not '$2'"
}

add_param() {
	[[ $1 =~ ^[A-Za-z0-9_]+=[^\"]*$ ]] || die "--param takes NAME=VALUE without double quotes, not '$1'"
	case ${1%%=*} in
	backing | format | power_cut* | battery_* | capacity)
		die "--param ${1%%=*} is set by the test itself; see --help"
		;;
	esac
	params+=("${1%%=*}=\"${1#*=}\"")
}

set_option() {
	case $1 in
	--workload) workload=$2 ;;
	--check) checker=$2 ;;
	--setup) setup=$2 ;;
	--cuts) cuts=$(number "$@" 1 1000000) ;;
	--seed) seed=$(number "$@" 0 100000000000000000) ;;
	--battery) battery=$(number "$@" 0 100) ;;
	--seconds) seconds=$(number "$@" 1 86400) ;;
	--span) span=$(number "$@" 1 100000000000000000) ;;
	--cut) cut=$(choice "$@" device panic kill) ;;
	--fs) fs=$(choice "$@" xfs ext4 none) ;;
	--param) add_param "$2" ;;
	--vm) vm_options+=("$2") ;;
	--module) module=$2 ;;
	--capacity)
		[[ ${2^^} =~ ^([1-9][0-9]{0,4})([MG])$ ]] || die "--capacity takes a size such as 512M or 4G, not '$2'"
		capacity_mib=${BASH_REMATCH[1]}
		[[ ${BASH_REMATCH[2]} == M ]] || capacity_mib=$((capacity_mib * 1024))
		;;
	esac
}

parse_options() {
	while (($#)); do
		case $1 in
		-h | --help) usage && exit ;;
		--step) one_step=("${@:2}") && return ;;
		--here) here=true ;;
		--lose-ram) lose_ram=true ;;
		--workload | --check | --setup | --cuts | --seed | --battery | --seconds | --span | \
			--cut | --fs | --param | --vm | --module | --capacity)
			(($# > 1)) || die "$1 needs a value"
			set_option "$1" "$2"
			shift
			;;
		--?*=*) set -- "$1" "${1%%=*}" "${1#*=}" "${@:2}" ;;
		*) die "unknown option '$1'; see --help" ;;
		esac
		shift
	done

	[[ $workload && $checker ]] || die "give both --workload and --check; see --help"
	[[ $cut == device ]] || ! $here || die "--cut $cut takes the machine down, so it cannot go with --here"
	[[ $cut != device ]] || ! $lose_ram || die "--lose-ram needs --cut panic or --cut kill; or use --battery 0"
	[[ $fs != xfs ]] || ((capacity_mib >= 300)) || die "XFS needs a --capacity of 300M or more"
}
