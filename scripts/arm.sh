# shellcheck shell=bash
# The builds of ./run test arm: the daemon, anrctl, libanr and the zoo for the arm64 and armhf
# guests, and the zoo with musl. It uses the variables of cross.sh.

declare -A TRIPLETS=([arm64]=aarch64-linux-gnu [armhf]=arm-linux-gnueabihf)

# The headers come without their dependencies, which include Python. The second group is the
# programs that tests/arm/image.py puts into the guest.
GUEST_PACKAGES=(
	check libdw-dev libelf-dev libevdev-dev libglib2.0-dev libinput-dev libjansson-dev liblzma-dev
	libmtdev-dev libpcre2-dev libsubunit-dev libsystemd-dev libudev-dev libxkbcommon-dev
	libyaml-dev musl musl-dev zlib1g-dev
	busybox-static coreutils dash util-linux
	--with-dependencies
	evemu-tools libdw1 libevdev2 libglib2.0-0 libinput10 libjansson4 libmtdev1 libstdc++6
	libsubunit0 libsystemd0 libudev1 libxkbcommon0 libyaml-0-2
)

# unpack_guest_sysroot ARCHITECTURE: does nothing if the cache has the same packages.
unpack_guest_sysroot() {
	local sysroot=$SYSROOTS/guest-$1

	mkdir -p "$SYSROOTS" && (
		flock 9
		[[ $(cat "$sysroot/packages" 2>/dev/null) == "${GUEST_PACKAGES[*]}" ]] && exit
		say "Downloading Debian's $1 packages for the guest, into $sysroot"
		rm -rf "$sysroot"
		quietly scripts/sysroot "$sysroot" "$1" "${GUEST_PACKAGES[@]}" &&
			echo "${GUEST_PACKAGES[*]}" >"$sysroot/packages"
	) 9>"$sysroot.lock"
}

# build_guest ARCHITECTURE
build_guest() {
	local -A own_zoo=([arm64]=zoo-signed [armhf]=zoo-marm)
	local sysroot=$SYSROOTS/guest-$1 triplet=${TRIPLETS[$1]}
	# The linker must also find the libraries that our libraries need.
	local link=-Wl,-rpath-link,$sysroot/lib/$triplet:$sysroot/usr/lib/$triplet

	unpack_guest_sysroot "$1" &&
		configure "guest-$1" -Dwerror=true -Dauto_features=disabled -Dtests=enabled \
			-Dc_link_args="$link" -Dcpp_link_args="$link" \
			--cross-file "cross/$1.ini" --cross-file "$sysroot/sysroot.ini" &&
		compile "guest-$1" daemon/server/anrd tools/anrctl/anrctl tests/cross/client \
			tests/unit/test-probe-stacks \
			tests/zoo/{no-perf,zoo,zoo-no-debug,zoo-stripped,zoo-unoptimised,"${own_zoo[$1]}"}
}

# build_musl_zoo ARCHITECTURE: Debian has no musl build of "check", of libstdc++ or of GLib. So
# meson builds only libanr, and the zoo's C cases are compiled by hand.
build_musl_zoo() {
	local name=musl-$1 sysroot=$SYSROOTS/guest-$1 compiler=(musl-gcc)
	local folder=$BUILDS/$name specs=$BUILDS/$name.specs

	if [[ $1 == amd64 ]]; then
		CC=musl-gcc configure "$name" "${CROSS_OPTIONS[@]}" || return
	else
		# musl's specs file has the paths of an installed package, where /lib is /usr/lib.
		sed -E "s|-L/usr(\S+)|-L$sysroot\1 &|; s#(^| |-L)/usr/#\1$sysroot/usr/#g" \
			"$sysroot"/usr/lib/*-musl*/musl-gcc.specs >"$specs" || return
		compiler=("${TRIPLETS[$1]}-gcc" "-specs=$specs")
		# Debian's libgcc has atomic functions that need glibc.
		[[ $1 == arm64 ]] && compiler+=(-mno-outline-atomics)
		printf "[binaries]\nc = [%s]\nexe_wrapper = ['qemu-%s', '-L', '%s']\n" \
			"$(IFS=, && echo "${compiler[*]@Q}")" "${TRIPLETS[$1]%%-*}" "$sysroot" >"$folder.ini"
		configure "$name" "${CROSS_OPTIONS[@]}" \
			--cross-file "cross/$1.ini" --cross-file "$folder.ini" || return
	fi
	compile "$name" client-lib/libanr.so.1.0.0 || return
	[[ -f $folder/zoo && ! $(find tests/zoo client-lib/anr.h scripts/arm.sh -newer "$folder/zoo") ]] ||
		"${compiler[@]}" -std=c11 -D_GNU_SOURCE -O2 -Wall -Wextra -Werror -I client-lib \
			tests/zoo/{locks,side-effects,waits,work,zoo}.c -o "$folder/zoo" \
			-L "$folder/client-lib" -Wl,-rpath,"$folder/client-lib" -l anr
}
