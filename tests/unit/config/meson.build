# The configuration tests, which form one program.
unit_tests += {
  'config': [files('errors.c', 'files.c', 'forms.c', 'support.c', 'values.c'), config_dep],
}
