# Builds the zoo (see zoo.h) in several ways, and the no-* wrappers of without.c.
zoo_sources = files('locks.c', 'old-frames.c', 'side-effects.c', 'waits.c', 'work.c', 'zoo.c')
zoo_needs = [libanr_dep, threads]

if add_languages('cpp', required: false, native: false)
  zoo_sources += files('cxx.cpp')
endif

zoo_glib = dependency('glib-2.0', required: false)
if zoo_glib.found()
  zoo_sources += files('glib.c')
  zoo_needs += zoo_glib
endif

# Two builds as apps are shipped, and one as they are debugged. These options override the build's
# own. Each entry is [meson options, link arguments].
zoo_builds = {
  'zoo': [['optimization=2', 'debug=true'], []],
  'zoo-stripped': [['optimization=2', 'debug=false'], ['-s']],
  'zoo-unoptimised': [['optimization=0', 'debug=true'], []],
}
foreach name, how : zoo_builds
  executable(name, zoo_sources,
    dependencies: zoo_needs,
    override_options: how[0] + ['b_coverage=false'],
    link_args: how[1],
  )
endforeach

# Further builds for tests/arm, which asks for them by name. Each entry is the compiler's arguments.
zoo_arm_builds = {'zoo-no-debug': []}
if host_machine.cpu_family() == 'arm'
  zoo_arm_builds += {'zoo-marm': ['-marm']}
elif host_machine.cpu_family() == 'aarch64'
  zoo_arm_builds += {'zoo-signed': ['-mbranch-protection=standard']}
endif
foreach name, arguments : zoo_arm_builds
  executable(name, zoo_sources,
    dependencies: zoo_needs,
    override_options: ['optimization=2', 'debug=false'],
    c_args: arguments,
    cpp_args: arguments,
    build_by_default: false,
  )
endforeach

foreach name, call : {
  'perf': 'perf_event_open', 'pidfd': 'pidfd_open', 'getfd': 'pidfd_getfd',
  'readv': 'process_vm_readv', 'socket': 'socket',
}
  executable('no-' + name, 'without.c',
    c_args: '-DCALL=SYS_' + call,
    override_options: ['b_sanitize=none'],
  )
endforeach
