unit_tests += {
  'store': [files('../scratch.c', 'store.c'), report_dep],
  'verdict': [files('verdict.c'), report_dep],
}
