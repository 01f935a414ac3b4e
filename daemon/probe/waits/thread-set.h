/* The processes and threads of a hang at its ANR: the app's, and those of its wait chain. */
#pragma once

#include "stacks/stacks.h"

struct scene {
	struct evidence *evidence;
	pid_t daemon;
	const char *closed; /* if not NULL, why no process's memory is to be touched */
	struct {
		pid_t pid; /* or 0 */
		char name[EVIDENCE_NAME_SIZE];
		uint64_t asked_at;
	} provider; /* one that has yet to take the app's request, which only the daemon knows */
	struct subject subjects[2 * EVIDENCE_MAX_LINKS]; /* the app first */
	size_t subject_count;
	struct look looks[EVIDENCE_MAX_THREADS]; /* one for each of evidence->threads */
	size_t stacked;                          /* how many of those have their stack */
};

/* Opens it on first use. NULL if it is gone, or there is no room. */
struct subject *scene_get_subject(struct scene *scene, pid_t pid);

/* Looks at it on first use. NULL if it is gone, or there is no room. */
struct thread *scene_get_thread(struct scene *scene, pid_t pid, pid_t tid);

/* From the request on, a UI thread that waits for anrd is waiting for the provider. */
void scene_apply_provider(const struct scene *scene, struct thread *ui_thread, uint64_t time);

void scene_add_app_threads(struct scene *scene);

/* Of the threads that have none yet. ui_memo is for the first of all. */
void scene_take_stacks(struct scene *scene, struct stack_memo *ui_memo, uint64_t patience);

/* Makes evidence->chain, from the first thread and a wait that it is in, or was. */
void scene_follow_chain(struct scene *scene, const struct wait *wait, bool current);
