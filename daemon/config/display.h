#pragma once

#include <stdbool.h>
#include <stdint.h>

/* What DRM or fbdev reports under class_dir (/sys/class), or else 1920x1080 and false. */
bool display_detect(const char *class_dir, uint32_t *width, uint32_t *height);
