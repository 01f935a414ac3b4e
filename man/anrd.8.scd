anrd(8)

# NAME

anrd - send input to apps, detect when an app stops responding, and say why

# SYNOPSIS

*anrd* [_option_]...

# DESCRIPTION

anrd reads the input devices and sends each event to the right app's window. The
app must finish each event within its timeout, which is 5 s by default. If it
does not, its state is _stalled_.

When the next event arrives for that window, the state becomes _not-responding_.
This is an ANR ("application not responding"). anrd then stores a report. As set
in *anrd.conf*(5), it also asks the user, kills the app, or does nothing more.

anrd stays in the foreground, and logs to standard error or the journal.

# OPTIONS

*--config* _file_
	Read _file_, which must exist, and then _file_.d/\*.conf. Without this
	option, anrd reads /etc/anrd/anrd.conf.

*--check-config*
	Print the effective settings, or the first error in the configuration, and
	exit.

*--runtime-dir* _dir_
	The folder for the sockets. The default is /run/anrd. anrd creates it if
	needed.

*--state-dir* _dir_
	The folder for the reports. The default is /var/lib/anrd. anrd creates it if
	needed.

*--user* _name_
	Run as this user, with no capabilities. Only the probe, a small child
	process, keeps root's rights. It needs them to trace and kill apps.

*--no-devices*
	Open nothing in /dev/input.

*--replay* _file_
	Play a recording made by *evemu-record* or *libinput record*, starting when
	a window first has focus. The option may be repeated.

*--replay-speed* _n_
	Play recordings _n_ times as fast. _n_ is from 0.001 to 1000000, and the
	default is 1.

*-v*, *--verbose*
	Also log debug messages. They show where each event goes, and each change of
	an app's lateness, state and kill step, and of the probe's phase for a hang.
	They give an event's type, but never a key code or a position.

*-h*, *--help*, *--version*
	Print the help or the version, and exit.

# SIGNALS

SIGHUP reloads the configuration. If the new configuration has an error, anrd
keeps the current settings.

SIGTERM and SIGINT stop the daemon. Apps reconnect when it runs again.

# FILES

_/etc/anrd/anrd.conf_, _/etc/anrd/anrd.conf.d/\*.conf_
	The configuration. These files are optional.

_/run/anrd/client_
	The socket for apps that use *libanr*(3).

_/run/anrd/status_
	The socket for JSON requests, which *anrctl*(1) uses.

_/var/lib/anrd_
	The reports.

_/run/anrd/reports_
	The reports that could not be stored in /var/lib/anrd, because that was
	read-only or full. They are lost at a reboot.

# EXIT STATUS

0 after SIGTERM or SIGINT, or if *--check-config* finds no error. 1 on a
failure, and 2 for an invalid command line.

# SEE ALSO

*anrctl*(1), *anr-dialog*(1), *anrd.conf*(5), *libanr*(3)

In /usr/share/doc/anrd: _getting-started.md_, _integration.md_ and _security.md_.
