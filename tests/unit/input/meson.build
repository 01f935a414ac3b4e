# The input tests: one program for each file, linked with the helpers in rig.c.
rig_dep = declare_dependency(
  link_with: static_library('input-rig', 'rig.c', dependencies: [unit_dep, input_dep, input_deps]),
  include_directories: '.',
  dependencies: input_dep,
)

foreach path : [
  'hub', 'keymap', 'device-settings',
  'direct/keys', 'direct/pairing', 'direct/touch', 'replay/replay',
]
  unit_tests += {'input-' + path.split('/')[-1]: [files(path + '.c'), rig_dep]}
endforeach
