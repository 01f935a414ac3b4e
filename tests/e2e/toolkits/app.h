/*
 * What the apps of test_toolkits.py share. Each app prints the events that its toolkit delivers, as
 * lines of JSON. It has a row of four buttons, each 200 pixels wide, on an 800x480 display:
 *
 *   ok      has the keyboard focus
 *   hang    its click handler never returns
 *   modal   runs a nested event loop until the next click
 *   extra   does something that is specific to the toolkit
 *
 * After SIGUSR1, the callback of a 50 ms timer hangs.
 */
#pragma once

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

enum {
	OK,
	HANG,
	MODAL,
	EXTRA,
	BUTTON_COUNT,
	BUTTON_WIDTH = 200,
	HEIGHT = 480,
	TIMER_MS = 50,
};

#define SAY(type, format, ...) dprintf(1, "{\"type\":\"" type "\"," format "}\n", __VA_ARGS__)

static volatile sig_atomic_t timer_must_hang;

static void on_signal(int number)
{
	timer_must_hang = number;
}

__attribute__((noinline)) static void hang_in_handler(void)
{
	SAY("hang", "\"hanging\":%d", 1);
	for (;;)
		sleep(60);
}

__attribute__((noinline)) static void check_timer(void)
{
	while (timer_must_hang)
		sleep(60);
}

/* Prints the click, and hangs if the button is HANG. Returns its argument. */
static inline int click(int button)
{
	SAY("click", "\"button\":%d", button);
	if (button == HANG)
		hang_in_handler();
	return button;
}
