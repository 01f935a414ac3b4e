# test_frames.py runs this on the host. scripts/arm.sh names the programs for the guests.
if libdw.found()
  executable('frame-check', 'frame-check.c', dependencies: [code_dep, libdw, libraries['libelf']])
endif
