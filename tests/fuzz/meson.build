# The libFuzzer targets. scripts/fuzz.sh builds and runs them.
fuzz_dep = declare_dependency(
  sources: files('fuzz.c'),
  link_args: '-Wl,--wrap=clock_gettime',
  dependencies: common_dep,
)
whole_daemon_dep = declare_dependency(
  sources: files('daemon.c'),
  link_args: '-Wl,--wrap=' + ',--wrap='.join([
    'access_identify', 'fork', 'getgrnam', 'hub_start', 'keymap_create', 'loop_wait',
    'socketpair',
  ]),
  dependencies: server_dep,
)
libanr_inside_dep = declare_dependency(
  sources: libanr_sources,
  include_directories: '../../client-lib',
  link_args: '-Wl,--wrap=timerfd_settime',
  dependencies: protocol_dep,
)
anrctl_inside_dep = declare_dependency(
  sources: anrctl_sources,
  include_directories: '../../tools/anrctl',
  compile_args: '-Dmain=anrctl_main',
  dependencies: anrctl_needs,
)

fuzz_targets = {
  'config': config_dep,
  'control': whole_daemon_dep,
  'libanr': libanr_inside_dep,
  'procfs': probe_dep,
  'recording': [input_dep, input_deps],
  'report': anrctl_inside_dep,
  'status': [whole_daemon_dep, libanr_dep],
}

# Without the fuzzer flag, the targets are static libraries that are not built by default. That puts
# them in compile_commands.json, for clang-tidy.
fuzzing = '-fsanitize=fuzzer-no-link' in get_option('c_args')
fuzzers = []
foreach name, needs : fuzz_targets
  fuzzers += build_target('fuzz-' + name, name + '.c',
    target_type: fuzzing ? 'executable' : 'static_library',
    link_args: '-fsanitize=fuzzer',
    dependencies: [fuzz_dep, needs],
    build_by_default: false,
  )
endforeach
alias_target('fuzzers', fuzzers)
