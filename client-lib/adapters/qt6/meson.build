# The sources are in ../qt. Both plugins are called libqanr.so, so each needs its own build folder.
shared_module('qanr', kwargs: qt_plugins['qt6'])
