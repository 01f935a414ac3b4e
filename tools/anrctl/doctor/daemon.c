/* The doctor's checks that anrd runs and answers, and that the groups anr and anr-admin exist. */
#include <grp.h>
#include <inttypes.h>
#include <string.h>

#include "cleanup.h"
#include "doctor.h"
#include "jsonx.h"
#include "query.h"

static void check_answer(struct doctor *doctor)
{
	struct error error;
	char uptime[24];
	const int result = query_try(doctor->invocation, query_new("dump"), &doctor->dump, &error);

	doctor->daemon = json_object_get(doctor->dump, "daemon");
	if (result == 0) {
		doctor_note(doctor, "daemon", FINDING_OK, NULL,
			    "anrd %s has run for %s, as pid %" PRId64 " and user %" PRId64 ".",
			    jsonx_get_text(doctor->dump, "version"),
			    format_msec(uptime, jsonx_get_number(doctor->dump, "uptime_ms")),
			    jsonx_get_number(doctor->daemon, "pid"),
			    jsonx_get_number(doctor->daemon, "uid"));
	} else if (result == -ENOENT || result == -ECONNREFUSED) {
		doctor_note(doctor, "daemon", FINDING_WARNING,
			    "Start it: `systemctl enable --now anrd`. If it uses another runtime "
			    "directory, give --runtime-dir.",
			    "anrd is not running. The other checks assume that user %u starts it.",
			    (unsigned)geteuid());
	} else {
		const bool denied = result == -EACCES || strstr(error.message, "permission denied");

		doctor->daemon_unreachable = true;
		doctor_note(
			doctor, "daemon", denied ? FINDING_WARNING : FINDING_FAILURE,
			denied ? "Run `usermod -aG anr USER` as root, and log in again."
			       : "Read `journalctl -u anrd`, then run `systemctl restart anrd`.",
			"%s.", error.message);
	}
}

static void check_groups(struct doctor *doctor)
{
	const bool members = getgrnam("anr"), admins = getgrnam("anr-admin");

	if (members && admins)
		doctor_note(doctor, "groups", FINDING_OK, NULL,
			    "The groups anr and anr-admin exist.");
	else
		doctor_note(doctor, "groups", FINDING_WARNING,
			    "Run `systemd-sysusers`, or `groupadd -r anr; groupadd -r anr-admin`; "
			    "add the apps' users to anr; and reload anrd.",
			    "There is no group %s, so only root and anrd's own user may %s.",
			    members ? "anr-admin" : "anr", members ? "read reports" : "connect");
}

void doctor_check_daemon(struct doctor *doctor)
{
	check_answer(doctor);
	check_groups(doctor);
}
