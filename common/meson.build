# Only the headers, without the library. libanr, protocol, dispatch, components and episode use
# this, so they can call the inline functions here but cannot link to the logging code.
base_dep = declare_dependency(include_directories: '.')

common_dep = declare_dependency(
  link_with: static_library('common', 'capabilities.c', 'log.c', 'text.c', 'textfile.c',
                            c_args: strict, dependencies: threads),
  dependencies: [base_dep, threads],
)
