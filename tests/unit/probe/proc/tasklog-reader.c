/* Tests how a task log becomes a list of tasks, with valid and with random contents. */
#include "proc/tasklog-reader.h"

#include <string.h>

#include "nsec.h"
#include "unit.h"

static struct tasklog tasklog = { .version = TASKLOG_VERSION };
static struct tasks tasks;

TEST(entries_are_merged_sorted_and_cut_off_at_the_anr)
{
	tasklog.recent[0] = (struct tasklog_entry){ 2 * SEC, 3 * SEC, TASKLOG_TASK, 1, "slow" };
	tasklog.slow[0] = tasklog.recent[0];
	tasklog.recent[1] = (struct tasklog_entry){ 4 * SEC, 6 * SEC, TASKLOG_TASK, 1, "across" };
	tasklog.recent[2] = (struct tasklog_entry){ 6 * SEC, 7 * SEC, TASKLOG_TASK, 1, "later" };
	tasklog.open[0] = (struct tasklog_entry){ SEC, 0, TASKLOG_EVENT, 0, "key" };
	tasklog.recent_count = 3;
	tasklog.depth = 1;
	tasklog.unfinished = 3;
	tasklog_get_tasks(&tasklog, 5 * SEC, &tasks);

	ck_assert_uint_eq(tasks.count, 3);
	ck_assert(strcmp(tasks.items[0].name, "key") == 0 && tasks.items[0].open);
	ck_assert(strcmp(tasks.items[1].name, "slow") == 0 && !tasks.items[1].open);
	ck_assert(tasks.items[2].open && tasks.items[2].end == 5 * SEC);
	ck_assert(tasks.unfinished == 2 && tasks.complete_since == 0);
}

TEST_LOOP(a_log_of_random_bytes_gives_only_valid_tasks, 50)
{
	uint32_t *words = (uint32_t *)&tasklog, state = (uint32_t)_i + 1;

	/* Mostly small numbers, so that some entries are valid. */
	for (size_t i = 0; i < sizeof(tasklog) / sizeof(*words); i++) {
		state = state * 1664525 + 1013904223;
		words[i] = state >> 28 == 0 || i % 16 >= 6 ? state | 0x01010101 : state >> 30;
	}
	tasklog_get_tasks(&tasklog, 10 * SEC, &tasks);
	ck_assert_uint_gt(tasks.count, 0);
	for (size_t i = 0; i < tasks.count; i++) {
		const struct task *task = &tasks.items[i];

		ck_assert(task->begin <= task->end && task->end <= 10 * SEC);
		ck_assert_uint_le(strlen(task->name), TASKLOG_NAME_SIZE);
	}
}
