# Finds the C libraries of the optional parts.
#
# pkg-config's word is not enough: it may name a library whose headers are not installed, or one for
# another CPU or C library. So each library must also link into a small program. Other ways to find
# a library, such as sdl2-config, are not used, because in a cross build they find the build
# machine's.

# For each option, its libraries: [pkg-config module, minimum version, header, function].
feature_needs = {
  'glib': [['glib-2.0', '2.36', 'glib-unix.h', 'g_source_add_unix_fd']],
  'sdl2': [['sdl2', '2.0.18', 'SDL.h', 'SDL_GetTicks64']],
  'tests': [['check', '0.11', 'check.h', 'srunner_create']],
}
if with_daemon
  feature_needs += {
    'systemd': [['libsystemd', '241', 'systemd/sd-bus.h', 'sd_bus_close_unref']],
    'libdw': [['libdw', '0', 'elfutils/libdwfl.h', 'dwfl_begin'],
              ['libelf', '0', 'libelf.h', 'elf_begin']],
    'dialog': [['freetype2', '0', 'freetype/freetype.h', 'FT_Init_FreeType'],
               ['fontconfig', '0', 'fontconfig/fontconfig.h', 'FcInit']],
  }
endif

# The dependency for each module. It counts as not found if its option's part is left out.
libraries = {}
not_found = dependency('', required: false)

foreach option, needs : feature_needs
  reason = get_option(option).disabled() ? 'disabled' : ''
  foreach need : needs
    if reason != ''
      break
    endif
    # As system headers, so that the project's strict warnings do not apply to them.
    found = dependency(need[0], method: 'pkg-config', include_type: 'system', required: false)
    # FreeType before 2.10.3 wants this header first.
    prefix = need[0] == 'freetype2' ? '#include <ft2build.h>\n' : ''
    program = prefix + '''#include <@0@>
      int main(void) { void (*volatile f)(void) = (void (*)(void))@1@; return !f; }'''
    if not found.found()
      reason = 'pkg-config does not find ' + need[0]
    elif found.version().version_compare('< ' + need[1])
      reason = '@0@ is @1@, and @2@ is needed'.format(need[0], found.version(), need[1])
    elif not cc.links(program.format(need[2], need[3]), dependencies: found, name: need[0])
      reason = 'a program that uses <@0@> and @1@ does not build'.format(need[2], need[0])
    endif
    libraries += {need[0]: found}
  endforeach

  if reason != ''
    foreach need : needs
      libraries += {need[0]: not_found}
    endforeach
  endif
  left_out += {option: reason}
endforeach
