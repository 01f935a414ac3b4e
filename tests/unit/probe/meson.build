unit_tests += {
  'probe': [files('probe.c', '../scratch.c'), [probe_dep, report_dep, protocol_dep]],
  'probe-waits': [files('waits/syscalls.c', 'waits/unnumbered.c'), [probe_dep, report_dep]],
  'probe-proc': [files('proc/procfs.c', 'proc/tasklog-reader.c'), [probe_dep, report_dep, protocol_dep]],
}
if have_stacks
  unit_tests += {'probe-stacks': [files('stacks/capture-ptrace.c'), [probe_dep, proc_dep, threads]]}
endif
