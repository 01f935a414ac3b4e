#!/bin/bash
# The demo: anrd replays recorded taps to the example app kiosk, which hangs, and anrctl shows the
# report. The one argument is the build folder that has the three programs.
set -euo pipefail

here=$(dirname "${BASH_SOURCE[0]}")
build=${1:?usage: demo.sh BUILD_DIR}
PATH=$build/daemon/server:$build/tools/anrctl:$PATH
work=$(mktemp -d "${TMPDIR:-/tmp}/anrd-demo.XXXXXX")
export ANR_RUNTIME_DIR=$work/run
children=()

clean_up() {
	for child in "${children[@]}"; do
		kill "$child" 2>/dev/null || true
		wait "$child" 2>/dev/null || true
	done
	rm -rf "$work"
}
trap clean_up EXIT
trap 'exit 130' INT TERM

say() {
	if [[ -t 1 ]]; then printf '\n\e[1m%s\e[0m\n' "$*"; else printf '\n%s\n' "$*"; fi
}

# await COMMAND PATTERN: runs `anrctl COMMAND` until its output matches PATTERN, and leaves that
# output in $output. After 30 s it prints anrd's log and ends the demo.
await() {
	local limit=$((SECONDS + 30))

	until output=$(anrctl "$1" 2>/dev/null || true) && [[ $output =~ $2 ]]; do
		if ((SECONDS > limit)) || ! kill -0 "${children[@]}" 2>/dev/null; then
			echo "demo: anrctl $1 never showed $2. This is anrd's log:" >&2
			cat "$work/log" >&2
			exit 1
		fi
		sleep 0.1
	done
}

printf '[display]\nsize = 800x480\n' >"$work/anrd.conf"
say "1. anrd plays a recorded touchscreen to the app kiosk. The third tap hangs it."
anrd --config "$work/anrd.conf" --runtime-dir "$ANR_RUNTIME_DIR" --state-dir "$work/state" \
	--no-devices --replay "$here/demo.evemu" 2>"$work/log" &
children=($!)
await status "No app"
"$build/examples/kiosk" &
children=($! "${children[@]}")

await status "stalled|1 ANR"
say "2. After 5 s kiosk is stalled. That is not an ANR yet, because no new input has come."
printf '$ anrctl status\n%s\n' "$output"

await status "1 ANR"
say "3. The user taps again, so anrd declares an ANR."
printf '$ anrctl status\n%s\n' "$output"

say "4. kiosk recovers. The tap made during the hang is discarded, and the next tap works."
await list recovered
sleep 2

say "5. The report says why it hung."
echo '$ anrctl show'
anrctl show
