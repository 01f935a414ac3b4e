unit_tests += {'protocol': [files('protocol.c'), protocol_dep]}
