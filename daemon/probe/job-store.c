/* The jobs that run as the daemon's user: storing a report, adding its outcome, and on-report. */
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "cleanup.h"
#include "job.h"
#include "jsonx.h"
#include "log.h"
#include "report.h"
#include "store.h"
#include "worker.h"

#define COPY_MEMBER(result, report, member) \
	text_escape((result)->member, sizeof((result)->member), jsonx_get_text(report, #member))

void result_from_report(struct probe_result *result, const json_t *report)
{
	COPY_MEMBER(result, report, culprit);
	COPY_MEMBER(result, report, signature);
	COPY_MEMBER(result, report, summary);
}

static int drop_privileges(const struct probe_options *options, struct error *error)
{
	const int result = worker_drop_privileges(options->uid, options->gid);

	return result < 0 ? error_set(error, result, "cannot become user %u: %s",
				      (unsigned)options->uid, strerror(-result))
			  : 0;
}

/*
 * Returns the sampler's report. If that is missing or invalid, returns a report that has only the
 * daemon's context, and sets *cause to CAUSE_UNKNOWN.
 */
static json_t *take_report(const struct hang_record *hang, enum cause *cause)
{
	struct error error;
	struct stat status;
	json_t *report = NULL;

	error_set(&error, 0, "%s", hang->failure[0] ? hang->failure : "the sampler sent no report");
	if (hang->report_fd >= 0 && fstat(hang->report_fd, &status) == 0) {
		const size_t size = (size_t)status.st_size;
		void *data = mmap(NULL, size, PROT_READ, MAP_PRIVATE, hang->report_fd, 0);

		if (data != MAP_FAILED &&
		    store_parse("its report", data, size, &report, &error) == 0)
			return report;
	}

	json_auto_t *context = json_loadb(hang->report.payload, hang->report.size, 0, NULL);
	report = report_create(context);
	*cause = CAUSE_UNKNOWN;
	report_add_missing(report, "evidence", error.message);
	return report;
}

static int find_report(const struct probe_options *options, const char *id,
		       struct store_entry *entry, struct error *error)
{
	const struct store_dirs dirs = { options->state_dir, options->fallback_dir };

	return store_find_any(&dirs, id, entry, error);
}

/* Every report tries the state directory first, as that may have become writable again. */
static int add_report(const struct probe_options *options, const struct store_limits *limits,
		      json_t *report, char *id, struct error *error)
{
	/* A failed attempt may make its report brief. */
	json_auto_t *copy = json_deep_copy(report);
	struct store_entry newest = { 0 };
	struct error second;

	find_report(options, NULL, &newest, error);

	const int result = store_add(options->state_dir, newest.number, limits, report, id, error);
	/* A state directory that was removed is not a fault of the disk. It stays an error. */
	if (result == 0 || !options->fallback_dir ||
	    (result == -ENOENT && !options->state_dir_failed))
		return result;

	mkdir(options->fallback_dir, 0700);
	if (store_add(options->fallback_dir, newest.number, limits, copy ? copy : report, id,
		      &second) < 0) {
		log_warning("%s", second.message);
		return result;
	}
	log_warning("%s; the report %s is kept in %s until the next reboot", error->message, id,
		    options->fallback_dir);
	return 0;
}

int job_store(int socket, const struct hang_record *hang, const struct probe_options *options,
	      const struct message *settings)
{
	const struct store_limits limits = { settings->header.max_count,
					     settings->header.max_bytes };
	struct probe_result result = hang->result;
	struct error error;

	int status = drop_privileges(options, &error);
	if (status == 0) {
		json_auto_t *report = take_report(hang, &result.cause);

		result_from_report(&result, report);
		status = add_report(options, &limits, report, result.report_id, &error);
	}
	if (status < 0)
		text_escape(result.error, sizeof(result.error), error.message);
	return message_send_result(socket, &result, -1) < 0;
}

int job_store_outcome(int socket, const struct hang_record *hang,
		      const struct probe_options *options)
{
	const struct message_header *end = &hang->end.header;
	struct store_entry entry;
	struct error error;

	int status = drop_privileges(options, &error);
	if (status == 0)
		status = find_report(options, hang->result.report_id, &entry, &error);
	if (status == 0)
		status = store_set_outcome(entry.dir, entry.id, outcome_name(end->outcome),
					   end->duration, &error);
	/* -ENOENT is no error: the store may have deleted the report to make room. */
	if (status < 0 && status != -ENOENT)
		log_warning("cannot add the outcome to report %s: %s", hang->result.report_id,
			    error.message);
	return message_send_result(socket, &hang->result, -1) < 0;
}

/* The command would inherit the probe's blocked and ignored signals across execvp(). */
static void restore_signals(void)
{
	sigset_t none;

	for (int number = 1; number < NSIG; number++)
		signal(number, SIG_DFL);
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
}

int job_run_on_report(const char *report_id, const struct probe_options *options,
		      const struct message *settings)
{
	AUTO_FREE char **arguments = calloc(settings->size + 2, sizeof(*arguments));
	AUTO_CLOSE int null = open("/dev/null", O_RDONLY | O_CLOEXEC);
	char *words = settings->payload, path[PATH_MAX];
	struct store_entry entry;
	struct error error;
	size_t count = 0;

	if (drop_privileges(options, &error) < 0) {
		log_warning("on-report: %s", error.message);
		return EXIT_FAILURE;
	}
	if (find_report(options, report_id, &entry, &error) < 0)
		entry.dir = options->state_dir;
	if (!arguments || words[settings->size - 1] != '\0' ||
	    store_get_path(entry.dir, report_id, path, sizeof(path)) < 0)
		return EXIT_FAILURE;
	for (size_t at = 0; at < settings->size; at += strlen(words + at) + 1)
		arguments[count++] = words + at;
	arguments[count] = path;
	dup2(null, STDIN_FILENO);
	unsetenv("NOTIFY_SOCKET");
	restore_signals();
	execvp(words, arguments);
	log_warning("on-report: cannot run %s: %s", words, strerror(errno));
	return EXIT_FAILURE;
}
