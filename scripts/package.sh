# shellcheck shell=bash
# Prepares in $PACKAGES what ./run test package installs in the guest.

PACKAGES=$BUILDS/package

# Builds and installs a git clone. It has the last commit and no uncommitted files, as for a user.
install_clone() {
	local work status

	work=$(mktemp -d) || return
	quietly git clone "file://$PWD" "$work/anrd" &&
		quietly meson setup "$work/build" "$work/anrd" --prefix=/opt/anrd --libdir=lib \
			-Dauto_features=disabled &&
		quietly meson install -C "$work/build" --destdir "$PACKAGES/clone"
	status=$?
	rm -rf "$work"
	return "$status"
}

# Copies this machine's database of installed packages. Each package's list of files is left empty,
# because an emulated CPU is slow to read them.
copy_dpkg_database() {
	mkdir -p "$PACKAGES"/dpkg/{info,updates} &&
		cp /var/lib/dpkg/status "$PACKAGES/dpkg" &&
		cp /var/lib/dpkg/info/format "$PACKAGES/dpkg/info" &&
		dpkg-query --show --showformat "$PACKAGES/dpkg/info/\${binary:Package}.list\n" |
		xargs -d '\n' touch
}

build_packages() {
	./run package && install_clone && copy_dpkg_database
}
