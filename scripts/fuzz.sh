# shellcheck shell=bash
# Builds and runs the fuzz targets of tests/fuzz, for ./run fuzz and ./run test fuzz.

fuzz_targets() {
	grep -l '^int LLVMFuzzerTestOneInput' tests/fuzz/*.c | xargs basename -s .c
}

build_fuzzers() {
	CC=clang configure fuzz -Dtests=enabled -Dauto_features=disabled -Doptimization=1 -Ddebug=false \
		-Db_sanitize=address,undefined -Db_lundef=false \
		-Dc_args='-fsanitize=fuzzer-no-link -fno-sanitize-recover=all -gline-tables-only' &&
		compile fuzz fuzzers
}

# fuzz TARGET CORPUS LIBFUZZER_OPTION...: runs one target. Prints a summary line, or the end of the
# log if the target fails.
fuzz() {
	local log=$2/$1.log status=0

	sanitized "$BUILDS/fuzz/tests/fuzz/fuzz-$1" -dict="$2/$1.dict" -artifact_prefix="$2/$1-" \
		-max_len=8192 -timeout=60 -purge_allocator_interval=-1 "${@:3}" "$2/$1" &>"$log" || status=$?
	if ((status == 0)); then
		sed -En "s/^#([0-9]+)\tDONE +cov: ([0-9]+).*/$1: \1 runs, \2 edges/p" "$log" | grep .
	else
		grep -av -e '^#[0-9]' -e NEW_FUNC "$log" | tail -n 80
		return "$status"
	fi
}
