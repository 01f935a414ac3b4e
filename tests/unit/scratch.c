/* Creates and removes a test's temporary folder under /tmp, and writes and loads files in it. */
#include "scratch.h"

#include <ftw.h>
#include <limits.h>

#include "cleanup.h"
#include "store.h"
#include "unit.h"

static char folder[] = "/tmp/anrd-test-XXXXXX";

static int remove_entry(const char *path, UNUSED const struct stat *status, UNUSED int type,
			UNUSED struct FTW *walk)
{
	return remove(path);
}

static void remove_folder(void)
{
	nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_create(void)
{
	ck_assert_ptr_nonnull(mkdtemp(folder));
	atexit(remove_folder);
	return folder;
}

void scratch_write(const char *dir, const char *name, const char *text)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s", dir, name);

	AUTO_FCLOSE FILE *file = fopen(path, "w");
	ck_assert_ptr_nonnull(file);
	fputs(text, file);
}

json_t *scratch_load(const char *dir, const char *name)
{
	struct store_entry entry;
	struct error error;
	json_t *report = NULL;

	ck_assert_msg(store_find(dir, name, &entry, &error) == 0 &&
			      store_load(dir, entry.id, &report, &error) == 0,
		      "%s", error.message);
	return report;
}
