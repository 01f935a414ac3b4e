/* Implements the configuration tests' helpers. Each test works in its own temporary folder. */
#include "support.h"

#include <ftw.h>
#include <sys/stat.h>

static char folder[] = "/tmp/anrd-config-XXXXXX";

static int remove_entry(const char *path, const struct stat *status UNUSED, int type UNUSED,
			struct FTW *walk UNUSED)
{
	return remove(path);
}

static void remove_folder(void)
{
	nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

static void enter_folder(void)
{
	static bool entered;

	if (entered)
		return;
	entered = true;
	ck_assert_ptr_nonnull(mkdtemp(folder));
	ck_assert_int_eq(atexit(remove_folder), 0);
	ck_assert_int_eq(chdir(folder), 0);
	ck_assert_int_eq(mkdir("anrd.conf.d", 0700), 0);
}

void write_bytes(const char *path, const void *data, size_t size)
{
	enter_folder();

	AUTO_FCLOSE FILE *file = fopen(path, "w");
	ck_assert_ptr_nonnull(file);
	ck_assert_uint_eq(fwrite(data, 1, size, file), size);
}

void write_text(const char *path, const char *text)
{
	write_bytes(path, text, strlen(text));
}

static struct config *load(const char *text, struct error *error)
{
	struct config *config = NULL;

	enter_folder();
	if (text)
		write_text("anrd.conf", text);

	const int result = config_load("anrd.conf", false, &config, error);
	ck_assert((result == 0) == (config != NULL));
	return config;
}

struct config *load_good(const char *text)
{
	struct error error;
	struct config *config = load(text, &error);

	ck_assert_msg(config, "%s", error.message);
	return config;
}

const char *load_bad(const char *text)
{
	static struct error error;

	ck_assert_ptr_null(load(text, &error));
	return error.message;
}

char *printed(const struct config *config)
{
	char *text = NULL;
	size_t size = 0;
	FILE *out = open_memstream(&text, &size);

	ck_assert_ptr_nonnull(out);
	config_print(config, out);
	ck_assert_int_eq(fclose(out), 0);
	return text;
}
