unit_tests += {
  'components': [files('broadcasts.c', 'providers.c', 'services.c', 'rig.c'), components_dep],
}
