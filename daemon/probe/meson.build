probe_sources = files(
  # The daemon's handle, the probe process, and its jobs.
  'clerk.c', 'hook.c', 'investigator.c', 'message.c', 'probe.c', 'supervisor.c', 'worker.c',
  # What /proc tells.
  'waits/calls.c', 'waits/chain.c', 'waits/look.c', 'waits/peers.c', 'proc/process.c', 'proc/procfs.c', 'waits/scene.c', 'proc/subject.c',
  'proc/suspension.c', 'proc/system.c', 'proc/tasks.c', 'waits/wait-fd.c', 'waits/wait-futex.c',
  # Stacks.
  '../symbols/names.c',
)

probe_has_stacks = libdw.found() and host_machine.cpu_family() in ['x86_64', 'aarch64', 'arm']
if probe_has_stacks
  probe_sources += files(
    'stacks/arch.c', '../symbols/module-tables.c', 'stacks/pause.c', 'stacks/peek.c', 'stacks/places.c', 'stacks/space.c', 'stacks/stacks.c',
    '../symbols/symbols.c', 'stacks/unwind.c',
  )
else
  probe_sources += files('stacks/stacks-none.c')
endif

symbols_headers = declare_dependency(include_directories: '../symbols')
probe_needs = [symbols_headers, report_dep, protocol_dep, libdw, cc.find_library('dl', required: false)]
if libdw.found()
  probe_needs += dependency('libelf')
endif

probe_sources += files('unit.c')
probe_needs += libsystemd

probe_sources += files(
  '../watch/worker/lookout.c', '../watch/worker/lookout-link.c', '../watch/worker/lookout-match.c', '../watch/worker/lookout-scan.c', '../watch/worker/lookout-signs.c', '../watch/worker/lookout-tap.c',
)
probe_needs += watch_dep

probe_dep = declare_dependency(
  link_with: static_library('probe', probe_sources, c_args: strict, dependencies: probe_needs),
  include_directories: '.',
  dependencies: [common_dep, jansson, symbols_headers, watch_dep],
)
