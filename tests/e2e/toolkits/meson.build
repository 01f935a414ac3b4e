# One test app for each toolkit adapter that is built.
foreach name, adapter : adapter_deps
  executable(name + '-app', name + '-app.c', dependencies: adapter)
endforeach

if have_qt6
  executable('qt-app', 'qt-app.cpp',
    cpp_args: ['-fPIC', '-O0', '-g0'],
    override_options: qt6_options,
    dependencies: dependency('Qt6Widgets', include_type: 'system'))
endif
