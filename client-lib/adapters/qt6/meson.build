# In some Meson releases, the qt6 module cannot find moc or Qt's private headers. So this file
# looks for both itself.
have_qt6 = false
qt6_gui = dependency('Qt6Gui', version: '>= 6.4', required: get_option('qt6'),
                     include_type: 'system')
if not qt6_gui.found() or not add_languages('cpp', native: false, required: get_option('qt6'))
  subdir_done()
endif

qt6_private = []
foreach module : ['QtCore', 'QtGui']
  folder = qt6_gui.get_variable('includedir') / module / qt6_gui.version()
  qt6_private += ['-isystem' + folder, '-isystem' + folder / module]
endforeach
moc = find_program('moc', dirs: qt6_gui.get_variable('libexecdir'), required: get_option('qt6'))
have_qt6 = moc.found() and meson.get_compiler('cpp').has_header(
  'qpa/qwindowsysteminterface.h', dependencies: qt6_gui, args: qt6_private,
  required: get_option('qt6'))
if not have_qt6
  subdir_done()
endif

qt6_moc = generator(moc, output: '@BASENAME@.moc', arguments: ['@INPUT@', '-o', '@OUTPUT@'])
qt6_options = ['cpp_std=c++17']
qt6_args = ['-fPIC', '-Wconversion', '-Wshadow', '-Wundef']

shared_module('qanr', 'plugin.cpp', 'translator.cpp', qt6_moc.process('plugin.cpp'),
  cpp_args: qt6_args + qt6_private,
  gnu_symbol_visibility: 'inlineshidden',
  override_options: qt6_options,
  dependencies: [adapter_dep, qt6_gui,
                 dependency('xkbcommon').partial_dependency(compile_args: true)],
  install: true,
  install_dir: get_option('libdir') / 'qt6/plugins/generic',
  install_rpath: rpath,
)
