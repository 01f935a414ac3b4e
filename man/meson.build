if get_option('man').disabled()
  left_out += {'man': 'disabled'}
  subdir_done()
endif
scdoc = find_program('scdoc', required: false, native: true)
left_out += {'man': scdoc.found() ? '' : 'there is no program scdoc'}
if not scdoc.found()
  subdir_done()
endif

pages = ['libanr.3']
if with_daemon
  pages += ['anrctl.1', 'anrd.conf.5', 'anrd.8'] + (have_dialog ? ['anr-dialog.1'] : [])
  install_subdir('../docs', strip_directory: true,
                 install_dir: get_option('datadir') / 'doc' / meson.project_name())
endif

foreach page : pages
  custom_target(page, input: page + '.scd', output: page, command: scdoc, feed: true, capture: true,
                install: true, install_dir: get_option('mandir') / 'man' + page.split('.')[-1])
endforeach
