# shellcheck shell=bash
# Bash completion for anrd and anrctl. It takes the commands and options from the output of --help,
# so this file has no list of them to keep up to date.

# _anr_offer PREFIX: adds each line of stdin that starts with PREFIX to COMPREPLY. The lines may be
# app names, which cannot be trusted. So this does not use `compgen -W`, which expands its words,
# and it skips lines that have spaces or other characters that are special to the shell.
_anr_offer() {
	local word

	while IFS= read -r word; do
		if [[ $word == "$1"* && $word =~ ^[[:alnum:]_./:+-]+$ ]]; then
			COMPREPLY+=("$word")
		fi
	done
}

# _anr_value HELP OPTION: prints the placeholder that follows OPTION in the text HELP, such as DIR.
# Fails if the option takes no value.
_anr_value() {
	[[ $2 == --* && $1 =~ "  $2 "([A-Z]+) ]] && echo "${BASH_REMATCH[1]}"
}

# _anr_option HELP WORD PREVIOUS: completes WORD as an option, or as the value of the option
# PREVIOUS. Fails if WORD is neither.
_anr_option() {
	local previous=$3

	[[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
	case $(_anr_value "$1" "$previous") in
	DIR) compopt -o dirnames ;;
	FILE) compopt -o default ;;
	FORMAT) _anr_offer "$2" <<<$'trace\nfolded' ;;
	?*) ;;
	*) [[ $2 == -* ]] && _anr_offer "$2" < <(grep -oE -- '--[a-z][a-z-]*' <<<"$1" | sort -u) ;;
	esac
}

_anrd() {
	COMPREPLY=()
	if [[ $3 == --user ]]; then
		_anr_offer "$2" < <(compgen -u)
	else
		_anr_option "$("$1" --help)" "${2:--}" "$3"
	fi
}

# _anrctl_arguments VERB ANRCTL OPTION...: prints the candidates for the first argument of VERB:
# kinds of input, report numbers or app names. It runs the program ANRCTL, with the OPTIONs.
_anrctl_arguments() {
	case $1 in
	inject) "$2" inject --help | sed -n 's/^  \([a-z]\+\) [A-Z].*/\1/p' ;;
	show | export) "$2" list "${@:3}" | awk '$1 ~ /^[0-9]+$/ { print $1 }' ;;
	list | wait | close) "$2" status --json "${@:3}" | grep -o '"name":"[^"]*","pid"' | cut -d\" -f4 ;;
	esac 2>/dev/null
}

_anrctl() {
	local command=("$1") words=() help word i

	COMPREPLY=()
	help=$("$1" --help)
	for ((i = 1; i < COMP_CWORD; i++)); do
		word=${COMP_WORDS[i]}
		if _anr_value "$help" "$word" >/dev/null; then
			[[ ${COMP_WORDS[++i]} == = ]] && ((i++))
			[[ $word =~ ^--(runtime|state)-dir$ ]] && command+=("$word" "${COMP_WORDS[i]}")
		elif [[ $word != -* ]]; then
			((${#words[@]} > 0)) || help=${help#*Options:}$("$1" "$word" --help 2>/dev/null)
			words+=("$word")
		fi
	done

	_anr_option "$help" "$2" "$3" && return
	if ((${#words[@]} == 0)); then
		_anr_offer "$2" < <(sed -n 's/^  \([a-z][a-z-]*\) .*/\1/p' <<<"$help")
	elif ((${#words[@]} == 1)); then
		_anr_offer "$2" < <(_anrctl_arguments "${words[0]}" "${command[@]}")
		[[ ${words[0]} =~ ^(show|export)$ ]] && compopt -o default
	fi
}

complete -F _anrd anrd
complete -F _anrctl anrctl
