# SPDX-License-Identifier: MIT
# Bash completion for nvdcctl. The words come from its own output, so they are never stale.
# shellcheck shell=bash

_nvdcctl() {
	local tool=$1 word=$2 previous=$3 command=${COMP_WORDS[1]-} choices=''

	# What follows is a program and its own arguments.
	if [[ $command =~ ^(run|predict)$ && " ${COMP_WORDS[*]::COMP_CWORD} " == *' -- '* ]]; then
		[[ $previous != -- ]] || choices=$(compgen -c -- "$word")
	elif ((COMP_CWORD == 1)); then
		choices=$("$tool" --help | sed -n 's/^  \([a-z-]*\)  .*/\1/p')
	elif [[ $word == -* ]]; then
		choices=$("$tool" "$command" --help | sed -n 's/^  \(--[a-z-]*\).*/\1/p')
	else
		case $command:$previous in
		*:--profile | profiles:profiles) choices=$("$tool" profiles | sed '1d; s/ .*//') ;;
		*:--policy) choices='lrc clock lru s3fifo' ;;
		*:--durability) choices='battery media' ;;
		up:--device) choices='nvdc0 nvdc1 nvdc2 nvdc3' ;;
		*:--device) choices=$(compgen -G '/sys/block/nvdc*' | sed 's|.*/||') ;;
		*:--fs) choices='xfs ext4' ;;
		run:run | predict:predict) choices=$(compgen -c -- "$word") ;;
		offload:--system) choices="all $("$tool" offload --list-systems | sed '1d; s/ .*//')" ;;
		pool:pool) choices='info check' ;;
		*:=) choices= ;;
		offload:--set)
			choices=$("$tool" offload --list-parameters | sed '/^#/d; s/ .*/=/')
			compopt -o nospace 2>/dev/null
			;;
		set:* | up:--param)
			choices=$("$tool" profiles poc | sed 's/ .*/=/')
			compopt -o nospace 2>/dev/null
			;;
		*) choices= ;;
		esac
	fi 2>/dev/null
	mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _nvdcctl nvdcctl
