unit_tests += {'code': [files('exidx.c', 'frame-layout.c', 'instruction.c', 'leaf.c'), code_dep]}
