if have_dialog
  unit_tests += {'dialog': [files('../anr-dialog/choice.c', '../anr-dialog/overlay.c', '../anr-dialog/view.c'), dialog_dep]}
endif
