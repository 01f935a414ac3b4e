unit_tests += {
  'components': [files('broadcasts.c', 'providers.c', 'services.c', 'stage.c'), components_dep],
}
