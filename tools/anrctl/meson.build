anrctl_sources = files(
  'components.c', 'events.c', 'inject.c', 'main.c', 'monitor.c', 'output.c', 'query.c', 'wait-close.c',
  'status.c', 'table.c',
)

anrctl_sources += files(
  'report/chain.c', 'report/export.c', 'report/fetch.c', 'report/list.c', 'report/read.c',
  'report/show.c', 'report/stacks.c', 'report/system.c', 'report/timeline.c', 'report/trace.c',
  'terminal.c',
)
anrctl_sources += files(
  'doctor/doctor.c', 'doctor/daemon.c', 'doctor/kernel.c', 'doctor/setup.c', 'doctor/store.c',
)
if probe_has_stacks
  anrctl_sources += files('../../daemon/symbols/debug-files.c', 'report/symbolize.c')
else
  anrctl_sources += files('report/symbolize-none.c')
endif

anrctl_needs = [libanr_dep, protocol_dep, server_dep, dependency('libevdev'), libdw, libm]
anrctl = executable('anrctl', anrctl_sources,
  c_args: strict,
  dependencies: anrctl_needs,
  install: true,
  install_rpath: rpath,
)
