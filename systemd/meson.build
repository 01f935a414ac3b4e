if not libsystemd.found()
  subdir_done()
endif

# systemd looks for units under lib, even where libdir is lib64 or a multiarch folder.
unit_dir = 'lib/systemd/system'
paths = {'bindir': get_option('prefix') / get_option('bindir')}

configure_file(input: 'anrd.service.in', output: '@BASENAME@', configuration: paths,
               install_dir: unit_dir)
if have_dialog
  configure_file(input: 'anr-dialog.service.in', output: '@BASENAME@', configuration: paths,
                 install_dir: unit_dir)
endif
install_data('anrd.socket', install_dir: unit_dir)
install_data('anrd.sysusers', rename: 'anrd.conf', install_dir: 'lib/sysusers.d')
install_data('anrd.catalog', install_dir: 'lib/systemd/catalog')
