#include "thread-set.h"

#include "cleanup.h"
#include "clock.h"

#define RETRY_AFTER (300 * USEC)

enum {
	RETRIES = 6
};

struct subject *scene_get_subject(struct scene *scene, pid_t pid)
{
	for (size_t i = 0; i < scene->subject_count; i++)
		if (scene->subjects[i].pid == pid)
			return &scene->subjects[i];

	const int dir =
		scene->subject_count < ARRAY_LENGTH(scene->subjects) ? process_open(pid) : -1;
	if (dir < 0)
		return NULL;

	struct subject *subject = &scene->subjects[scene->subject_count++];
	subject_init(subject, pid, dir, scene->closed);
	subject->may_pause &= pid != scene->daemon && pid != getppid();
	return subject;
}

struct thread *scene_get_thread(struct scene *scene, pid_t pid, pid_t tid)
{
	struct evidence *evidence = scene->evidence;
	const struct subject *subject = scene_get_subject(scene, pid);
	const size_t count = evidence->thread_count;

	for (size_t i = 0; i < count; i++)
		if (evidence->threads[i].tid == tid)
			return &evidence->threads[i];
	if (!subject || count == EVIDENCE_MAX_THREADS ||
	    !look_take(subject, tid, NO_LOOP_HINT, &scene->looks[count], &evidence->threads[count]))
		return NULL;
	return &evidence->threads[evidence->thread_count++];
}

void scene_apply_provider(const struct scene *scene, struct thread *ui_thread, uint64_t time)
{
	struct wait *wait = &ui_thread->wait;

	if (!scene->provider.pid || !wait->for_anrd || time < scene->provider.asked_at)
		return;
	wait->type = WAIT_PROVIDER;
	snprintf(wait->object, sizeof(wait->object), "%s", scene->provider.name);
	ui_thread->activity = wait_kinds[WAIT_PROVIDER].activity;
}

void scene_add_app_threads(struct scene *scene)
{
	const struct subject *app = &scene->subjects[0];
	AUTO_CLOSEDIR DIR *tasks = folder_open(app->dir, "task");

	for (pid_t tid; (tid = folder_next_number(tasks)) >= 0;) {
		if (scene->evidence->thread_count == EVIDENCE_MAX_APP_THREADS) {
			evidence_note_missing(
				scene->evidence, "threads",
				"the app has more than 256, and the rest are left out");
			return;
		}
		scene_get_thread(scene, app->pid, tid);
	}
}

static void note_lack(struct evidence *evidence, const struct subject *subject)
{
	const char *lack = stacks_why_unsupported() ? stacks_why_unsupported() : subject->closed;
	char why[sizeof(evidence->missing[0].why)];

	if (!lack)
		return;
	snprintf(why, sizeof(why), "those of pid %d in the wait chain: %s", (int)subject->pid,
		 lack);
	evidence_note_missing(evidence, "stacks", subject->pid == evidence->pid ? lack : why);
}

/*
 * A thread with short waits may run at one step of taking its stack and sleep at the next. It is
 * caught in a later wait. Returns whether any is left.
 */
static bool retake_stacks(struct subject *subject, const struct stack_request *requests,
			  size_t count, uint64_t patience)
{
	bool left = false;

	for (const struct stack_request *request = requests; request < requests + count;
	     request++) {
		struct thread thread;
		struct look look;

		if (request->thread->stack.count > 0 ||
		    !look_take(subject, request->thread->tid, NO_LOOP_HINT, &look, &thread) ||
		    (thread.state != 'R' && thread.state != 'S'))
			continue;
		if (look.blocked)
			stacks_take(subject, &(struct stack_request){ &look, &thread, NULL }, 1,
				    patience);
		if (thread.stack.count > 0)
			request->thread->stack = thread.stack;
		else
			left = true;
	}
	return left;
}

static void take_stacks(struct subject *subject, const struct stack_request *requests, size_t count,
			uint64_t patience)
{
	const struct timespec pause = clock_timespec(RETRY_AFTER);

	stacks_take(subject, requests, count, patience);
	if (subject->closed || stacks_why_unsupported())
		return;
	for (int i = 0; i < RETRIES && retake_stacks(subject, requests, count, patience); i++)
		nanosleep(&pause, NULL);
}

void scene_take_stacks(struct scene *scene, struct stack_memo *ui_memo, uint64_t patience)
{
	struct evidence *evidence = scene->evidence;
	struct stack_request requests[EVIDENCE_MAX_THREADS];

	for (size_t i = 0; i < scene->subject_count; i++) {
		size_t count = 0;

		for (size_t j = scene->stacked; j < evidence->thread_count; j++)
			if (evidence->threads[j].pid == scene->subjects[i].pid)
				requests[count++] =
					(struct stack_request){ &scene->looks[j],
								&evidence->threads[j],
								j == 0 ? ui_memo : NULL };
		take_stacks(&scene->subjects[i], requests, count, patience);
		if (count > 0)
			note_lack(evidence, &scene->subjects[i]);
	}
	scene->stacked = evidence->thread_count;
	for (size_t i = 0; i < evidence->chain.count; i++) {
		struct chain_link *link = &evidence->chain.links[i];

		if (link->wait.type == WAIT_FUTEX && link->wait.key == link->thread->wait.key)
			link->wait.type = link->thread->wait.type;
	}
}
