# shellcheck shell=bash
# The linters of ./run test. Each function passes or fails as a whole.

# sources FIND_TEST...: the project's files, each followed by a NUL.
sources() {
	find . \( -path './build*' -o -name .git -o -name .cache -o -name __pycache__ \) -prune -o \
		-type f \( "$@" \) -print0
}

# scripts_matching PATTERN: the files without a suffix whose first line matches.
scripts_matching() {
	local file line

	while IFS= read -rd '' file; do
		IFS= read -rn 80 line <"$file"
		if [[ $line =~ $1 ]]; then
			printf '%s\0' "$file"
		fi
	done < <(sources ! -name '*.*')
}

lint_clang_format() {
	sources -name '*.[ch]' -o -name '*.cpp' | xargs -0 clang-format --dry-run --Werror
}

# clang_tidy BUILD: checks the files on stdin, each followed by a NUL, with that build's flags.
clang_tidy() {
	# quietly prints each file's findings in one piece, so that parallel runs do not mix them.
	export -f quietly
	xargs -0 -n 1 -P "$(nproc)" bash -c 'quietly "$@"' - \
		clang-tidy --quiet -p "$BUILDS/$1" --extra-arg=-Wno-unknown-warning-option
}

lint_clang_tidy() {
	local status=0

	echo "Not checked, because LVGL's headers are missing: $(sources -name '*lvgl*.c' | xargs -0)"
	sources -name '*.c' ! -name '*lvgl*.c' | clang_tidy asan || status=1
	# Only the release build has Qt.
	sources -name '*.cpp' | clang_tidy release || status=1
	return "$status"
}

lint_shellcheck() {
	{
		sources -name '*.sh'
		scripts_matching '^#!.*sh( |$)'
	} | xargs -0 shellcheck --external-sources
}

lint_flake8() {
	{
		sources -name '*.py'
		scripts_matching '^#!.*python'
	} | xargs -0 "$PYTHON" -m flake8
}
