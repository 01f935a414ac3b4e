# shellcheck shell=bash
# The builds of ./run test cross, for arm64, armhf and musl. They have libanr and the libraries that
# make no system calls (such as dispatch), but not the daemon.

SYSROOTS=${XDG_CACHE_HOME:-$HOME/.cache}/anrd/sysroot
CROSS_OPTIONS=(-Dwerror=true -Ddaemon=false -Dauto_features=disabled -Doptimization=1 -Ddebug=false)

# build_cross ARCHITECTURE
build_cross() {
	local sysroot=$SYSROOTS/$1

	[[ -f $sysroot/sysroot.ini ]] ||
		scripts/sysroot "$sysroot" "$1" check libsubunit-dev libsubunit0 || return
	configure "$1" "${CROSS_OPTIONS[@]}" -Dtests=enabled \
		--cross-file "cross/$1.ini" --cross-file "$sysroot/sysroot.ini" && compile "$1"
}

# Debian has no musl build of the test library "check". So meson builds no tests here, and the
# client is compiled by hand.
build_musl() {
	local folder=$BUILDS/musl

	CC=musl-gcc configure musl "${CROSS_OPTIONS[@]}" && compile musl &&
		mkdir -p "$folder/tests/cross" &&
		musl-gcc tests/cross/client.c -o "$folder/tests/cross/client" -I client-lib \
			-L "$folder/client-lib" -Wl,-rpath,"$folder/client-lib" -l anr
}
