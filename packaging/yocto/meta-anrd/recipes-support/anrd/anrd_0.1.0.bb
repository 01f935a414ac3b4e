SUMMARY = "Input dispatcher that detects and explains frozen apps"
DESCRIPTION = "anrd reads the input devices and sends each event to the right app. When an app \
               stops responding, anrd stores a report that says why, and can ask the user or kill the app."
SECTION = "base"
LICENSE = "MIT"
LIC_FILES_CHKSUM = "file://LICENSE;md5=a9932af1ef0df1ff6e4c0a500135728c"

DEPENDS = "jansson libevdev libinput libxkbcommon libyaml mtdev udev"

# The source is the tree that holds this layer. Only the parts that the build reads are named, so
# that bitbake does not copy and hash build folders.
FILESEXTRAPATHS:prepend := "${@os.path.realpath('${THISDIR}/../../../../..')}:"
SRC_URI = "\
    file://LICENSE;subdir=${BP} \
    file://client-lib;subdir=${BP} \
    file://common;subdir=${BP} \
    file://daemon;subdir=${BP} \
    file://features;subdir=${BP} \
    file://man;subdir=${BP} \
    file://meson.build;subdir=${BP} \
    file://meson_options.txt;subdir=${BP} \
    file://packaging/init;subdir=${BP} \
    file://protocol;subdir=${BP} \
    file://systemd;subdir=${BP} \
    file://tools;subdir=${BP} \
"

inherit meson pkgconfig bash-completion systemd update-rc.d useradd

PACKAGECONFIG ??= "libdw ${@bb.utils.filter('DISTRO_FEATURES', 'systemd', d)}"
PACKAGECONFIG[dialog] = "-Ddialog=enabled,-Ddialog=disabled,fontconfig freetype"
PACKAGECONFIG[glib] = "-Dglib=enabled,-Dglib=disabled,glib-2.0"
PACKAGECONFIG[libdw] = "-Dlibdw=enabled,-Dlibdw=disabled,elfutils"
PACKAGECONFIG[sdl2] = "-Dsdl2=enabled,-Dsdl2=disabled,virtual/libsdl2"
PACKAGECONFIG[systemd] = "-Dsystemd=enabled,-Dsystemd=disabled,systemd"

EXTRA_OEMESON += "-Dauto_features=disabled -Dexamples=false"

do_install:append() {
    install -d ${D}${sysconfdir}/anrd
    if ${@bb.utils.contains('DISTRO_FEATURES', 'sysvinit', 'true', 'false', d)} || \
       ${@bb.utils.contains('DISTRO_FEATURES', 'systemd', 'false', 'true', d)}; then
        install -D -m 0755 ${S}/packaging/init/anrd ${D}${sysconfdir}/init.d/anrd
        sed -i 's|^ANRD_BINDIR=.*|ANRD_BINDIR=${bindir}|' ${D}${sysconfdir}/init.d/anrd
    fi
}

PACKAGES =+ "anr-dialog libanr libanr-glib libanr-sdl2"

FILES:anr-dialog += "${bindir}/anr-dialog ${systemd_system_unitdir}/anr-dialog.service"
FILES:libanr += "${libdir}/libanr${SOLIBS}"
FILES:libanr-glib += "${libdir}/libanr-glib${SOLIBS}"
FILES:libanr-sdl2 += "${libdir}/libanr-sdl2${SOLIBS}"
FILES:${PN} += "${nonarch_libdir}/systemd/catalog ${nonarch_libdir}/sysusers.d ${systemd_system_unitdir}"
FILES:${PN}-dev += "${datadir}/anrd"

RDEPENDS:anr-dialog += "${PN}"
RRECOMMENDS:anr-dialog += "liberation-fonts"
RRECOMMENDS:${PN} += "xkeyboard-config"

USERADD_PACKAGES = "${PN}"
GROUPADD_PARAM:${PN} = "--system anr; --system anr-admin"
USERADD_PARAM:${PN} = "--system --user-group --groups input --no-create-home \
                       --home-dir ${localstatedir}/lib/anrd --shell ${base_sbindir}/nologin anrd"

INITSCRIPT_NAME = "anrd"
INITSCRIPT_PARAMS = "defaults 30 70"

SYSTEMD_PACKAGES = "${@bb.utils.contains('PACKAGECONFIG', 'systemd', '${PN}', '', d)}"
SYSTEMD_SERVICE:${PN} = "anrd.service anrd.socket"
