/*
 * Fuzzes the configuration parser. A file must either be refused with a printable message, or load.
 * If it loads, printing it, loading the printout and printing again must give the same text.
 */
#include <string.h>

#include "cleanup.h"
#include "config.h"
#include "fuzz.h"

/* Returns the printed configuration, for the caller to free, or NULL if the file is refused. */
static char *load_and_print(const void *data, size_t size, struct error *error)
{
	struct config *config;
	char *text;

	if (config_load(fuzz_write_file("anrd.conf", data, size), true, &config, error) < 0)
		return NULL;

	FILE *out = open_memstream(&text, &size);
	config_print(config, out);
	fclose(out);
	config_destroy(config);
	return text;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct error error = { "" };

	fuzz_begin();

	AUTO_FREE char *first = load_and_print(data, size, &error);
	if (first) {
		AUTO_FREE char *second = load_and_print(first, strlen(first), &error);

		if (!second)
			fuzz_fail(__FILE__, __LINE__, error.message);
		REQUIRE(strcmp(first, second) == 0);
	} else {
		REQUIRE(error.message[0] && fuzz_is_text(error.message));
	}
	fuzz_end();
	return 0;
}
