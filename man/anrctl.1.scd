anrctl(1)

# NAME

anrctl - show which apps are responding, and why an app hung

# SYNOPSIS

*anrctl* [*--json*] [*--runtime-dir* _dir_] [_command_ [_argument_]...]

# DESCRIPTION

anrctl queries and controls *anrd*(8). The default command is *status*.
*anrctl* _command_ *--help* explains a command's arguments and options. An _app_
is a name or a PID, except in *list*, which takes only a name.

Root and the group _anr-admin_ may use every command. The group _anr_ may use
the status commands. Any user may run *doctor*.

# COMMANDS

## Status

*status*
	Show each app's state and queues.

*dump*
	Show the dispatcher's full state.

*devices*
	List the input devices and their last activity.

*monitor*
	Print app state changes as they happen.

*events* [*--name* _name_]
	Open a window and print its input events. The window fills the display and
	takes focus, so other apps get no input while the command runs. _name_ is
	the app name to connect with; the default is anrctl.

*metrics*
	Print metrics in the Prometheus format.

*doctor* [*--config* _file_] [*--state-dir* _dir_]
	Check this system and suggest fixes. To test stacks, anrctl examines two
	children of its own that hang.

## Reports

An _id_ is an id or a number from *list*, the path of a report's file, or - for
standard input. The default is the newest report. With *--state-dir*, anrctl
reads the reports from _dir_ instead of asking anrd. *--debug-dir* and
*--sysroot* say where to find the symbols of stripped programs.

*list* [_app_] [*--state-dir* _dir_]
	List the stored reports, oldest first.

*show* [_id_] [*--state-dir* _dir_] [*--debug-dir* _dir_] [*--sysroot* _dir_]
	Print a report, which says why an app hung.

*export* [_id_] [*--format* trace|folded] [*--folded*] [*--output* _file_]
	Convert a report to a Perfetto trace (the default), or to folded stacks for
	a flame graph. The command also takes *--state-dir*, *--debug-dir* and
	*--sysroot*.

## Recovery and input

*wait* _app_
	Give a hung app more time.

*close* _app_
	Kill an app.

*inject* tap|swipe|key|click|move|scroll|turn _argument_...
	Simulate input from a device. *--duration* _ms_ holds a tap, key or click
	for that long. *--down*, *--move* and *--up* send only the press, the motion
	or the release, and *--id* _n_ chooses the finger for them.

## Services, broadcasts and providers

A user in the group _anr_ may use these commands with the matching grant:
_start-service_, _broadcast_ or _use-provider_. See _security.md_.

*start-service* _app_/_name_ [_argument_]... [*--foreground*|*--background*]
	Start an app's service.

*stop-service* _app_/_name_
	Stop a service once no app is bound to it.

*broadcast* _action_ [_data_] [*--ordered*] [*--foreground*] [*--registered-only*]
	Send a broadcast to the receivers of _action_, and list each receiver's
	outcome.

*provider* _name_
	Request a provider, and start its systemd unit if needed.

# OPTIONS

*--json*
	Print JSON, one object per line. Errors are printed as JSON too.

*--runtime-dir* _dir_
	The folder of anrd's sockets. The default is $ANR_RUNTIME_DIR, or else
	/run/anrd.

*-h*, *--help*, *--version*
	Print the help or the version, and exit.

# EXIT STATUS

0 on success, and 2 on an error. It is 1 if *status* finds an app that is not
responding, or if *doctor* finds a failure.

# SEE ALSO

*anrd*(8)

In /usr/share/doc/anrd: _reports.md_, _doctor.md_, _monitoring.md_ and
_components.md_. _status.md_ and _report-format.md_ describe the JSON.
