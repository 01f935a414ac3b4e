# The helper programs of the end-to-end tests.
executable('puppet', 'puppet.c', 'puppet-commands.c', dependencies: [libanr_dep, base_dep, jansson])
# allocations.so runs before a sanitizer's runtime has started, so it is built without one. It needs
# optimisation for its tail calls: LeakSanitizer ignores the dynamic loader's allocations only if
# the loader is the direct caller of malloc().
shared_module('allocations', 'allocations.c',
  name_prefix: '',
  override_options: ['b_sanitize=none', 'optimization=2'],
  dependencies: [threads, cc.find_library('dl', required: false)],
)
executable('old-kernel', 'old-kernel.c', override_options: ['b_sanitize=none'])
subdir('toolkits')
