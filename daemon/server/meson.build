server_needs = [
  components_dep, config_dep, dispatch_dep, episode_dep, input_dep, probe_dep, report_dep,
  dependency('libevdev'), jansson, libsystemd,
]
server_dep = declare_dependency(
  link_with: static_library('server',
    'access.c', 'journal.c', 'listener.c', 'loop.c', 'options.c', 'privileges.c', 'realtime.c',
    'server.c', 'settings.c', 'storage.c', 'systemd.c',
    'apps/app-json.c', 'apps/app-stats.c', 'apps/app-suspension.c',
    'apps/app-window-channel.c', 'apps/app-window.c',
    'apps/app.c', 'apps/apps.c', 'apps/component-hooks.c', 'apps/connection.c', 'apps/describe.c',
    'apps/dialog.c', 'apps/episode-hooks.c', 'apps/identity.c', 'apps/notify.c',
    'apps/verbose.c', 'apps/watched-app.c',
    'status/commands.c', 'status/component-commands.c', 'status/inject.c', 'status/metrics.c',
    'status/report-commands.c', 'status/socket.c', 'status/state-json.c',
    c_args: strict,
    dependencies: server_needs,
  ),
  include_directories: '.',
  dependencies: server_needs,
)

anrd = executable('anrd', 'main.c', c_args: strict, dependencies: server_dep, install: true)
