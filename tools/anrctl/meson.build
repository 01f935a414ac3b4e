anrctl_sources = files(
  'components.c', 'events.c', 'inject.c', 'main.c', 'monitor.c', 'output.c', 'query.c', 'remedy.c',
  'status.c', 'table.c',
)

anrctl_sources += files(
  'report/report-chain.c', 'report/report-export.c', 'report/report-fetch.c', 'report/report-list.c', 'report/report-read.c',
  'report/report-show.c', 'report/report-stacks.c', 'report/report-system.c', 'report/report-timeline.c', 'report/report-trace.c',
  'terminal.c',
)
anrctl_sources += files(
  'doctor/doctor.c', 'doctor/doctor-daemon.c', 'doctor/doctor-kernel.c', 'doctor/doctor-setup.c', 'doctor/doctor-store.c',
)
if probe_has_stacks
  anrctl_sources += files('../../daemon/symbols/debug-files.c', 'report/report-symbols.c')
else
  anrctl_sources += files('report/report-symbols-none.c')
endif

anrctl_needs = [libanr_dep, protocol_dep, server_dep, dependency('libevdev'), libdw, libm]
anrctl = executable('anrctl', anrctl_sources,
  c_args: strict,
  dependencies: anrctl_needs,
  install: true,
  install_rpath: rpath,
)
