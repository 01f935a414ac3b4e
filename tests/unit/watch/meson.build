unit_tests += {'watch': [files('rig.c', 'read-detector.c', 'unread-rule.c'), [watch_dep]]}
