libanr_sources = files(
  'app.c', 'calls.c', 'client.c', 'connection.c', 'getters.c', 'getters-message.c', 'queue.c',
  'recorder.c', 'registrations.c', 'window-channel.c', 'window.c',
)
libanr_symbols = meson.current_source_dir() / 'libanr.sym'

libanr = library('anr', libanr_sources,
  version: '1.0.0',
  c_args: strict,
  link_args: '-Wl,--version-script=' + libanr_symbols,
  link_depends: libanr_symbols,
  dependencies: protocol_dep,
  install: true,
)
libanr_dep = declare_dependency(link_with: libanr, include_directories: '.')

install_headers('anr.h')

# Outside /usr, pkg-config adds an rpath, because the dynamic loader may not search that libdir.
pkgconfig = import('pkgconfig')
pkgconfig.generate(libanr,
  name: 'anr',
  description: 'Input from anrd, and detection of apps that stop responding',
  libraries: get_option('prefix') == '/usr' ? [] : ['-Wl,-rpath,${libdir}'],
)
