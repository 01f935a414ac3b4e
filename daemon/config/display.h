/* Detects the display's size, for "size = auto". */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/*
 * Gets the size that DRM or fbdev reports under class_dir, which is normally /sys/class. If
 * neither reports a size, it sets 1920x1080 and returns false.
 */
bool display_detect(const char *class_dir, uint32_t *width, uint32_t *height);
