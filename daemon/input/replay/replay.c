/* Creates a device for each device in a recording, and plays their frames in order of time. */
#include "replay.h"

#include <string.h>

#include "cleanup.h"
#include "log.h"
#include "recording.h"

/* Limits one replay_run(), so that a fast replay does not delay real devices and requests. */
#define FRAMES_PER_RUN 64

/* One device of the recording. `next` is the index of its next event. */
struct replay_track {
	struct device device;
	const struct recorded_device *recorded;
	size_t next;
};

struct replay {
	char *path;
	double speed;
	struct recording recording; /* freed when the replay ends */
	bool started;
	uint64_t start;
	uint64_t played; /* the recorded time played so far, with long pauses shortened */
	uint64_t last;   /* the last frame's time on the recording's clock */
	size_t count;
	struct replay_track tracks[];
};

int replay_create(const char *path, double speed, struct registry *registry, struct replay **result,
		  struct error *error)
{
	AUTO_FREE char *copy = strdup(path);
	struct recording recording;
	struct replay *replay;
	const int r = recording_read(path, &recording, error);

	if (r < 0)
		return r;
	replay = copy ? calloc(1, sizeof(*replay) + recording.count * sizeof(struct replay_track))
		      : NULL;
	if (!replay) {
		recording_finish(&recording);
		return error_set(error, -ENOMEM, "%s: out of memory", path);
	}
	replay->path = TAKE(copy);
	replay->speed = speed;
	replay->recording = recording;
	replay->count = recording.count;
	for (size_t i = 0; i < replay->count; i++) {
		struct replay_track *track = &replay->tracks[i];

		track->recorded = &recording.devices[i];
		track->device.description = track->recorded->description;
		device_add(&track->device, registry, path, true);
	}
	replay_configure(replay);
	*result = replay;
	return 0;
}

void replay_destroy(struct replay *replay)
{
	if (!replay)
		return;
	for (size_t i = 0; i < replay->count; i++)
		device_remove(&replay->tracks[i].device);
	recording_finish(&replay->recording);
	free(replay->path);
	free(replay);
}

void replay_configure(struct replay *replay)
{
	const struct device_paths paths = { .node = replay->path };

	for (size_t i = 0; i < replay->recording.count; i++) {
		struct device *device = &replay->tracks[i].device;
		struct device_settings defaults = { 0 };

		settings_parse_calibration(&defaults, replay->tracks[i].recorded->calibration,
					   device->description.name);
		device_configure(device, &paths, defaults);
		if (!device->decoder && !device->ignore_reason[0])
			device_start_direct(device);
	}
}

static uint64_t next_time(const struct replay_track *track)
{
	return track->recorded->events[track->next].time;
}

/*
 * Returns the track whose next event is earliest, or NULL at the end. All tracks share one clock.
 */
static struct replay_track *earliest(struct replay *replay)
{
	struct replay_track *first = NULL;

	for (size_t i = 0; i < replay->recording.count; i++) {
		struct replay_track *track = &replay->tracks[i];

		if (track->next < track->recorded->count &&
		    (!first || next_time(track) < next_time(first)))
			first = track;
	}
	return first;
}

static void play_frame(struct replay_track *track, uint64_t now)
{
	struct device *device = &track->device;
	struct raw_event event;

	device->emitter.time = now;
	do {
		event = track->recorded->events[track->next++].event;
		if (raw_is_overrun(event))
			device_note_overrun(device);
		if (device->decoder)
			decoder_feed(device->decoder, event);
	} while (!raw_ends_frame(event));
	if (device->decoder)
		device_note_activity(device);
}

static void end(struct replay *replay)
{
	if (replay->recording.count == 0)
		return;
	for (size_t i = 0; i < replay->count; i++)
		device_stop(&replay->tracks[i].device);
	recording_finish(&replay->recording);
	log_info("The replay of %s has ended", replay->path);
}

uint64_t replay_run(struct replay *replay, uint64_t now)
{
	for (unsigned frames = 0; frames < FRAMES_PER_RUN; frames++) {
		struct replay_track *track = earliest(replay);

		if (!track) {
			end(replay);
			return NEVER;
		}
		if (!replay->started) {
			replay->started = true;
			replay->start = now;
			replay->last = next_time(track);
		}

		const uint64_t gap = nsec_since(replay->last, next_time(track));
		const uint64_t played = replay->played + nsec_min(gap, REPLAY_MAX_GAP);
		const double delay = (double)played / replay->speed;
		const uint64_t due = replay->start + (uint64_t)MIN(delay, (double)(INT64_MAX / 2));

		if (due > now)
			return due;
		replay->played = played;
		replay->last = next_time(track);
		play_frame(track, now);
	}
	return now;
}
