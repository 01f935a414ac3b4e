code_dep = declare_dependency(
  link_with: static_library('code',
    'arm.c', 'arm64.c', 'exidx.c', 'frame-layout.c', 'instruction.c', 'paths.c', 'thumb.c', 'x86.c',
    c_args: strict,
    dependencies: base_dep,
  ),
  include_directories: '.',
  dependencies: base_dep,
)
