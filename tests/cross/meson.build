# The app that test_cross.py runs for each architecture.
executable('client', 'client.c', dependencies: libanr_dep)

if with_daemon and libdw.found()
  executable('frame-check', 'frame-check.c', dependencies: [code_dep, libdw, libraries['libelf']])
endif
