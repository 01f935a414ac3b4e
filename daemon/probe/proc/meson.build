# A library of its own, because anrctl doctor reads /proc in the same way.
proc_dep = declare_dependency(
  link_with: static_library('proc',
    'abi.c', 'kernel-log.c', 'kernel-support.c', 'process.c', 'procfs.c', 'suspension.c',
    'system.c', 'target.c', 'tasklog-reader.c', 'unix-diag.c',
    c_args: strict,
    dependencies: [protocol_dep, report_dep],
  ),
  include_directories: '.',
  dependencies: common_dep,
)
