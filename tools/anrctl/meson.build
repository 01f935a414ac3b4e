anrctl_sources = files(
  'components.c', 'events.c', 'inject.c', 'main.c', 'monitor.c', 'output.c', 'query.c', 'status.c',
  'table.c', 'terminal.c', 'wait-close.c',
  'doctor/daemon.c', 'doctor/doctor.c', 'doctor/kernel.c', 'doctor/namespace.c', 'doctor/setup.c',
  'doctor/stacks.c', 'doctor/store.c', 'doctor/test-hang.c',
  'report/chain.c', 'report/export.c', 'report/fetch.c', 'report/list.c', 'report/read.c',
  'report/show.c', 'report/stacks.c', 'report/system.c', 'report/timeline.c', 'report/trace.c',
  have_stacks ? 'report/symbolize.c' : 'report/symbolize-none.c',
)

anrctl_needs = [
  config_dep, keymap_dep, libanr_dep, probe_dep, proc_dep, protocol_dep, report_dep, symbols_dep,
  dependency('libevdev'), libm, threads,
]
anrctl = executable('anrctl', anrctl_sources,
  c_args: strict,
  dependencies: anrctl_needs,
  install: true,
  install_rpath: rpath,
)
