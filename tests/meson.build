subdir('unit')
subdir('cross')
if not with_daemon
  subdir_done()
endif

subdir('arm')
subdir('e2e')
subdir('vm')
subdir('zoo')
subdir('fuzz')
