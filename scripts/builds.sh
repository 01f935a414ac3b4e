# shellcheck shell=bash
# The builds of ./run test builds: the whole product, with warnings as errors, for toolchains that
# the other kinds do not use.
#
# Debian 12 has the daemon's libraries neither for musl nor for riscv64. So these builds take the
# libraries' headers from this machine, and link to empty libraries that have the same symbols. The
# C library is the real one. The programs are linked, but cannot run.

TOOLCHAINS=${XDG_CACHE_HOME:-$HOME/.cache}/anrd/toolchains
PORTS=(musl-x86-64 musl-armhf old-headers riscv64 arm64-O3 armhf-O3)

# For each pkg-config module: its files and folders in its includedir.
declare -A LIBRARY_HEADERS=(
	[fontconfig]=fontconfig
	[freetype2]='freetype2/freetype freetype2/ft2build.h'
	[jansson]='jansson.h jansson_config.h'
	[libdw]='dwarf.h elfutils'
	[libelf]='gelf.h libelf.h'
	[libevdev]=libevdev-1.0/libevdev
	[libinput]=libinput.h
	[libsystemd]=systemd
	[libudev]=libudev.h
	[mtdev]='mtdev.h mtdev-mapping.h mtdev-plumbing.h'
	[xkbcommon]=xkbcommon
	[yaml-0.1]=yaml.h
)

# add_empty_library FOLDER MODULE COMPILER: puts the module's headers, an empty library and a .pc
# file into the folder.
add_empty_library() {
	local folder=$1 module=$2 name header

	read -r name _ < <(pkg-config --libs-only-l "$module")
	for header in ${LIBRARY_HEADERS[$module]}; do
		ln -sf "$(pkg-config --variable includedir "$module")/$header" "$folder/include" || return
	done
	nm --dynamic --defined-only "$(cc -print-file-name="lib${name#-l}.so")" |
		awk '{ sub(/@.*/, "", $3) }
		     $2 == "T" && !seen[$3]++ { print "void " $3 "(void) {}" }' |
		"$3" -w -shared -nostdlib -x c - -o "$folder/lib/lib${name#-l}.so" || return
	printf '%s\n' "Name: $module" "Description: empty" "Version: $(pkg-config --modversion "$module")" \
		"Cflags: -isystem $folder/include" "Libs: -L$folder/lib $name" >"$folder/lib/$module.pc"
}

# add_kernel_headers FOLDER SOURCE...: links the kernel's three folders of headers, and nothing of
# glibc's. Each comes from the first SOURCE that has it.
add_kernel_headers() {
	local part source

	for part in linux asm asm-generic; do
		for source in "${@:2}"; do
			[[ -d $source/$part ]] && ln -sf "$source/$part" "$1" && continue 2
		done
		echo "There is no folder $part in: ${*:2}"
		return 1
	done
}

# add_old_kernel_headers FOLDER: headers for x86-64 that are no newer than Linux 4.19.
#
# $ANR_KERNEL_HEADERS may name a folder with such headers. Otherwise they are conda-forge's 4.18.
# Those are Red Hat's, which have some later additions. So the system calls and capabilities that
# came after 4.19 are taken out. Without micromamba, the same is done to this machine's headers.
add_old_kernel_headers() {
	local conda=$TOOLCHAINS/linux-4.18 sources

	if [[ ${ANR_KERNEL_HEADERS:-} ]]; then
		add_kernel_headers "$1" "$ANR_KERNEL_HEADERS"
		return
	fi
	sources=("$conda/x86_64-conda-linux-gnu/sysroot/usr/include")
	if [[ ! -d ${sources[0]} ]] && command -v micromamba >/dev/null; then
		quietly micromamba create --yes --prefix "$conda" --channel conda-forge \
			kernel-headers_linux-64=4.18.0 || return
	fi
	if [[ ! -d ${sources[0]} ]]; then
		echo "There is no micromamba to get old kernel headers, so only the numbers of system" \
			"calls and capabilities are those of Linux 4.19."
		sources=(/usr/include /usr/include/x86_64-linux-gnu)
	fi
	mkdir "$1/../newer" && add_kernel_headers "$1/../newer" "${sources[@]}" &&
		cp -RLp "$1/../newer/." "$1" &&
		sed -i -E '/^#define __NR_\w+ (33[5-9]|3[4-9][0-9]|4[0-9][0-9])$/d' "$1/asm/unistd_64.h" &&
		sed -i -E '/^#define CAP_(PERFMON|BPF|CHECKPOINT_RESTORE)\b/d' "$1/linux/capability.h"
}

# add_musl_for_armhf FOLDER: writes the GCC specs for Debian's musl for armhf.
add_musl_for_armhf() {
	local root=$TOOLCHAINS/musl-armhf

	[[ -f $root/sysroot.ini ]] || scripts/sysroot "$root" armhf musl musl-dev || return
	sed -E "s#/usr/(lib|include)/arm-linux-musleabihf#$root&#g" \
		"$root/usr/lib/arm-linux-musleabihf/musl-gcc.specs" >"$1/musl.specs"
}

# make_toolchain PORT FOLDER ARCHITECTURE COMPILER: fills the folder, and writes a cross file there.
make_toolchain() {
	local folder=$2 module command="'$4'"

	rm -rf "$folder" && mkdir -p "$folder"/{include,kernel,lib} || return
	case $1 in
	musl-x86-64) add_kernel_headers "$folder/kernel" /usr/include{,/x86_64-linux-gnu} ;;
	musl-armhf)
		command+=", '-specs=$folder/musl.specs'"
		# Debian's libgcc calls raise(), and comes after the C library on the command line.
		command+=", '-Wl,--undefined=raise'"
		add_musl_for_armhf "$folder" &&
			add_kernel_headers "$folder/kernel" /usr/arm-linux-gnueabihf/include
		;;
	old-headers) add_old_kernel_headers "$folder/kernel" ;;
	esac || return
	for module in "${!LIBRARY_HEADERS[@]}"; do
		add_empty_library "$folder" "$module" "$4" || return
	done
	cat >"$folder/toolchain.ini" <<-END
		[binaries]
		c = [$command, '-isystem', '$folder/kernel']
		ar = 'ar'
		strip = 'strip'
		pkgconfig = 'pkg-config'
		exe_wrapper = 'true'

		[properties]
		needs_exe_wrapper = true
		sys_root = '/'
		pkg_config_libdir = ['$folder/lib']
	END
	[[ $3 != x86-64 ]] || cat >>"$folder/toolchain.ini" <<-END
		[host_machine]
		system = 'linux'
		cpu_family = 'x86_64'
		cpu = 'x86_64'
		endian = 'little'
	END
}

# build_port PORT
build_port() {
	# Each value is the architecture, the compiler and the level of optimisation.
	local -A ports=(
		[musl-x86-64]='x86-64 musl-gcc 0'
		[musl-armhf]='armhf arm-linux-gnueabihf-gcc 0'
		[old-headers]='x86-64 cc 0'
		[riscv64]='riscv64 riscv64-linux-gnu-gcc 0'
		[arm64-O3]='arm64 aarch64-linux-gnu-gcc 3'
		[armhf-O3]='armhf arm-linux-gnueabihf-gcc 3'
	)
	local folder=$BUILDS/toolchain-$1 architecture compiler level files=() made_by

	read -r architecture compiler level <<<"${ports[$1]}"
	made_by="$(cksum <scripts/builds.sh) ${ANR_KERNEL_HEADERS:-}"
	if [[ $(cat "$folder/made-by" 2>/dev/null) != "$made_by" ]]; then
		rm -rf "$BUILDS/port-$1"
		make_toolchain "$1" "$folder" "$architecture" "$compiler" || return
		echo "$made_by" >"$folder/made-by"
	fi
	[[ $architecture == x86-64 ]] || files=(--cross-file "cross/$architecture.ini")
	configure "port-$1" "${files[@]}" --cross-file "$folder/toolchain.ini" -Dwerror=true \
		-Doptimization="$level" -Ddebug=false -Dauto_features=disabled -Ddialog=enabled &&
		compile "port-$1"
}

build_ports() {
	local port

	for port in "${PORTS[@]}"; do
		stage check "$port" build_port "$port"
	done
}
