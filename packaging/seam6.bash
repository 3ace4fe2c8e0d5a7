# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
# shellcheck shell=bash
# Bash completion for seam6(8).

_seam6() {
	local word=$2 previous=$3 words=--help

	case $COMP_CWORD,${COMP_WORDS[1]},$previous in
	1,*) words+=" --version run check show monitor trace reload clear detach import rp" ;;
	*,-c | *,--config | 2,import,*)
		compopt -o default 2>/dev/null
		words=
		;;
	*,-[ud] | *,--upstream | *,--downstream | 2,clear,*)
		words=$(sed -n 's/^ *\([^ :]*\):.*/\1/p' /proc/net/dev)
		;;
	*,--groups) words= ;;
	*,--scope) words="realm admin site organization global" ;;
	*,run,*) words+=" --config --upstream --downstream --advertise --firewall --ipv4 --ra-guard" ;;
	*,check,*) words+=" --config --print" ;;
	*,show,switches) words+=" --json --dot" ;;
	*,show,show | 3,show,--*)
		words+=" --json summary ports neighbors groups queriers routes pim rps switches counters"
		;;
	*,show,* | *,monitor,* | *,trace,*) words+=" --json" ;;
	*,rp,*) words+=" --groups --scope" ;;
	esac

	# Not compgen -W, which would expand what an interface's name holds.
	local -a candidates
	local candidate
	read -r -d '' -a candidates <<<"$words"
	COMPREPLY=()
	for candidate in "${candidates[@]}"; do
		[[ $candidate != "$word"* ]] || COMPREPLY+=("$(printf %q "$candidate")")
	done
}

complete -F _seam6 seam6
