unit_tests += {'code': [files('exidx.c', 'frame-layout.c', 'instruction.c'), code_dep]}
