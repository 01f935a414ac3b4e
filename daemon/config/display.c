/*
 * Reads the display's size from sysfs. It opens no DRM device, because that could make anrd the DRM
 * master and lock out the app.
 */
#include "display.h"

#include <glob.h>
#include <limits.h>
#include <string.h>

#include "cleanup.h"
#include "macros.h"

/* Takes the two numbers from a first line such as "800x480", "U:800x480p-0" or "800,480". */
static bool read_size(const char *path, uint32_t *width, uint32_t *height)
{
	AUTO_FCLOSE FILE *file = fopen(path, "re");
	char line[64], *end;

	if (!file || !fgets(line, sizeof(line), file))
		return false;

	const unsigned long across = strtoul(line + strcspn(line, "0123456789"), &end, 10);
	const unsigned long down = *end ? strtoul(end + 1, NULL, 10) : 0;
	if (across == 0 || down == 0 || across > UINT16_MAX || down > UINT16_MAX)
		return false;
	*width = (uint32_t)across;
	*height = (uint32_t)down;
	return true;
}

bool display_detect(const char *class_dir, uint32_t *width, uint32_t *height)
{
	/* A DRM connector lists its preferred mode first, and no mode if it has no display. */
	static const char *const patterns[] = {
		"drm/card*-*/modes",
		"graphics/fb*/modes",
		"graphics/fb*/virtual_size",
	};
	bool found = false;

	*width = 1920;
	*height = 1080;
	for (size_t i = 0; i < ARRAY_LENGTH(patterns) && !found; i++) {
		char pattern[PATH_MAX];
		glob_t paths;

		snprintf(pattern, sizeof(pattern), "%s/%s", class_dir, patterns[i]);
		if (glob(pattern, 0, NULL, &paths) != 0)
			continue;
		for (size_t n = 0; n < paths.gl_pathc && !found; n++)
			found = !strstr(paths.gl_pathv[n], "-Writeback-") &&
				read_size(paths.gl_pathv[n], width, height);
		globfree(&paths);
	}
	return found;
}
