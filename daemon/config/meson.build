# The configuration library, and the sample anrd.conf.
config_dep = declare_dependency(
  link_with: static_library('config',
    'config.c', 'display.c', 'load.c', 'print.c', 'schema.c', 'spelling.c', 'syntax.c',
    'value-command.c', 'value-component.c', 'value-input.c', 'value-number.c', 'value-word.c',
    c_args: strict,
    dependencies: [common_dep, dependency('libevdev'), libm],
  ),
  include_directories: '.',
  dependencies: common_dep,
)

install_data('anrd.conf', install_dir: get_option('datadir') / 'doc' / meson.project_name())
