# The libraries that read and decode input.

# A separate library, because anrctl doctor loads the keymap but needs nothing else from here.
keymap_dep = declare_dependency(
  link_with: static_library('keymap', 'keymap.c',
    c_args: strict,
    dependencies: [common_dep, protocol_dep, dependency('xkbcommon')],
  ),
  include_directories: '.',
  dependencies: [common_dep, protocol_dep],
)

input_deps = [
  common_dep,
  protocol_dep,
  libm,
  dependency('libevdev'),
  dependency('libinput', version: '>= 1.19'),
  dependency('libudev'),
  dependency('mtdev'),
  dependency('yaml-0.1'),
]

input_dep = declare_dependency(
  link_with: static_library('input',
    'description.c',
    'device-settings.c',
    'device.c',
    'emitter.c',
    'hub.c',
    'kind.c',
    'queue.c',
    'direct/axes.c',
    'direct/decoder.c',
    'direct/position.c',
    'direct/protocol-a.c',
    'direct/slots.c',
    'direct/touchpad.c',
    'evdev/grab.c',
    'evdev/hotplug.c',
    'evdev/kernel-state.c',
    'evdev/node.c',
    'evdev/udev.c',
    'libinput/decoder.c',
    'libinput/events.c',
    'libinput/unplug-release.c',
    'replay/evemu.c',
    'replay/libinput-record-fixup.c',
    'replay/libinput-record.c',
    'replay/recording.c',
    'replay/replay.c',
    c_args: strict,
    dependencies: input_deps,
  ),
  include_directories: '.',
  dependencies: [common_dep, keymap_dep, protocol_dep],
)
