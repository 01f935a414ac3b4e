# Finds Qt 5 and Qt 6, and says how to build the plugin for each from the sources in this folder.
#
# In some Meson releases, the modules qt5 and qt6 cannot find moc or Qt's private headers. So this
# file looks for both itself.
fs = import('fs')
qt_options = ['cpp_std=c++17']
qt_args = ['-fPIC', '-Wconversion', '-Wshadow', '-Wundef']

# For each Qt whose plugin is built: its moc, and QtWidgets for the example and the test app.
qt_builds = {}
# For each such Qt: the arguments of shared_module(), for ../qt5 and ../qt6.
qt_plugins = {}

# Each value is [minimum version, the variable of the .pc file that has moc's folder].
foreach qt, about : {'qt5': ['5.15', 'host_bins'], 'qt6': ['6.4', 'libexecdir']}
  if get_option(qt).disabled()
    left_out += {qt: 'disabled'}
    continue
  endif

  qt_name = 'Qt' + qt.substring(2)
  qt_core = dependency(qt_name + 'Core', method: 'pkg-config', required: false)
  qt_gui = dependency(qt_name + 'Gui', method: 'pkg-config', include_type: 'system',
                      required: false)
  xkbcommon = dependency('xkbcommon', method: 'pkg-config', required: false)
  reason = ''
  if not qt_core.found() or not qt_gui.found()
    reason = 'pkg-config does not find @0@Gui'.format(qt_name)
  elif qt_gui.version().version_compare('< ' + about[0])
    reason = 'Qt is @0@, and @1@ is needed'.format(qt_gui.version(), about[0])
  elif not xkbcommon.found()
    reason = 'pkg-config does not find xkbcommon'
  elif not add_languages('cpp', native: false, required: false)
    reason = 'there is no C++ compiler'
  endif
  if reason != ''
    left_out += {qt: reason}
    continue
  endif
  cpp = meson.get_compiler('cpp')

  # The first moc of this Qt's release. The one on PATH often belongs to another Qt, and in a cross
  # build the one in Qt's folder may be for the target's CPU. sh turns that into an exit status.
  qt_release = '@0@.@1@.'.format(qt_gui.version().split('.')[0], qt_gui.version().split('.')[1])
  moc_folder = qt_core.get_variable(about[1], default_value: '/nonexistent')
  moc = not_found
  foreach candidate : ['moc-' + qt, moc_folder / 'moc', 'moc']
    program = find_program(candidate, required: false)
    if program.found()
      answer = run_command('sh', '-c', '"$@" --version', 'sh', program, check: false)
      if answer.stdout().contains(' ' + qt_release)
        moc = program
        break
      endif
    endif
  endforeach
  if not moc.found()
    left_out += {qt: 'there is no moc of Qt @0@x; name it moc-@1@ on PATH or in the cross file'
                     .format(qt_release, qt)}
    continue
  endif

  # Some versions of pkg-config put the sysroot before a variable's value, and some do not.
  qt_headers = qt_gui.get_variable('includedir', default_value: '/usr/include')
  in_sysroot = qt_gui.get_variable('pc_sysrootdir', default_value: '') + qt_headers
  if fs.is_dir(in_sysroot / 'QtGui')
    qt_headers = in_sysroot
  endif
  qt_private = qt == 'qt5' ? ['-I' + meson.current_source_dir() / '../qt5'] : []
  foreach module : ['QtCore', 'QtGui', 'QtXkbCommonSupport']
    folder = qt_headers / module / qt_gui.version()
    if fs.is_dir(folder)
      qt_private += ['-isystem' + folder, '-isystem' + folder / module]
    endif
  endforeach

  check_args = ['-std=c++17', '-fPIC', qt_private]
  foreach header : ['QtCore/private/qthread_p.h', 'qpa/qwindowsysteminterface_p.h']
    if not cpp.check_header(header, args: check_args, dependencies: qt_gui)
      reason = 'the private header <@0@> is missing or does not compile'.format(header)
    endif
  endforeach
  if reason == '' and not cpp.links('''
      #include <QtCore/qglobal.h>
      #include <optional>
      #ifdef QT_STATIC
      #error "A static Qt cannot load plugins."
      #endif
      int main() { return !*std::optional(qVersion()); }''',
      args: check_args, dependencies: qt_gui, name: qt_name)
    reason = 'a C++17 program does not link to @0@Gui as a shared library'.format(qt_name)
  endif
  left_out += {qt: reason}
  if reason != ''
    continue
  endif

  # Qt has its table of keys only if it was built with xkbcommon. Qt 6 has it in QtGui, and Qt 5 in
  # a static library.
  qt_needs = [qt_gui, xkbcommon]
  if qt == 'qt5'
    qt_needs = [cpp.find_library('Qt5XkbCommonSupport', required: false)] + qt_needs
  endif
  qt_has_keys = cpp.links('''
      #include <QtCore/QString>
      #include <private/qxkbcommon_p.h>
      int main() { return QXkbCommon::lookupStringNoKeysymTransformations(0).isEmpty(); }''',
      args: check_args, dependencies: qt_needs, name: qt_name + ' with xkbcommon')
  qt_sources = files('plugin.cpp', 'translator.cpp',
                     qt_has_keys ? 'keysyms-qt.cpp' : 'keysyms-table.cpp')
  if not qt_has_keys
    remarks += {qt: 'with fewer special keys, because this Qt was built without xkbcommon'}
  endif

  qt_moc = generator(moc, output: '@BASENAME@.moc', arguments: ['@INPUT@', '-o', '@OUTPUT@'])
  qt_builds += {qt: {
    'moc': qt_moc,
    'widgets': dependency(qt_name + 'Widgets', method: 'pkg-config', include_type: 'system',
                          required: false),
  }}
  qt_plugins += {qt: {
    'sources': [qt_sources, qt_moc.process('plugin.cpp')],
    'cpp_args': qt_args + qt_private,
    'gnu_symbol_visibility': 'inlineshidden',
    # Do not export the symbols of Qt 5's static library.
    'link_args': '-Wl,--exclude-libs,ALL',
    'override_options': qt_options,
    'dependencies': [adapter_dep, qt_needs],
    'install': true,
    'install_dir': get_option('libdir') / qt / 'plugins/generic',
    'install_rpath': rpath,
  }}
endforeach
