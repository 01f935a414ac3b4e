# shellcheck shell=bash
# Shell functions for the scripts in scripts/verbs, which ./run starts in the top folder.

BUILDS=$PWD/build-run
# Not the first python3 on PATH, which may lack the modules that Debian's packages install.
PYTHON=${PYTHON:-/usr/bin/python3}

say() {
	printf '==> %s\n' "$*"
}

die() {
	printf 'run: %s\n' "$*" >&2
	exit 2
}

is_debian_12() {
	grep -qsx 'ID=debian' /etc/os-release && grep -qsx 'VERSION_ID="12"' /etc/os-release
}

# is_present PACKAGE LOOK_FOR: whether a package is installed. The arguments are the last two
# columns of packages.txt.
is_present() {
	if is_debian_12; then
		[[ $(dpkg-query --show --showformat '${db:Status-Status} ' "$1") == installed* ]]
		return
	fi
	case $2 in
	pc:*) pkg-config --exists "${2#pc:}" ;;
	py:*) "$PYTHON" -c "import ${2#py:}" ;;
	/*) [[ -e $2 ]] ;;
	*) command -v "$2" ;;
	esac
}

apt_get() {
	local as_root=()

	if ((EUID != 0)); then
		command -v sudo >/dev/null || die "there is no sudo: install them as root, then try again"
		as_root=(sudo)
	fi
	"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
		apt-get -qq -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0 "$@" >/dev/null
}

# need_packages PURPOSE...: installs the packages that packages.txt lists for these purposes. On a
# system other than Debian 12, it names the missing ones and exits.
need_packages() {
	local purpose package sign missing=()

	while read -r purpose package sign; do
		if [[ $package && " $* " == *" $purpose "* ]] && ! is_present "$package" "$sign" &>/dev/null; then
			missing+=("$package")
		fi
	done <scripts/packages.txt
	((${#missing[@]} > 0)) || return 0

	is_debian_12 || die "install what Debian calls: ${missing[*]}"
	say "Installing with apt-get: ${missing[*]}"
	# Go on even if one package source cannot be reached.
	apt_get update || true
	apt_get install --yes --no-install-recommends "${missing[@]}" || die "apt-get failed"
}

# quietly COMMAND...: runs a command, and prints its output only if it fails.
quietly() {
	local output

	output=$("$@" 2>&1) && return
	printf '%s\n' "$output"
	return 1
}

# configure NAME MESON_OPTION...: sets up $BUILDS/NAME, from scratch if the options have changed.
configure() {
	local folder=$BUILDS/$1 options="$PWD ${*:2}"

	if [[ $(cat "$folder/run-options" 2>/dev/null) != "$options" ]]; then
		rm -rf "$folder"
		quietly meson setup "$folder" "${@:2}" || return
		echo "$options" >"$folder/run-options"
	fi
	quietly ninja -C "$folder" build.ninja
}

# compile NAME [TARGET]...
compile() {
	quietly ninja -C "$BUILDS/$1" --quiet -k 0 "${@:2}"
}

# sanitized COMMAND...: runs a command with the options that the sanitizers need.
sanitized() {
	local bits leak_options="suppressions=\"$PWD/tests/leaks.supp\":print_suppressions=0"

	# Options for single programs; the sanitizer replaces %b by the program's name. The programs
	# that use fontconfig need the slow unwinder (see tests/leaks.supp), and the others do not.
	leak_options+=":include_if_exists=\"$PWD/tests/lsan/%b.options\""

	# The sanitizers of GCC 12 and clang 14 crash at random if addresses have more than 28
	# random bits. setarch -R turns the randomisation off.
	bits=$(cat /proc/sys/vm/mmap_rnd_bits 2>/dev/null)
	if ((${bits:-32} > 28)) && setarch -R true 2>/dev/null; then
		set -- setarch -R "$@"
	fi
	UBSAN_OPTIONS=${UBSAN_OPTIONS:-halt_on_error=1:print_stacktrace=1} \
		LSAN_OPTIONS=${LSAN_OPTIONS:-$leak_options} "$@"
}
