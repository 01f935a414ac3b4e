/*
 * Writes a report's "summary": the classification as one English sentence. Each say_*() function
 * appends a part of the sentence.
 */
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

#include "classify.h"
#include "macros.h"
#include "nsec.h"

struct sentence {
	char *text;
	size_t size;
	const struct classification *classification;
	const struct evidence *evidence;
};

PRINTF_LIKE(2, 3) static void say(struct sentence *sentence, const char *format, ...)
{
	const size_t used = strlen(sentence->text);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(sentence->text + used, sentence->size - used, format, arguments);
	va_end(arguments);
}

static void say_function(struct sentence *sentence, const struct stack_frame *frame)
{
	if (frame)
		say(sentence, " in %s%s", frame->label,
		    frame->function && !strchr(frame->label, '(') ? "()" : "");
}

/* Appends the verb, the lost time and the place: slept 5.2 s in load() during task "sync". */
static void say_lost_time(struct sentence *sentence, const char *verb)
{
	const struct classification *classification = sentence->classification;
	const uint64_t tenths = (classification->lost + 50 * MSEC) / (100 * MSEC);
	const struct task *task = classification->task;

	say(sentence, " %s %" PRIu64 ".%" PRIu64 " s", verb, tenths / 10, tenths % 10);
	say_function(sentence, classification->function);
	if (!task || classification->cause == CAUSE_BACKLOG)
		return;
	if (!task->is_event)
		say(sentence, " %s task \"%s\"", classification->function ? "during" : "in",
		    task->name);
	else if (!classification->function)
		say(sentence, " in its handling of %s", task->name);
}

/* Appends the name of the thread or process that link `index` of the chain waits for. */
static void say_next_thread(struct sentence *sentence, size_t index)
{
	const struct chain *chain = &sentence->evidence->chain;
	const struct chain_link *link = &chain->links[index], *next = chain->links;

	while (next < chain->links + chain->count - 1 && next->thread->tid != link->next_tid)
		next++;
	if (next == link)
		say(sentence, "itself");
	else if (next == chain->links && link->thread->pid == link->next_pid)
		say(sentence, "the UI thread");
	else if (link->thread->pid == link->next_pid &&
		 strcmp(next->thread->name, next->process) == 0)
		say(sentence, "thread %d", (int)link->next_tid);
	else if (link->thread->pid == link->next_pid)
		say(sentence, "thread \"%s\"", next->thread->name);
	else
		say(sentence, "%s (pid %d)", next->process, (int)link->next_pid);
}

/* Appends what link `index` waits for, such as: for a mutex held by thread "sync". */
static void say_wait(struct sentence *sentence, size_t index)
{
	const struct chain_link *link = &sentence->evidence->chain.links[index];
	const struct wait *wait = &link->wait;
	const char *noun = wait_kinds[wait->type].noun;
	const bool known = link->next_tid != 0, named = wait->object[0] == '/';

	switch (wait->type) {
	case WAIT_UNIX_SOCKET:
	case WAIT_PIPE:
		say(sentence, " on %s%s%s", named ? "the FIFO " : "", named ? wait->object : noun,
		    !known                                      ? ""
		    : wait->type == WAIT_PIPE && !wait->writing ? " from "
								: " to ");
		break;
	case WAIT_CHILD:
		say(sentence, " for %s", known ? "its child " : noun);
		break;
	case WAIT_PROVIDER:
		say(sentence, " for the provider \"%s\"%s", wait->object, known ? " of " : "");
		break;
	case WAIT_JOIN:
		say(sentence, " for %s", known ? "the end of " : noun);
		break;
	case WAIT_NETWORK:
		say(sentence, " for %s", noun);
		if (wait->object[0] && strncmp(wait->object, "socket:", 7) != 0)
			say(sentence, " (%s)", wait->object);
		break;
	case WAIT_FILE_LOCK:
		say(sentence, " for a lock on %s%s", named ? wait->object : "a file",
		    known ? " held by " : "");
		break;
	default:
		say(sentence, " for %s%s", named ? wait->object : noun, known ? " held by " : "");
		break;
	}
	if (known)
		say_next_thread(sentence, index);
	else if (link->owner_gone)
		say(sentence, " held by a thread that has exited");
	else if (link->no_peer)
		say(sentence, " whose other end it holds itself");
}

/*
 * Appends the links of the wait chain, and stops after the first later thread that is not waiting
 * for a lock, a peer, I/O or memory.
 */
static void say_chain(struct sentence *sentence)
{
	static const char *const verbs[ACTIVITY_COUNT] = {
		[ACTIVITY_RUNNING] = "computes",   [ACTIVITY_SLEEP] = "sleeps",
		[ACTIVITY_IDLE] = "idles",         [ACTIVITY_SUSPENDED] = "is stopped",
		[ACTIVITY_UNKNOWN] = "is blocked",
	};
	const struct chain *chain = &sentence->evidence->chain;

	for (size_t i = 0; i < chain->count; i++) {
		const struct thread *thread = chain->links[i].thread;

		if (i > 0) {
			const struct stack_frame *own = stack_get_own_frame(&thread->stack);
			const char *verb = verbs[thread->activity];

			if (chain->links[i - 1].certain ||
			    chain->links[i - 1].thread->pid == thread->pid)
				say(sentence, ", which");
			else
				say(sentence, ", whose thread \"%s\"", thread->name);
			say(sentence, " %s", verb ? verb : "waits");
			say_function(sentence, own && own->function ? own : NULL);
			if (verb)
				return;
		}
		if (chain->links[i].wait.type != WAIT_NONE)
			say_wait(sentence, i);
	}
}

static void say_starvation(struct sentence *sentence)
{
	const struct system *system = &sentence->evidence->system;

	say_lost_time(sentence, "was ready to run for");
	if (sentence->classification->cpu_percent == 0)
		say(sentence, " but got under 1%% of a CPU");
	else
		say(sentence, " but got only %u%% of a CPU", sentence->classification->cpu_percent);
	if (system->throttled > system->interval / 2)
		say(sentence, ", under its cgroup's CPU limit");
	else if (system->top_count > 0 && system->top[0].pid != sentence->evidence->pid &&
		 system->top[0].cpu > system->interval / 5)
		say(sentence, ", while %s (pid %d) used the most", system->top[0].name,
		    (int)system->top[0].pid);
}

static void say_backlog(struct sentence *sentence)
{
	const struct classification *classification = sentence->classification;
	const struct task *task = classification->task;

	say_lost_time(sentence, "spent");
	say(sentence, " on about %" PRIu64 " short %s", classification->task_count,
	    task && task->is_event ? "events" : "tasks");
	if (task)
		say(sentence, ", %s \"%s\",", classification->varied ? "such as" : "mostly",
		    task->name);
	say(sentence, " and did not catch up");
}

/*
 * What the app failed to do, by the ANR's kind. For the kinds in the table, anrd waited for a
 * certain libanr call, so the app may have read all its events.
 */
static const char *describe_missing_call(const char *kind)
{
	static const char *const missing_calls[][2] = {
		{ "no-focused-window", "showing a window that can have focus" },
		{ "start-foreground", "declaring its service foreground" },
		{ "provider", "publishing or serving its provider" },
		{ "deadline", "ending its deadline" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(missing_calls); i++)
		if (strcmp(kind, missing_calls[i][0]) == 0)
			return missing_calls[i][1];
	return "answering anrd";
}

static void say_idling(struct sentence *sentence)
{
	const uint32_t unfinished = sentence->evidence->tasks.unfinished;

	say_lost_time(sentence,
		      sentence->classification->activity == ACTIVITY_IDLE ? "idled" : "looped");
	if (unfinished > 0)
		say(sentence, " without finishing %" PRIu32 " event%s that it had taken",
		    unfinished, unfinished == 1 ? "" : "s");
	else
		say(sentence, " without %s", describe_missing_call(sentence->evidence->kind));
}

void classification_summarize(const struct classification *classification,
			      const struct evidence *evidence, const char *app, char *summary,
			      size_t size)
{
	static const char *const verbs[ACTIVITY_COUNT] = {
		[ACTIVITY_RUNNING] = "computed for",
		[ACTIVITY_SLEEP] = "slept",
	};
	struct sentence sentence = { summary, size, classification, evidence };
	const char *verb = verbs[classification->activity];

	snprintf(summary, size, "%s's UI thread", app);
	switch (classification->cause) {
	case CAUSE_BUSY_LOOP:
	case CAUSE_SLEEP:
		say_lost_time(&sentence, verb);
		break;
	case CAUSE_BACKLOG:
		say_backlog(&sentence);
		break;
	case CAUSE_EARLIER_TASK:
		say_lost_time(&sentence, verb ? verb : "lost");
		say(&sentence, ", which had ended when the ANR came");
		break;
	case CAUSE_DEADLOCK:
		say(&sentence, " is deadlocked: it");
		__attribute__((fallthrough));
	case CAUSE_IO_WAIT:
	case CAUSE_LOCK_WAIT:
	case CAUSE_IPC_WAIT:
		say_lost_time(&sentence, "waited");
		say_chain(&sentence);
		break;
	case CAUSE_NOT_READING:
		say_idling(&sentence);
		break;
	case CAUSE_CPU_STARVED:
		say_starvation(&sentence);
		break;
	case CAUSE_MEMORY_PRESSURE:
		say_lost_time(&sentence, "lost");
		say(&sentence, " to reclaim and paging, as memory was short");
		break;
	default:
		if (classification->function || classification->task)
			say_lost_time(&sentence, "was held up for");
		else
			say(&sentence, " did not respond");
		say(&sentence, ", and left too little evidence to say why");
		break;
	}
	say(&sentence, ".");
}
