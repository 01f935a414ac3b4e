adapter_dep = declare_dependency(include_directories: '.', dependencies: libanr_dep)

adapter_deps = {}
foreach name, adapter : {
  'glib': ['GLib', libraries['glib-2.0'], files('glib/anr-glib.c')],
  'sdl2': ['SDL2', libraries['sdl2'], files('sdl2/anr-sdl2.c', 'sdl2/keys.c', 'sdl2/pointers.c')],
}
  if not adapter[1].found()
    continue
  endif
  symbols = meson.current_source_dir() / name / 'libanr-@0@.sym'.format(name)
  built = library('anr-' + name, adapter[2],
    version: '1.0.0',
    c_args: strict,
    link_args: '-Wl,--version-script=' + symbols,
    link_depends: symbols,
    dependencies: [adapter_dep, adapter[1]],
    install: true,
    install_rpath: rpath,
  )
  adapter_deps += {name: declare_dependency(link_with: built, include_directories: name,
                                            dependencies: [libanr_dep, adapter[1]])}
  install_headers(name / 'anr-@0@.h'.format(name))
  pkgconfig.generate(built,
    description: 'anrd input and hang detection for @0@ apps'.format(adapter[0]),
    requires: [libanr, adapter[1]],
  )
endforeach

subdir('qt')
foreach qt : qt_plugins.keys()
  subdir(qt)
endforeach

# Each app configures and compiles LVGL itself, so the LVGL adapter is installed as source code.
install_data('lvgl/anr-lvgl.c', 'lvgl/anr-lvgl.h', install_dir: get_option('datadir') / 'anrd/lvgl')
