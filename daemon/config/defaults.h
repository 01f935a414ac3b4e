/* The paths that anrd uses when its command line names none. anrctl looks in the same places. */
#pragma once

#define DEFAULT_CONFIG "/etc/anrd/anrd.conf"
#define DEFAULT_STATE_DIR "/var/lib/anrd"
