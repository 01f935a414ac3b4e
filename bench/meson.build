# The programs of the benchmarks and of the soak test.
device_needs = [base_dep, dependency('libevdev')]
bench_device_dep = declare_dependency(
  link_with: static_library('device', 'device.c', c_args: strict, dependencies: device_needs),
  dependencies: device_needs,
)

wayland = dependency('wayland-client', required: false)
wayland_protocols = dependency('wayland-protocols', required: false)
wayland_scanner = find_program('wayland-scanner', native: true, required: false)
have_wayland = wayland.found() and wayland_protocols.found() and wayland_scanner.found()
wayland_sources = []
if have_wayland
  xml = wayland_protocols.get_variable('pkgdatadir') / 'stable/xdg-shell/xdg-shell.xml'
  foreach mode, suffix : {'client-header': '.h', 'private-code': '.c'}
    wayland_sources += generator(wayland_scanner,
      arguments: [mode, '@INPUT@', '@OUTPUT@'],
      output: '@BASENAME@' + suffix,
    ).process(xml)
  endforeach
  wayland_sources += 'route-wayland.c'
endif

executable('anrd-piped', 'piped.c',
  objects: anrd.extract_all_objects(recursive: false),
  c_args: strict,
  link_args: '-Wl,--wrap=hub_create,--wrap=stat64',
  dependencies: [server_dep, bench_device_dep],
)
executable('meter', 'meter.c', 'route-anr.c', 'route-bare.c', wayland_sources,
  c_args: [strict, '-DHAVE_WAYLAND=@0@'.format(have_wayland.to_int())],
  dependencies: [bench_device_dep, libanr_dep, threads, wayland],
)
executable('soak-app', 'soak-app.c', c_args: strict, dependencies: [base_dep, libanr_dep])
executable('hanging-app', 'hanging-app.c',
  c_args: strict,
  dependencies: [base_dep, libanr_dep, threads],
)
