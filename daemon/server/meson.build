server_needs = [
  components_dep, config_dep, dispatch_dep, episode_dep, input_dep, probe_dep, report_dep,
  dependency('libevdev'), jansson, libsystemd,
]
server_dep = declare_dependency(
  link_with: static_library('server',
    'access.c', 'account.c', 'apps/app.c', 'apps/client.c', 'apps/describe.c', 'display.c', 'apps/hang.c', 'apps/identity.c',
    'status/inject.c', 'journal.c', 'listener.c', 'loop.c', 'manager.c', 'status/metrics.c', 'status/monitor.c', 'options.c',
    'apps/prompt.c', 'realtime.c', 'apps/requests.c', 'server.c', 'settings.c', 'status/snapshot.c', 'status/status.c',
    'status/status-calls.c', 'status/status-commands.c', 'status/status-reports.c', 'apps/surface.c', 'apps/surface-channel.c',
    'apps/tally.c', 'apps/watch.c',
    c_args: strict,
    dependencies: server_needs,
  ),
  include_directories: '.',
  dependencies: server_needs,
)

anrd = executable('anrd', 'main.c', c_args: strict, dependencies: server_dep, install: true)
