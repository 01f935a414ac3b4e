/* What anrd does about an ANR, after it has written the report. */
#pragma once

enum action {
	ACTION_REPORT, /* nothing more */
	ACTION_ASK,    /* let the user choose between Wait and Close, if a dialog runs */
	ACTION_KILL,
};
