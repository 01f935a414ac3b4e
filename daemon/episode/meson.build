episode_lib = static_library('episode', 'episode.c', 'paused-time.c', 'action.c',
  c_args: strict,
  dependencies: base_dep,
)
episode_dep = declare_dependency(
  link_with: episode_lib,
  include_directories: '.',
  dependencies: base_dep,
)
