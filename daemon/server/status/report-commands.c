/*
 * The commands list and show. The dispatcher thread must not wait for the disk, so each request
 * gets a thread that reads the reports and builds the reply. One such thread runs at a time. The
 * other requests wait in a queue, at most one for each connection.
 */
#include <malloc.h>
#include <pthread.h>
#include <string.h>
#include <sys/eventfd.h>

#include "cleanup.h"
#include "jsonx.h"
#include "overview.h"
#include "status-private.h"
#include "store.h"

enum {
	/* jansson recurses up to 2048 levels, which overflows musl's default stack of 128 KiB. */
	STACK_SIZE = 2 << 20,
};

struct lookup {
	struct list link;
	struct status *status;
	struct status_connection *connection; /* NULL once it has closed */
	struct loop_source done;              /* an eventfd, while the thread runs */
	pthread_t thread;
	bool running;
	uint64_t anr_count; /* the ANRs before the request; it waits for their reports */

	/* Only the thread uses these, until it is joined. */
	const struct store_dirs *dirs;
	bool lists, newest;
	char name[2 * REPORT_ID_SIZE];
	char *line; /* NULL on failure */
	struct error error;
};

static int add_report(json_t *reply, struct lookup *lookup)
{
	struct store_entry entry;
	json_t *report = NULL;

	int result = store_find_any(lookup->dirs, lookup->newest ? NULL : lookup->name, &entry,
				    &lookup->error);
	if (result == 0)
		result = store_load(entry.dir, entry.id, &report, &lookup->error);
	return result < 0 ? result : json_object_set_new(reply, "report", report);
}

static void *look_up(void *argument)
{
	struct lookup *lookup = argument;
	json_t *reply = status_new_reply();

	if ((lookup->lists ? overview_add(reply, lookup->dirs, &lookup->error)
			   : add_report(reply, lookup)) == 0)
		lookup->line = jsonx_dump_checked(reply, STATUS_JSON_FLAGS);
	json_decref(reply);
#ifdef __GLIBC__
	malloc_trim(0);
#endif
	eventfd_write(lookup->done.fd, 1);
	return NULL;
}

static void join(struct lookup *lookup)
{
	if (lookup->running)
		pthread_join(lookup->thread, NULL);
	lookup->running = false;
}

static void destroy(struct lookup *lookup)
{
	join(lookup);
	loop_remove(lookup->status->loop, &lookup->done);
	close_fd(&lookup->done.fd);
	list_remove(&lookup->link);
	free(lookup->line);
	free(lookup);
}

static void answer(struct lookup *lookup)
{
	join(lookup);
	if (lookup->connection && lookup->line)
		status_reply_line(lookup->connection, lookup->line);
	else if (lookup->connection)
		status_fail(lookup->connection, lookup->error.message);
	destroy(lookup);
}

static loop_handler on_done;

static int start(struct lookup *lookup)
{
	pthread_attr_t attributes;

	lookup->done.fd = eventfd(0, EFD_CLOEXEC);
	if (lookup->done.fd < 0)
		return -errno;

	int result =
		loop_add(lookup->status->loop, &lookup->done, lookup->done.fd, EPOLLIN, on_done);
	if (result < 0)
		return result;
	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, STACK_SIZE);
	/*
	 * With the dispatcher's SCHED_FIFO priority, this thread would keep the dispatcher from
	 * running. The priority must be set too: glibc would pass on the dispatcher's, which
	 * SCHED_OTHER refuses with EINVAL.
	 */
	pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
	pthread_attr_setschedpolicy(&attributes, SCHED_OTHER);
	pthread_attr_setschedparam(&attributes, &(struct sched_param){ .sched_priority = 0 });
	result = -pthread_create(&lookup->thread, &attributes, look_up, lookup);
	pthread_attr_destroy(&attributes);
	lookup->running = result == 0;
	return result;
}

void status_resume_report_requests(struct status *status)
{
	list_for_each_safe(struct lookup, lookup, &status->lookups, link) {
		const bool waits = lookup->running ||
				   apps_have_pending_report(status->apps, lookup->anr_count);
		const int result = waits ? 0 : start(lookup);

		if (result == 0)
			return;
		error_set(&lookup->error, result, "cannot start to read the reports: %s",
			  strerror(-result));
		answer(lookup);
	}
}

static void on_done(struct loop_source *source, uint32_t events UNUSED)
{
	struct lookup *lookup = container_of(source, struct lookup, done);
	struct status *status = lookup->status;

	answer(lookup);
	status_resume_report_requests(status);
}

static void cancel(struct status_connection *connection)
{
	struct lookup *lookup = connection->deferred;

	lookup->connection = NULL;
	if (!lookup->running)
		destroy(lookup);
}

/*
 * With lists, the request is "list". Otherwise it is "show", of the newest report if name is NULL.
 */
static int enqueue(struct status_connection *connection, bool lists, const char *name)
{
	struct status *status = connection->status;
	struct lookup *lookup = malloc(sizeof(*lookup));

	if (!lookup)
		return -ENOMEM;
	*lookup = (struct lookup){
		.status = status,
		.connection = connection,
		.done.fd = -1,
		.anr_count = apps_get_anr_count(status->apps),
		.dirs = &status->storage->dirs,
		.lists = lists,
		.newest = !name,
		.error = { "anrd is out of memory" },
	};
	text_escape(lookup->name, sizeof(lookup->name), name ? name : "");
	connection->cancel = cancel;
	connection->deferred = lookup;
	list_append(&status->lookups, &lookup->link);
	status_resume_report_requests(status);
	return STATUS_LATER;
}

int status_list(struct status_connection *connection, const json_t *request UNUSED,
		json_t *reply UNUSED, struct error *error UNUSED)
{
	return enqueue(connection, true, NULL);
}

int status_show(struct status_connection *connection, const json_t *request, json_t *reply UNUSED,
		struct error *error)
{
	const json_t *id = json_object_get(request, "id");
	char digits[24];

	if (id && !json_is_string(id) && !json_is_integer(id))
		return error_set(error, -EINVAL, "\"id\" must be a report's id or its number");
	snprintf(digits, sizeof(digits), "%" JSON_INTEGER_FORMAT, json_integer_value(id));
	return enqueue(connection, false, json_is_integer(id) ? digits : json_string_value(id));
}

void status_reports_finish(struct status *status)
{
	list_for_each_safe(struct lookup, lookup, &status->lookups, link)
		destroy(lookup);
}
