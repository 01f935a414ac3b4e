unit_tests += {
  'store': [files('../scratch.c', 'store.c'), report_dep],
  'classify': [files('classify.c'), report_dep],
}
