################################################################################
#
# anrd
#
################################################################################

# The source is the tree that holds this file.
ANRD_VERSION = 0.1.0
ANRD_SITE = $(realpath $(BR2_EXTERNAL_ANRD_PATH)/../..)
ANRD_SITE_METHOD = local
ANRD_OVERRIDE_SRCDIR_RSYNC_EXCLUSIONS = --exclude '/build*'
ANRD_LICENSE = MIT
ANRD_LICENSE_FILES = LICENSE
ANRD_INSTALL_STAGING = YES
ANRD_DEPENDENCIES = \
	host-pkgconf \
	jansson \
	libevdev \
	libinput \
	libxkbcommon \
	libyaml \
	mtdev \
	udev
ANRD_CONF_OPTS = -Dauto_features=disabled -Dexamples=false

ifeq ($(BR2_PACKAGE_ANRD_STACKS),y)
ANRD_DEPENDENCIES += elfutils
ANRD_CONF_OPTS += -Dlibdw=enabled
else
ANRD_CONF_OPTS += -Dlibdw=disabled
endif

ifeq ($(BR2_PACKAGE_SYSTEMD),y)
ANRD_DEPENDENCIES += systemd
ANRD_CONF_OPTS += -Dsystemd=enabled
else
ANRD_CONF_OPTS += -Dsystemd=disabled
endif

ifeq ($(BR2_PACKAGE_ANRD_DIALOG),y)
ANRD_DEPENDENCIES += fontconfig freetype
ANRD_CONF_OPTS += -Ddialog=enabled
endif

ifeq ($(BR2_PACKAGE_LIBGLIB2),y)
ANRD_DEPENDENCIES += libglib2
ANRD_CONF_OPTS += -Dglib=enabled
endif

ifeq ($(BR2_PACKAGE_SDL2),y)
ANRD_DEPENDENCIES += sdl2
ANRD_CONF_OPTS += -Dsdl2=enabled
endif

ifeq ($(BR2_PACKAGE_QT5BASE_GUI),y)
ANRD_DEPENDENCIES += qt5base
ANRD_CONF_OPTS += -Dqt5=enabled
ANRD_MESON_EXTRA_BINARIES += moc-qt5='$(HOST_DIR)/bin/moc'
endif

ifeq ($(BR2_PACKAGE_QT6BASE_GUI),y)
ANRD_DEPENDENCIES += qt6base
ANRD_CONF_OPTS += -Dqt6=enabled
ANRD_MESON_EXTRA_BINARIES += moc-qt6='$(HOST_DIR)/libexec/moc'
endif

define ANRD_USERS
	anrd -1 anrd -1 * - - input Input dispatcher
	- - anr -1 * - - - Apps that may connect to anrd
	- - anr-admin -1 * - - - Administrators of anrd
endef

define ANRD_LINUX_CONFIG_FIXUPS
	$(call KCONFIG_ENABLE_OPT,CONFIG_INPUT)
	$(call KCONFIG_ENABLE_OPT,CONFIG_INPUT_EVDEV)
endef

define ANRD_INSTALL_INIT_SYSV
	$(INSTALL) -D -m 0755 $(@D)/packaging/init/anrd $(TARGET_DIR)/etc/init.d/S30anrd
endef

$(eval $(meson-package))
