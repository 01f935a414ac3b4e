foreach name, adapter : adapter_deps
  executable(name + '-panel', name + '-panel.c', 'panel.c', c_args: strict, dependencies: adapter)
endforeach

foreach qt, found : qt_builds
  if found['widgets'].found()
    executable(qt == 'qt6' ? 'qt-panel' : qt + '-panel',
      'qt-panel.cpp', found['moc'].process('qt-panel.cpp'),
      cpp_args: qt_args, override_options: qt_options, dependencies: found['widgets'])
  endif
endforeach
