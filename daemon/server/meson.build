server_needs = [
  components_dep, config_dep, dispatch_dep, episode_dep, input_dep, probe_dep, report_dep,
  dependency('libevdev'), jansson, libsystemd,
]
server_dep = declare_dependency(
  link_with: static_library('server',
    'access.c', 'privileges.c', 'apps/app.c', 'apps/connection.c', 'apps/describe.c', 'apps/episode-hooks.c', 'apps/identity.c',
    'status/inject.c', 'journal.c', 'listener.c', 'loop.c', 'systemd.c', 'status/metrics.c', 'status/monitor.c', 'options.c',
    'apps/dialog.c', 'realtime.c', 'apps/component-hooks.c', 'server.c', 'settings.c', 'status/state-json.c', 'status/socket.c',
    'status/component-commands.c', 'status/commands.c', 'status/report-commands.c', 'apps/app-window.c', 'apps/app-window-channel.c',
    'apps/app-stats.c', 'apps/watched-app.c',
    c_args: strict,
    dependencies: server_needs,
  ),
  include_directories: '.',
  dependencies: server_needs,
)

anrd = executable('anrd', 'main.c', c_args: strict, dependencies: server_dep, install: true)
