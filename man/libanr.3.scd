libanr(3)

# NAME

libanr - receive input from anrd, and let anrd detect hangs

# SYNOPSIS

*#include <anr.h>*

*cc app.c $(pkg-config --cflags --libs anr)*

# DESCRIPTION

An app connects with *anr_connect*(), creates a window with
*anr_window_create*(), and polls the descriptor that *anr_get_fd*() returns. When
the descriptor is readable, the app calls *anr_next_event*() until that returns
0. It handles each event, and then passes the event to *anr_event_finish*(). If
an event is not finished within the timeout, *anrd*(8) treats the app as hung.

No function blocks. A function that fails returns a negative errno. It is not an
error if the daemon is not running or restarts: the library connects when the
daemon is available. Only one thread at a time may use a client.

The header _anr.h_ is the reference. It has an example, and describes every
function. The main groups of functions are:

The client
	*anr_is_connected*(), *anr_get_error*() and *anr_get_display_size*().

Tasks, busy periods, deadlines and pings
	*anr_task_begin*() names a piece of work for reports. *anr_busy_begin*()
	pauses the app's timeouts. *anr_deadline_begin*() sets a timeout for the
	app's own work. *anr_set_ping_interval*() is for an app that does not get
	its input from anrd.

Windows and events
	The functions whose names begin with anr_window and anr_event.

Services, receivers and providers
	*anr_service_register*(), *anr_receiver_register*(),
	*anr_provider_publish*(), and the functions with which other apps use these.

A Wait or Close dialog of your own
	*anr_dialog_register*() and *anr_dialog_answer*().

# ENVIRONMENT

*ANR_RUNTIME_DIR*
	The folder of anrd's sockets. The default is /run/anrd.

# SEE ALSO

*anrd*(8), *anrctl*(1)

For Qt, SDL2, GLib and LVGL, see _toolkits.md_ in /usr/share/doc/anrd.
