# Only the headers, without the library. libanr, protocol, dispatch, components and episode use
# this, so they can call the inline functions here but cannot link to the logging code.
base_dep = declare_dependency(include_directories: '.')

common_sources = files('log.c', 'text.c', 'textfile.c')
# It needs the kernel's headers, which a build of libanr alone does without.
if with_daemon
  common_sources += files('capabilities.c')
endif

common_dep = declare_dependency(
  link_with: static_library('common', common_sources, c_args: strict, dependencies: threads),
  dependencies: [base_dep, threads],
)
