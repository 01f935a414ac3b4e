# The app that test_cross.py runs for each architecture.
executable('client', 'client.c', dependencies: libanr_dep)
