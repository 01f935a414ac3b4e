project('anrd', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')

add_project_arguments(
  '-D_GNU_SOURCE',
  # Safe beside libraries with a 32-bit time_t: none of their calls that we make passes one.
  '-D_TIME_BITS=64',
  '-DANRD_VERSION="@0@"'.format(meson.project_version()),
  '-fvisibility=hidden',
  language: 'c',
)

# Every target but the tests takes these.
strict = cc.get_supported_arguments(
  '-Wcast-qual', '-Wconversion', '-Wformat=2', '-Wimplicit-fallthrough', '-Wmissing-prototypes',
  '-Wpointer-arith', '-Wshadow', '-Wstrict-prototypes', '-Wundef', '-Wvla', '-Wwrite-strings',
)

# musl's headers mix signed and unsigned, as in ioctl()'s request and in FD_ISSET().
if cc.get_define('__GLIBC__', prefix: '#include <features.h>') == ''
  strict += '-Wno-sign-conversion'
endif
threads = dependency('threads')
libm = cc.find_library('m', required: false)
with_daemon = get_option('daemon')

# For each feature option: why its part is left out, or '' if it is built.
left_out = {}
# For an option whose part is built: what it lacks.
remarks = {}
subdir('features')

if with_daemon
  jansson = dependency('jansson', version: '>= 2.12')
  libsystemd = libraries['libsystemd']
  libdw = libraries['libdw']
  have_stacks = libdw.found() and host_machine.cpu_family() in ['x86_64', 'aarch64', 'arm']
  if libdw.found() and not have_stacks
    remarks += {'libdw': 'but reports have no stacks on ' + host_machine.cpu_family()}
  endif
  add_project_arguments(
    '-DHAVE_STACKS=@0@'.format(have_stacks.to_int()),
    '-DHAVE_SYSTEMD=@0@'.format(libsystemd.found().to_int()),
    '-DHAVE_LIBDW=@0@'.format(libdw.found().to_int()),
    language: 'c',
  )
endif

# So that the programs find libanr under a prefix where the loader does not look.
rpath = get_option('prefix') == '/usr' ? '' : get_option('prefix') / get_option('libdir')

# Each folder is a library that sees the headers of its declared dependencies and no others.
subdir('common')
subdir('protocol')
subdir('client-lib')
subdir('client-lib/adapters')
subdir('daemon/code')
subdir('daemon/dispatch')
subdir('daemon/components')
subdir('daemon/episode')
if with_daemon
  subdir('daemon/config')
  subdir('daemon/input')
  subdir('daemon/watch')
  subdir('daemon/report')
  subdir('daemon/symbols')
  subdir('daemon/probe')
  subdir('daemon/server')
  subdir('tools/anrctl')
  subdir('tools/anr-dialog')
  subdir('tools/completion')
  subdir('systemd')
endif
subdir('man')

if get_option('examples')
  subdir('examples')
endif

check = libraries['check']
if check.found()
  subdir('tests')
  # Tests use these programs too. piped.c wraps stat() by the name that it has on 64 bits.
  if with_daemon and cc.sizeof('long') == 8
    subdir('bench')
  endif
endif

foreach option, reason : left_out
  if reason != '' and get_option(option).enabled()
    error('The option @0@ is enabled, but @1@.'.format(option, reason))
  endif
  built = option in remarks ? 'built, ' + remarks[option] : 'built'
  summary(option, reason == '' ? built : 'left out: ' + reason, section: 'Optional parts')
endforeach
