/*
 * Watches the device folder and udev's database with inotify. An inotify event only schedules work.
 * hotplug_run() then scans the folder, and updates or removes one node in each call.
 */
#include "hotplug.h"

#include <dirent.h>
#include <stdalign.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/sysmacros.h>

#include "log.h"
#include "node.h"
#include "nsec.h"
#include "udev.h"

#define NODE_PREFIX "event"
#define FOLDER_EVENTS \
	(IN_CREATE | IN_DELETE | IN_ATTRIB | IN_MOVE | IN_DELETE_SELF | IN_MOVE_SELF | IN_ONLYDIR)
/* The time between scans while inotify or the scan fails. Otherwise nothing is polled. */
#define POLL_INTERVAL (2 * SEC)

struct hotplug {
	struct reader_source source;
	struct node_host host;
	struct list nodes;
	int fd;
	/* The inotify watch on `folder`, or on its nearest parent while `folder` does not exist. */
	int folder_watch;
	int udev_watch;
	uint64_t scan_due;
	bool warned;
	char folder[];
};

static void schedule_scan(struct hotplug *hotplug, uint64_t due)
{
	hotplug->scan_due = nsec_min(hotplug->scan_due, due);
}

static bool event_concerns_node(const struct hotplug *hotplug, const struct inotify_event *event,
				const struct node *node)
{
	char entry[32];

	if (event->len == 0)
		return event->mask & IN_Q_OVERFLOW;
	if (event->wd != hotplug->udev_watch)
		return strcmp(event->name, basename(node->device.info.path)) == 0;
	snprintf(entry, sizeof(entry), "c%u:%u", major(node->number), minor(node->number));
	return strcmp(event->name, entry) == 0;
}

static void read_changes(struct reader_source *source)
{
	struct hotplug *hotplug = container_of(source, struct hotplug, source);
	alignas(struct inotify_event) char buffer[4096];
	const ssize_t size = read(hotplug->fd, buffer, sizeof(buffer));

	for (ssize_t offset = 0; offset < size;) {
		const struct inotify_event *event = (const void *)(buffer + offset);

		if (event->wd != hotplug->udev_watch || (event->mask & IN_Q_OVERFLOW))
			schedule_scan(hotplug, 0);
		list_for_each(struct node, node, &hotplug->nodes, link)
			if (event_concerns_node(hotplug, event, node))
				node_schedule(node, 0);
		offset += (ssize_t)(sizeof(*event) + event->len);
	}
}

struct hotplug *hotplug_create(const char *folder, struct registry *registry, int epoll_fd)
{
	struct hotplug *hotplug = calloc(1, sizeof(*hotplug) + strlen(folder) + 1);

	if (!hotplug)
		return NULL;
	hotplug->source.ready = read_changes;
	hotplug->host.registry = registry;
	hotplug->host.epoll_fd = epoll_fd;
	libinput_decoder_init(&hotplug->host.libinput, epoll_fd);
	list_init(&hotplug->nodes);
	hotplug->fd = hotplug->folder_watch = hotplug->udev_watch = -1;
	memcpy(hotplug->folder, folder, strlen(folder) + 1);
	return hotplug;
}

static void remove_node(struct node *node)
{
	list_remove(&node->link);
	node_destroy(node);
}

void hotplug_destroy(struct hotplug *hotplug)
{
	if (!hotplug)
		return;
	list_for_each_safe(struct node, node, &hotplug->nodes, link)
		remove_node(node);
	reader_source_close(hotplug->host.epoll_fd, &hotplug->fd);
	free(hotplug);
}

void hotplug_configure(struct hotplug *hotplug)
{
	schedule_scan(hotplug, 0);
	list_for_each(struct node, node, &hotplug->nodes, link)
		node_schedule(node, 0);
}

static int open_inotify(struct hotplug *hotplug)
{
	int r;

	hotplug->fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
	if (hotplug->fd < 0)
		return -errno;
	r = reader_source_add(hotplug->host.epoll_fd, hotplug->fd, EPOLLIN, &hotplug->source);
	if (r < 0)
		close_fd(&hotplug->fd);
	return r;
}

/*
 * Watches hotplug->folder, or else its nearest existing parent: devtmpfs creates /dev/input with
 * the first device and removes it with the last. Returns the watch descriptor or -errno.
 */
static int watch_nearest(const struct hotplug *hotplug)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s", hotplug->folder);
	for (;;) {
		const int watch = inotify_add_watch(hotplug->fd, path, FOLDER_EVENTS);
		char *slash = strrchr(path, '/');

		if (watch >= 0)
			return watch;
		if (errno != ENOENT || !slash || (slash == path && !path[1]))
			return -errno;
		slash[slash == path] = '\0';
	}
}

static int update_watches(struct hotplug *hotplug)
{
	const int r = hotplug->fd < 0 ? open_inotify(hotplug) : 0;

	if (r < 0)
		return r;
	hotplug->udev_watch = inotify_add_watch(hotplug->fd, UDEV_DATABASE, IN_MOVED_TO);
	/*
	 * Repeat until the result is the same twice, because the folder may be created just before
	 * the watch on its parent is added.
	 */
	for (;;) {
		const int found = watch_nearest(hotplug);

		if (found < 0 || found == hotplug->folder_watch)
			return MIN(found, 0);
		if (hotplug->folder_watch >= 0)
			inotify_rm_watch(hotplug->fd, hotplug->folder_watch);
		hotplug->folder_watch = found;
	}
}

static bool node_file_is_unchanged(const struct node *node)
{
	struct stat status;

	if (stat(node->device.info.path, &status) < 0)
		return errno != ENOENT;
	return status.st_ino == node->inode && status.st_rdev == node->number;
}

/* Compares device numbers, so that a link to a known node does not add a second device. */
static bool is_known(const struct hotplug *hotplug, const struct stat *status)
{
	list_for_each(struct node, node, &hotplug->nodes, link)
		if (!node->gone && node->number == status->st_rdev)
			return true;
	return false;
}

static int add_node_if_new(struct hotplug *hotplug, const char *name, uint64_t now)
{
	char path[sizeof(((struct hub_device *)0)->path)];
	struct stat status;
	struct node *node;

	if ((size_t)snprintf(path, sizeof(path), "%s/%s", hotplug->folder, name) >= sizeof(path))
		return -ENAMETOOLONG;
	if (stat(path, &status) < 0 || !S_ISCHR(status.st_mode) || is_known(hotplug, &status))
		return 0;
	node = node_create(&hotplug->host, path, &status, now);
	if (!node)
		return -ENOMEM;
	list_append(&hotplug->nodes, &node->link);
	return 0;
}

static int is_node_name(const struct dirent *entry)
{
	return strncmp(entry->d_name, NODE_PREFIX, strlen(NODE_PREFIX)) == 0;
}

static int add_new_nodes(struct hotplug *hotplug, uint64_t now)
{
	struct dirent **entries;
	const int count = scandir(hotplug->folder, &entries, is_node_name, versionsort);
	int result = 0;

	if (count < 0)
		return errno == ENOENT ? 0 : -errno;
	for (int i = 0; i < count; i++) {
		const int r = add_node_if_new(hotplug, entries[i]->d_name, now);

		result = r < 0 ? r : result;
		free(entries[i]);
	}
	free(entries);
	return result;
}

static void scan(struct hotplug *hotplug, uint64_t now)
{
	const int watched = update_watches(hotplug);

	list_for_each(struct node, node, &hotplug->nodes, link)
		if (!node_file_is_unchanged(node))
			node_mark_gone(node);

	const int added = add_new_nodes(hotplug, now);
	const int r = added < 0 ? added : watched;

	if (r < 0 && !hotplug->warned)
		log_warning("Cannot watch %s, and will keep trying: %s", hotplug->folder,
			    strerror(-r));
	hotplug->warned = r < 0;
	hotplug->scan_due = r < 0 ? now + POLL_INTERVAL : NEVER;
}

uint64_t hotplug_due(const struct hotplug *hotplug)
{
	return nsec_min(hotplug->scan_due, hotplug->host.due);
}

/*
 * Returns the node to handle next. Unplugged nodes come first, so that their held keys are
 * cancelled before a device that replaces them can send a press.
 */
static struct node *next_due_node(const struct hotplug *hotplug)
{
	struct node *first = NULL;

	list_for_each(struct node, node, &hotplug->nodes, link) {
		if (node->gone)
			return node;
		if (!first || node->due < first->due)
			first = node;
	}
	return first;
}

void hotplug_run(struct hotplug *hotplug, uint64_t now)
{
	struct node *node;

	if (hotplug->scan_due <= now)
		scan(hotplug, now);

	node = next_due_node(hotplug);
	if (node && node->gone) {
		if (node->device.in_status)
			log_info("%s (%s) is gone", node->device.info.name, node->device.info.path);
		remove_node(node);
	} else if (node && node->due <= now) {
		node_update(node, now);
	}
	node = next_due_node(hotplug);
	hotplug->host.due = node ? node->due : NEVER;
}
