symbols_sources = files('symbol-names.c')
symbols_needs = [code_dep, report_dep, cc.find_library('dl', required: false)]
if have_stacks
  symbols_sources += files('build-id.c', 'debug-files.c', 'module-tables.c', 'symbols.c')
  symbols_needs += [libdw, dependency('libelf')]
endif

symbols_dep = declare_dependency(
  link_with: static_library('symbols', symbols_sources,
                            c_args: strict, dependencies: symbols_needs),
  include_directories: '.',
  dependencies: symbols_needs,
)
