# shellcheck shell=dash
# The steps from which tests make their commands for the ARM guest. A step that fails says why.
#
# The waits use only what is built into the shell, because a new process is slow under emulation.

# await WHAT COMMAND...: repeats the command every 50 ms until it succeeds, for 20 s.
await() {
	local what="$1" tries=400

	shift
	until "$@"; do
		tries=$((tries - 1))
		[ "$tries" -gt 0 ] || { echo "waited 20 s for $what"; return 1; }
		# shellcheck disable=SC3045 # BusyBox has it
		read -r -t 0.05 _ <>/run/never
	done
	return 0
}

# any_exists PATTERN
any_exists() {
	# shellcheck disable=SC2086
	set -- $1
	[ -e "$1" ]
}

# has_text FILE TEXT
has_text() {
	local line

	while read -r line || [ "$line" ]; do
		case $line in *"$2"*) return ;; esac
	done <"$1"
	return 1
}

# show NAME FILE: adds the file to the reply, as the part NAME.
show() {
	printf '\n@%s\n' "$1"
	cat "$2"
}

is_gone() {
	! has_text "/proc/$1/status" VmSize 2>/dev/null
}

# stop NAME: kills the process group that /run/NAME.pid names, if there is one.
stop() {
	local pid

	[ -e "/run/$1.pid" ] || return 0
	read -r pid <"/run/$1.pid"
	kill -KILL "-$pid" 2>/dev/null
	rm "/run/$1.pid"
	await "the end of the $1" is_gone "$pid"
}

# start_daemon COMMAND...: replaces the running daemon.
start_daemon() {
	stop daemon || return
	rm -rf /run/anrd /run/log
	setsid "$@" --config /anrd.conf --state-dir /run/reports >>/run/log 2>&1 &
	echo $! >/run/daemon.pid
	await "the daemon's socket" test -S /run/anrd/status && anrctl status >/dev/null
}

# start_app COMMAND...: starts it in an empty folder, and sets $app to its PID.
start_app() {
	rm -rf /tmp/app
	mkdir /tmp/app && cd /tmp/app && mkfifo input && : >output || return
	setsid "$@" <>input >>output 2>&1 &
	app=$!
	echo "$app" >/run/app.pid
}

await_output() {
	await "the app to print $1" has_text /tmp/app/output "$1"
}

send_line() {
	echo 1<>/tmp/app/input
}

has_left_its_loop() {
	local wchan

	read -r wchan <"/proc/$app/wchan"
	case $wchan in 0 | *poll*) return 1 ;; esac
}

# Returns when a zoo app is blocked in another call than poll(). Sampling begins later than that.
await_block() {
	await "the app to block" has_left_its_loop
}

# show_status NAME
show_status() {
	show "$1" "/proc/$app/status"
}

show_report() {
	await "a report" any_exists '/run/reports/*.json' && show report /run/reports/*.json
}

has_no_open_report() {
	! grep -qs '"outcome":null' /run/reports/*.json
}

# Runs after each test's steps, also if one has failed.
finish() {
	show output /tmp/app/output
	stop app
	# The next test must not find this report. Adding the outcome would write the file again.
	await "the outcome" has_no_open_report
	rm -f /run/reports/*.json
	stop keyboard
	show log /run/log
	: >/run/log
}

# press_key KEY: plugs in a uinput keyboard, and presses and releases the key.
press_key() {
	local node

	setsid evemu-device /keyboard.evemu >/run/keyboard &
	echo $! >/run/keyboard.pid
	await "the daemon to open the keyboard" has_text /run/log "Sample keyboard (" || return
	node=$(grep -o '/dev/input/event[0-9]*' /run/keyboard) &&
		evemu-event "$node" --sync --type EV_KEY --code "$1" --value 1 &&
		evemu-event "$node" --sync --type EV_KEY --code "$1" --value 0
}
