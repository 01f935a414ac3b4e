/* A simulated kernel and program, connected to the real read detector and unread rule. */
#pragma once

#include "macros.h"
#include "read-detector.h"
#include "unit.h"

enum {
	RIG_DEVICES = 2
};

/* Periods are in milliseconds, and 0 is never. */
struct rig {
	unsigned input_every[RIG_DEVICES], read_every[RIG_DEVICES];
	unsigned noise_every; /* the program reads some other file */
	bool one_at_a_time;   /* a read takes one event and leaves the rest */
	bool shared;          /* another process reads each event at once */
	bool listening;
	bool reads_off_main, noise_off_main;

	uint64_t now, poll_at;
	unsigned length[RIG_DEVICES], polls;
	bool has_read, main_has_read, woken;
	struct read_detector detector;
	struct app_clock clock;
	struct unread_rule unread;
	enum lateness worst;
};

/* Starts with a timeout of 5 s, and a program that does not read. */
void rig_init(struct rig *rig, size_t devices);

void rig_input(struct rig *rig, size_t device);
void rig_read(struct rig *rig, size_t device);
/* Lets the time pass, and returns how late the program is then. */
enum lateness rig_run(struct rig *rig, unsigned msec);
