unit_tests += {'symbols': [files('symbol-names.c'), symbols_dep]}
