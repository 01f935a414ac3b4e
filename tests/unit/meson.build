unit_dep = declare_dependency(
  link_with: static_library('unit', 'main.c', dependencies: check),
  include_directories: '.',
  dependencies: [check, base_dep],
)

# Each folder adds to unit_tests: name -> [sources, dependencies].
unit_tests = {}
subdir('common')
subdir('code')
subdir('components')
subdir('dispatch')
subdir('episode')
subdir('protocol')
if with_daemon
  subdir('anr-dialog')
  subdir('config')
  subdir('input')
  subdir('probe')
  subdir('report')
  subdir('symbols')
  subdir('watch')
endif

foreach name, parts : unit_tests
  test(name,
    executable('test-' + name, parts[0], dependencies: [unit_dep, parts[1]]),
    env: {'ANR_SOURCE_DIR': meson.project_source_root()},
    suite: 'unit',
    timeout: 120,
  )
endforeach
