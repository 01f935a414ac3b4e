freetype = libraries['freetype2']
fontconfig = libraries['fontconfig']
have_dialog = freetype.found() and fontconfig.found()
if not have_dialog
  subdir_done()
endif

dialog_dep = declare_dependency(
  link_with: static_library('dialog',
    'canvas.c', 'choice.c', 'font.c', 'framebuffer.c', 'layout.c', 'overlay.c', 'view.c',
    c_args: strict,
    dependencies: [common_dep, libanr_dep, freetype, fontconfig, libm],
  ),
  include_directories: '.',
  dependencies: [common_dep, libanr_dep],
)

executable('anr-dialog', 'dialog.c', 'main.c',
  c_args: strict,
  dependencies: dialog_dep,
  install: true,
  install_rpath: rpath,
)
