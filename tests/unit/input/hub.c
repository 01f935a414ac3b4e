/* Tests the hub and its reader thread, mostly with replays. tests/vm tests real devices. */
#include <poll.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/stat.h>

#include "cleanup.h"
#include "queue.h"
#include "rig.h"

static const struct hub_settings plain = { .width = 1000, .height = 1000 };

static struct hub *start(const char *folder, const char *replay, double speed)
{
	const struct hub_options options = { folder, &replay, replay != NULL, speed };
	struct error error;
	struct hub *hub;

	rig_registry();
	ck_assert_msg(hub_create(&options, &plain, &hub, &error) == 0, "%s", error.message);
	ck_assert_int_eq(hub_start(hub), 0);
	return hub;
}

/* The waits in this file have no timeout. The test's own time limit ends them. */
static struct event next_event(struct hub *hub)
{
	struct pollfd readable = { hub_get_fd(hub), POLLIN, 0 };
	struct event event;
	eventfd_t count;

	while (hub_read(hub, &event, 1) == 0) {
		poll(&readable, 1, -1);
		eventfd_read(readable.fd, &count);
	}
	return event;
}

static void expect_next(struct hub *hub, const char *text)
{
	const struct event event = next_event(hub);

	rig_record_event(&event);
	expect(text);
}

static struct hub_device wait_for_devices(struct hub *hub, int count)
{
	for (;; usleep(1000)) {
		AUTO_FREE struct hub_device *devices = NULL;

		if (hub_list_devices(hub, &devices) == count)
			return devices[0];
	}
}

static struct hub *start_flood(int turns)
{
	AUTO_FREE char *text = malloc(32 * ((size_t)turns + 1));
	char *end = stpcpy(text, "N: knob\n");
	struct hub *hub;

	for (int i = 1; i <= turns; i++)
		end += sprintf(end, "E: 0 2 7 %d\nE: 0 0 0 0\n", i);
	hub = start(NULL, rig_file(text), 1);
	hub_start_replays(hub);
	while (hub_queue_length(hub) < QUEUE_CAPACITY)
		usleep(1000);
	return hub;
}

TEST(a_full_queue_loses_nothing)
{
	struct hub *hub = start_flood(20000);
	int turn = 1;

	while (turn <= 20000 && next_event(hub).value == turn)
		turn++;
	ck_assert_int_eq(turn, 20001);
	hub_destroy(hub);
}

TEST(hub_calls_do_not_block_while_the_queue_is_full)
{
	struct hub *hub = start_flood(1000);

	ck_assert_str_eq(wait_for_devices(hub, 1).name, "knob");
	ck_assert_int_eq(hub_configure(hub, &plain), 0);
	hub_destroy(hub);
}

TEST(a_replay_waits_to_be_started)
{
	struct hub *hub = start(NULL, rig_data("keypad.evemu"), 1000);

	for (int rounds = 0; rounds < 3; usleep(1000))
		rounds += hub_check_alive(hub);
	ck_assert_uint_eq(hub_queue_length(hub), 0);
	ck_assert_uint_eq(wait_for_devices(hub, 1).last_event, 0);
	hub_start_replays(hub);
	expect_next(hub, "press BTN_0");
	hub_destroy(hub);
}

TEST(a_reload_that_ignores_a_device_cancels_its_key)
{
	const struct device_rule rule = { "off", .vendor = -1, .product = -1,
					  .settings = { DEVICE_SET_IGNORE, .ignore = true } };
	struct hub *hub =
		start(NULL, rig_file("N: a\nE: 0 1 1e 1\nE: 0 0 0 0\nE: 9 1 1e 0\n"), 0.001);
	struct hub_device device;

	hub_start_replays(hub);
	expect_next(hub, "press KEY_A");
	hub_configure(hub, &(struct hub_settings){ 1000, 1000, &rule, 1 });
	expect_next(hub, "cancel KEY_A");
	device = wait_for_devices(hub, 1);
	ck_assert_str_eq(device.ignored, "[device off] sets ignore");
	ck_assert_str_eq(device.decoder, "");
	ck_assert_uint_eq(device.events, 2);
	hub_destroy(hub);
}

TEST(a_bad_recording_fails_the_creation)
{
	const char *const replays[] = { rig_data("keypad.evemu"), "/nonexistent" };
	struct error error;
	struct hub *hub;

	rig_registry();
	ck_assert_int_eq(
		hub_create(&(struct hub_options){ NULL, replays, 2, 1 }, &plain, &hub, &error),
		-ENOENT);
	ck_assert_ptr_nonnull(strstr(error.message, "/nonexistent"));
}

TEST(devices_are_found_when_their_folder_is_removed_and_created_again)
{
	char top[] = "/tmp/anrd-hub-XXXXXX", folder[64], node[80];
	struct hub *hub;
	uint32_t last_id = 0;

	ck_assert_ptr_nonnull(mkdtemp(top));
	snprintf(folder, sizeof(folder), "%s/input", top);
	snprintf(node, sizeof(node), "%s/event0", folder);
	hub = start(folder, NULL, 1);
	for (int round = 0; round < 3; round++) {
		ck_assert_int_eq(mkdir(folder, 0700), 0);
		ck_assert_int_eq(symlink("/dev/null", node), 0);

		const struct hub_device device = wait_for_devices(hub, 1);

		ck_assert_str_eq(device.ignored, "it is not an input device");
		ck_assert_uint_gt(device.id, last_id);
		last_id = device.id;
		unlink(node);
		rmdir(folder);
		wait_for_devices(hub, 0);
	}
	hub_destroy(hub);
	rmdir(top);
}
