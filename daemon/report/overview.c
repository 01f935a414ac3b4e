/* Loads every stored report, and copies the members that a listing needs. */
#include "overview.h"

#include "cleanup.h"
#include "jsonx.h"
#include "store.h"

static json_t *copy_key_members(const json_t *report)
{
	static const char *const members[] = {
		"id",      "time",    "unix_time", "app",       "pid",     "kind",    "cause",
		"culprit", "summary", "signature", "waited_ms", "outcome", "repeats", "brief",
	};
	json_t *copy = json_object();

	for (size_t i = 0; i < ARRAY_LENGTH(members); i++)
		json_object_set(copy, members[i], json_object_get(report, members[i]));
	return copy;
}

int overview_add(json_t *object, const struct store_dirs *dirs, struct error *error)
{
	json_auto_t *reports = json_array(), *damaged = json_array();
	AUTO_FREE struct store_entry *entries = NULL;
	size_t count;

	int result = store_list_all(dirs, &entries, &count, error);
	if (result < 0)
		return result;
	while (result == 0 && count-- > 0) {
		json_auto_t *report = NULL;
		const int loaded =
			store_load(entries[count].dir, entries[count].id, &report, error);

		/* -ENOENT is not damage: a writer has just removed that report to make room. */
		if (loaded == 0)
			result = json_array_append_new(reports, copy_key_members(report));
		else if (loaded != -ENOENT)
			result = json_array_append_new(
				damaged, json_pack("{ss so}", "id", entries[count].id, "error",
						   jsonx_text(error->message)));
	}
	if (result < 0 || json_object_set(object, "reports", reports) < 0 ||
	    json_object_set(object, "damaged", damaged) < 0)
		return error_set(error, -ENOMEM, "%s: out of memory", dirs->state);
	return 0;
}
