# One test app for each toolkit adapter that is built.
foreach name, adapter : adapter_deps
  executable(name + '-app', name + '-app.c', dependencies: adapter)
endforeach

foreach qt, found : qt_builds
  if found['widgets'].found()
    executable(qt == 'qt6' ? 'qt-app' : qt + '-app', 'qt-app.cpp',
      cpp_args: ['-fPIC', '-O0', '-g0'],
      override_options: qt_options,
      dependencies: found['widgets'])
  endif
endforeach
