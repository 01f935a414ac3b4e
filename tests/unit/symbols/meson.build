unit_tests += {'symbols': [files('names.c'), [probe_dep, report_dep]]}
