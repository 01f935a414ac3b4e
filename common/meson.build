# The headers that need no code: all that libanr and the clockless core may take from here.
base_dep = declare_dependency(include_directories: '.')

common_dep = declare_dependency(
  link_with: static_library('common', 'capabilities.c', 'log.c', 'text.c', 'textfile.c',
                            c_args: strict, dependencies: threads),
  dependencies: [base_dep, threads],
)
