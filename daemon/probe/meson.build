probe_sources = files(
  # The daemon's handle, the probe process, and its jobs.
  'job-store.c', 'job-on-report.c', 'job-sample.c', 'message.c', 'probe.c', 'supervisor.c', 'worker.c',
  # What /proc tells.
  'waits/syscalls.c', 'waits/chain.c', 'waits/thread-state.c', 'waits/wait-peer.c', 'proc/process.c', 'proc/procfs.c', 'waits/thread-set.c', 'proc/target.c',
  'proc/suspension.c', 'proc/system.c', 'proc/tasklog-reader.c', 'waits/wait-fd.c', 'waits/wait-futex.c',
  # Stacks.
  '../symbols/symbol-names.c',
)

probe_has_stacks = libdw.found() and host_machine.cpu_family() in ['x86_64', 'aarch64', 'arm']
if probe_has_stacks
  probe_sources += files(
    'stacks/arch.c', '../symbols/module-tables.c', 'stacks/capture-ptrace.c', 'stacks/capture-perf.c', 'stacks/frame-cache.c', 'stacks/modules.c', 'stacks/stacks.c',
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

probe_sources += files('job-unit.c')
probe_needs += libsystemd

probe_sources += files(
  '../watch/worker/watcher.c', '../watch/worker/watcher-link.c', '../watch/worker/match.c', '../watch/worker/scan.c', '../watch/worker/read-counters.c', '../watch/worker/device-queue.c',
)
probe_needs += watch_dep

probe_dep = declare_dependency(
  link_with: static_library('probe', probe_sources, c_args: strict, dependencies: probe_needs),
  include_directories: '.',
  dependencies: [common_dep, jansson, symbols_headers, watch_dep],
)
