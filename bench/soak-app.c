/*
 * The app of the soak test (soak.py). It checks that the presses and releases of each key and touch
 * alternate.
 *
 *   soak-app NAME X WIDTH
 *
 * Its window begins at X and is WIDTH pixels wide. It answers each line of input with its counts,
 * as JSON. The line "focus" also requests focus, and "hang" makes it read no events until the next
 * line.
 */
#include <anr.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "macros.h"
#include "must.h"

struct control {
	uint32_t device, code;
	bool touch;
};

struct audit {
	struct control held[256];
	size_t held_count;
	unsigned long events, presses, cancels, faults;
};

static struct control *find_held(struct audit *audit, const struct control *control)
{
	for (struct control *held = audit->held; held < audit->held + audit->held_count; held++)
		if (held->device == control->device && held->code == control->code &&
		    held->touch == control->touch)
			return held;
	return NULL;
}

static void check(struct audit *audit, const struct anr_event *event)
{
	const enum anr_event_type type = anr_event_get_type(event);
	const bool touch = type >= ANR_EVENT_TOUCH_DOWN && type <= ANR_EVENT_TOUCH_CANCEL;

	if (!touch && type != ANR_EVENT_KEY)
		return;

	const struct control control = {
		anr_event_get_device(event),
		touch ? (uint32_t)anr_event_get_touch_id(event) : anr_event_get_code(event),
		touch,
	};
	const bool continues = touch ? type == ANR_EVENT_TOUCH_MOVE : anr_event_get_repeat(event);
	const bool begins =
		touch ? type == ANR_EVENT_TOUCH_DOWN : anr_event_is_pressed(event) && !continues;
	struct control *held = find_held(audit, &control);

	audit->events++;
	audit->cancels += anr_event_is_cancelled(event);
	if (begins == (held != NULL) || audit->held_count == ARRAY_LENGTH(audit->held)) {
		audit->faults++;
	} else if (begins) {
		audit->presses++;
		audit->held[audit->held_count++] = control;
	} else if (!continues) {
		*held = audit->held[--audit->held_count];
	}
}

int main(int argc, char **argv)
{
	static struct audit audit;
	struct anr_client *client;
	struct anr_window *window;
	struct anr_event *event;
	char line[16] = "";

	if (argc != 4)
		errx(2, "usage: soak-app NAME X WIDTH");
	setlinebuf(stdout);
	MUST(anr_connect(argv[1], &client) == 0);
	MUST(anr_window_create(client, "main", &window) == 0);
	MUST(anr_window_set_rect(window, (int32_t)strtol(argv[2], NULL, 10), 0,
				 (int32_t)strtol(argv[3], NULL, 10), 0) == 0);

	struct pollfd fds[] = { { STDIN_FILENO, POLLIN, 0 }, { anr_get_fd(client), POLLIN, 0 } };
	for (;;) {
		const bool hanging = strcmp(line, "hang\n") == 0;

		MUST(poll(fds, hanging ? 1 : 2, -1) > 0 || errno == EINTR);
		while (!hanging && anr_next_event(client, &event) > 0) {
			check(&audit, event);
			anr_event_finish(event);
		}
		if (!fds[0].revents)
			continue;
		if (!fgets(line, sizeof(line), stdin))
			break;
		if (strcmp(line, "focus\n") == 0)
			anr_window_request_focus(window);
		printf("{\"events\":%lu,\"presses\":%lu,\"cancels\":%lu,\"faults\":%lu,\"held\":%"
		       "zu}\n",
		       audit.events, audit.presses, audit.cancels, audit.faults, audit.held_count);
	}
	anr_disconnect(client);
	return EXIT_SUCCESS;
}
