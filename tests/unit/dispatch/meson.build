unit_tests += {
  'dispatch': [
    files('android.c', 'ghosts.c', 'hit-map.c', 'keys.c', 'property.c', 'rig.c', 'rule.c',
          'targeting.c'),
    dispatch_dep,
  ],
}
