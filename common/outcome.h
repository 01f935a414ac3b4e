/* How a hang ended. */
#pragma once

enum outcome {
	OUTCOME_RECOVERED,
	OUTCOME_KILLED,       /* by anrd */
	OUTCOME_DIED,         /* the process ended, and anrd had not signalled it */
	OUTCOME_DISCONNECTED, /* the connection closed, but the process still runs */
};

/* The name in reports and on the status socket. */
static inline const char *outcome_name(enum outcome outcome)
{
	switch (outcome) {
	case OUTCOME_RECOVERED:
		return "recovered";
	case OUTCOME_KILLED:
		return "killed";
	case OUTCOME_DIED:
		return "died";
	case OUTCOME_DISCONNECTED:
		return "disconnected";
	}
	return "unknown";
}
