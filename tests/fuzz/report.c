/* Fuzzes the loading of a stored report, and anrctl's list, show and export of it. */
#include <jansson.h>
#include <string.h>
#include <sys/stat.h>

#include "cleanup.h"
#include "fuzz.h"
#include "macros.h"

enum {
	MAX_WORDS = 6
};

int anrctl_main(int argc, char **argv);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);

/*
 * Runs anrctl in this process, and returns its exit status. Aborts if it prints a control character
 * or invalid UTF-8.
 */
static int anrctl(const char *verb, const char *flag)
{
	char *words[MAX_WORDS] = { "anrctl", (char *)verb, "--state-dir",
				   (char *)fuzz_path("state"), (char *)flag };
	FILE *const real_out = stdout, *const real_error = stderr;
	AUTO_FREE char *text = NULL;
	size_t size;

	stdout = stderr = open_memstream(&text, &size);

	const int status = anrctl_main(flag ? 5 : 4, words);
	fclose(stdout);
	stdout = real_out;
	stderr = real_error;
	REQUIRE(strlen(text) == size && fuzz_is_text(text));
	return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	setenv("COLUMNS", "60", true);
	setenv("LC_ALL", "C.UTF-8", true);
	mkdir(fuzz_path("state"), 0700);
	fuzz_write_file("state/1-0123456789abcdef.json", data, size);

	fuzz_begin();
	REQUIRE(anrctl("list", NULL) == 0);
	if (anrctl("show", NULL) == 0) {
		REQUIRE(anrctl("show", "--json") == 0);
		REQUIRE(anrctl("export", NULL) == 0);
		anrctl("export", "--folded");
	}
	fuzz_end();
	return 0;
}

static json_t *make_value(const json_t *old, unsigned *seed)
{
	static const char *const extremes[] = {
		"null",
		"true",
		"0",
		"1",
		"-1",
		"1e308",
		"\"\"",
		"[]",
		"{}",
		"[{}]",
		"2147483648",
		"9223372036854775807",
		"-9223372036854775808",
		"\"\\u001b[2J\\n\\u202e\"",
	};
	uint8_t text[1024] = { 0 };

	if (json_is_string(old) && rand_r(seed) % 2) {
		const size_t size = MIN(json_string_length(old), sizeof(text));

		memcpy(text, json_string_value(old), size);
		return json_stringn((char *)text, LLVMFuzzerMutate(text, size, sizeof(text)));
	}
	if (json_is_integer(old) && rand_r(seed) % 2)
		return json_integer(rand_r(seed) % 10000 >> rand_r(seed) % 12);
	return json_loads(extremes[rand_r(seed) % ARRAY_LENGTH(extremes)], JSON_DECODE_ANY, NULL);
}

/* Replaces, removes or duplicates one randomly chosen value, at any depth under parent. */
static void change_value(json_t *parent, unsigned *seed)
{
	for (json_t *child;; parent = child) {
		const size_t count = json_array_size(parent) + json_object_size(parent);
		const size_t index = count ? rand_r(seed) % count : 0;
		void *member = json_object_iter(parent);

		for (size_t i = 0; member && i < index; i++)
			member = json_object_iter_next(parent, member);
		child = member ? json_object_iter_value(member) : json_array_get(parent, index);
		if (json_array_size(child) + json_object_size(child) > 0 && rand_r(seed) % 4)
			continue;

		if (member)
			json_object_iter_set_new(parent, member, make_value(child, seed));
		else if (rand_r(seed) % 2)
			json_array_append_new(parent, json_deep_copy(child));
		else if (rand_r(seed) % 2)
			json_array_remove(parent, index);
		else
			json_array_set_new(parent, index, make_value(child, seed));
		return;
	}
}

/*
 * Most byte mutations only make the input invalid JSON. So 3 times in 4, parse the input and change
 * one value.
 */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed)
{
	json_auto_t *report = json_loadb((const char *)data, size, 0, NULL);

	if (!report || rand_r(&seed) % 4 == 0)
		return LLVMFuzzerMutate(data, size, max_size);
	change_value(report, &seed);
	size = json_dumpb(report, (char *)data, max_size, JSON_COMPACT);
	return MIN(size, max_size);
}
