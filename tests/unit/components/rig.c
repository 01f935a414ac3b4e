/* Implements the components' test rig. Its hooks record each message as a word in `seen`. */
#include "rig.h"

#include <string.h>

struct components components;
uint64_t now = 1000 * SEC;
char launched[256];

static struct test_app apps[8];
static size_t app_count;
static uint64_t deadline = NEVER;
static uint32_t last_id;

static void note(char *text, size_t size, const char *word)
{
	const size_t used = strlen(text);

	snprintf(text + used, size - used, "%s%s", used ? " " : "", word);
}

static int deliver(struct component_app *app, const struct control_message *work, int *socket)
{
	struct test_app *test = container_of(app, struct test_app, app);

	note(test->seen, sizeof(test->seen), work_type_name(work->call.type));
	test->last = work->call;
	if (socket)
		*socket = 99;
	return 0;
}

static const char *name_of_error(uint32_t error)
{
	static const char *const names[] = {
		[0] = "ok",           [ESRCH] = "absent",       [ENOENT] = "unknown",
		[ETIMEDOUT] = "late", [ECONNRESET] = "died",    [ECANCELED] = "skipped",
		[ENOBUFS] = "full",   [ENOTUNIQ] = "ambiguous", [EMFILE] = "limit",
	};

	return error < ARRAY_LENGTH(names) && names[error] ? names[error] : "?";
}

static void answer(struct caller *caller, const struct control_message *message, int socket)
{
	struct test_app *test = container_of(caller, struct test_app, app.caller);
	char word[128];

	snprintf(word, sizeof(word), "%s:%s%s",
		 message->opcode == CONTROL_REPLY ? "reply" : message->call.app,
		 name_of_error(message->call.error), socket >= 0 ? "+socket" : "");
	note(test->seen, sizeof(test->seen), word);
	test->last = message->call;
}

static void launch(struct components *all UNUSED, const char *app)
{
	note(launched, sizeof(launched), app);
}

static void finished(struct component_app *app UNUSED, const struct work *work UNUSED,
		     uint64_t duration UNUSED)
{
}

static void changed(struct component_app *app UNUSED)
{
}

__attribute__((constructor)) static void start(void)
{
	static const struct components_hooks hooks = { deliver, launch, finished, changed };

	components_init(&components, &hooks);
}

void run(void)
{
	deadline = components_run(&components, now);
	ck_assert_uint_gt(deadline, now);
}

void advance(uint64_t milliseconds)
{
	const uint64_t end = now + milliseconds * MSEC;

	for (; deadline <= end; run())
		now = deadline;
	now = end;
}

struct test_app *add_app(const char *name)
{
	struct test_app *test = &apps[app_count++];

	test->app = (struct component_app){
		.caller = { .answer = answer, .name = name, .pid = 100 + (uint32_t)app_count },
		.clock = &test->clock,
		.policy = { .ping = 5 * SEC,
			    .service = 20 * SEC,
			    .background_service = 200 * SEC,
			    .start_foreground = 10 * SEC,
			    .broadcast = 10 * SEC,
			    .background_broadcast = 60 * SEC,
			    .publish = 10 * SEC,
			    .provider = 20 * SEC,
			    .multiplier = 1 },
	};
	components_add_app(&components, &test->app, now);
	run();
	return test;
}

void remove_app(struct test_app *test)
{
	components_remove_app(&test->app, now);
	run();
}

uint32_t add_registration(struct test_app *test, enum registration_type type, const char *name,
			  int32_t value)
{
	struct call_body body = { .type = type, .value = value };
	struct error error;

	snprintf(body.name, sizeof(body.name), "%s", name);
	ck_assert_int_eq(components_register(&test->app, ++last_id, &body, now, &error), 0);
	run();
	return last_id;
}

uint32_t send_request(struct test_app *caller, enum request_type type, const char *name,
		      uint32_t flags, const struct call_target *targets, size_t count)
{
	struct control_message request = { .id = ++last_id,
					   .call = { .type = type, .flags = flags } };

	snprintf(request.call.name, sizeof(request.call.name), "%s", name);
	components_request(&components, &caller->app.caller, &request, targets, count, now);
	run();
	return request.id;
}

static uint32_t oldest_id(const struct test_app *test)
{
	list_for_each(const struct work, work, &test->app.works, link)
		if (work->id)
			return work->id;
	return 0;
}

void finish_oldest(struct test_app *test, const struct call_body *body)
{
	static const struct call_body plain;

	ck_assert(components_done(&test->app, oldest_id(test), body ? body : &plain, now));
	run();
}

void finish_all(struct test_app *test)
{
	while (oldest_id(test))
		finish_oldest(test, NULL);
}

uint32_t overdue(const struct test_app *test)
{
	const struct work *work = components_most_overdue(&test->app);

	return work && work->lateness == LATENESS_ANR ? work->type : 0;
}

void overdue_after(const struct test_app *test, uint64_t milliseconds, enum work_type type)
{
	advance(milliseconds - 1);
	ck_assert_uint_eq(overdue(test), 0);
	advance(1);
	ck_assert_uint_eq(overdue(test), type);
}
