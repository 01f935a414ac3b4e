watch_dep = declare_dependency(
  link_with: static_library('watch', 'read-detector.c', 'unread-rule.c', c_args: strict, dependencies: base_dep),
  include_directories: '.',
  dependencies: base_dep,
)

# The watcher is one of the probe's workers, so daemon/probe compiles these.
watcher_sources = files(
  'worker/device-queue.c', 'worker/match.c', 'worker/read-counters.c', 'worker/scan.c',
  'worker/watcher.c', 'worker/watcher-link.c',
)
