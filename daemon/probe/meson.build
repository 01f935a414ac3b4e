subdir('proc')

probe_sources = files(
  'examine.c', 'job-on-report.c', 'job-sample.c', 'job-store.c', 'job-unit.c', 'message.c',
  'probe.c', 'supervisor.c', 'worker.c',
  'waits/chain.c', 'waits/locks-glibc.c', 'waits/locks-musl.c',
  'waits/syscalls.c', 'waits/thread-set.c', 'waits/thread-state.c',
  'waits/unnumbered.c', 'waits/wait-fd.c', 'waits/wait-futex.c', 'waits/wait-peer.c',
)
if have_stacks
  probe_sources += files(
    'stacks/arch.c', 'stacks/capture-perf.c', 'stacks/capture-ptrace.c', 'stacks/frame-cache.c',
    'stacks/frames.c', 'stacks/functions.c', 'stacks/modules.c', 'stacks/restart-arm.c',
    'stacks/search-fp.c', 'stacks/search-link.c', 'stacks/stacks.c', 'stacks/step-cfi.c',
    'stacks/step-code.c', 'stacks/unwind.c',
  )
else
  probe_sources += files('stacks/stacks-none.c')
endif

probe_dep = declare_dependency(
  link_with: static_library('probe', probe_sources, watcher_sources,
    c_args: strict,
    dependencies: [libsystemd, proc_dep, protocol_dep, report_dep, symbols_dep, watch_dep],
  ),
  include_directories: '.',
  dependencies: [code_dep, common_dep, jansson, report_dep, watch_dep],
)
