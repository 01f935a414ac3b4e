# bash-completion loads the file that is named after the command, so install one copy for each.
install_data('anrd.sh', 'anrd.sh', rename: ['anrctl', 'anrd'],
             install_dir: get_option('datadir') / 'bash-completion/completions')
