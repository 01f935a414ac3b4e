/* The doctor's check that no PID namespace hides an app from anrd. */
#include <string.h>

#include "doctor.h"
#include "jsonx.h"
#include "kernel-support.h"

#define NAME "pid-namespace"
/* The kernel gives its first PID namespace a fixed number. */
#define INITIAL_NAMESPACE "pid:[4026531836]"

bool doctor_shares_pids(const struct doctor *doctor)
{
	const char *daemons = jsonx_get_text(doctor->daemon, "pid_namespace");
	char own[PID_NAMESPACE_SIZE];

	return !daemons[0] || strcmp(daemons, kernel_get_pid_namespace(own)) == 0;
}

void doctor_check_namespace(struct doctor *doctor)
{
	char own[PID_NAMESPACE_SIZE];
	const char *name = doctor->daemon ? jsonx_get_text(doctor->daemon, "pid_namespace")
					  : kernel_get_pid_namespace(own);
	const char *proc_error = jsonx_get_text(doctor->daemon, "proc_error"), *hidden = NULL;
	struct error error;

	if (!doctor->daemon && kernel_check_proc(&error) < 0)
		proc_error = error.message;
	for_each_in(app, doctor->dump, "apps")
		if (jsonx_get_number(app, "pid") == 0)
			hidden = jsonx_get_text(app, "name");

	if (doctor->daemon_unreachable)
		doctor_note(doctor, NAME, FINDING_UNKNOWN, NULL,
			    "Without an answer from anrd, its PID namespace is unknown.");
	else if (proc_error[0])
		doctor_note(
			doctor, NAME, FINDING_FAILURE,
			"Mount a new /proc in anrd's container, as `unshare --mount-proc` does.",
			"No app can be examined or killed: %s.", proc_error);
	else if (hidden)
		doctor_note(
			doctor, NAME, FINDING_WARNING,
			"Run anrd in the host's PID namespace, or let the containers share one.",
			"The app %s is outside anrd's PID namespace %s. It gets input and ANRs, "
			"but cannot be examined, killed or seen to be stopped.",
			hidden, name);
	else if (name[0] && strcmp(name, INITIAL_NAMESPACE) != 0)
		doctor_note(
			doctor, NAME, FINDING_OK, NULL,
			"anrd has the PID namespace %s, and can examine and kill only apps in it "
			"or below it. No connected app is outside.",
			name);
	else
		doctor_note(doctor, NAME, FINDING_OK, NULL,
			    "No PID namespace hides an app from anrd.");
}
