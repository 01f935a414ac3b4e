# The apps that the VM tests run in the guest.
if have_dialog
  executable('cafe', 'cafe.c', dependencies: [dialog_dep, threads])
endif
executable('evdev-reader', 'evdev-reader.c', dependencies: threads)
