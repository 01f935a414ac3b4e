unit_tests += {'symbols': [files('symbol-names.c'), [probe_dep, report_dep]]}
