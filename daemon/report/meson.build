report_sources = files(
  'evidence.c', 'jsonx.c', 'overview.c', 'profile.c', 'report.c', 'store-read.c',
  'store-write.c', 'summary.c', 'classify.c',
)

report_dep = declare_dependency(
  link_with: static_library('report', report_sources,
                            c_args: strict, dependencies: [common_dep, jansson]),
  include_directories: '.',
  dependencies: [common_dep, jansson],
)
