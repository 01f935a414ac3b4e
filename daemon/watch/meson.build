watch_dep = declare_dependency(
  link_with: static_library('watch', 'read-detector.c', 'unread-rule.c', c_args: strict, dependencies: base_dep),
  include_directories: '.',
  dependencies: base_dep,
)
