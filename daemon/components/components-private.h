/* The functions that the files of daemon/components/ share with each other. */
#pragma once

#include <string.h>

#include "components.h"

static inline void copy_name(char out[NAME_SIZE], const char *name)
{
	const size_t length = strnlen(name, NAME_SIZE - 1);

	memcpy(out, name, length);
	out[length] = '\0';
}

/* components.c */
uint32_t components_new_id(struct components *components);
/* Returns the time on components->clock at which a wait that begins now has lasted for timeout. */
uint64_t components_due(const struct components *components, uint64_t timeout, uint64_t now);

/* work.c */
/* Starts to time new work, and sends nothing. Returns NULL if there is no memory. */
struct work *work_add(struct component_app *app, enum work_type type, const char *name,
		      uint64_t timeout, uint64_t now);
void work_remove(struct component_app *app, struct work *work);
/*
 * Sends work to the app, and times it unless timeout is NEVER. Returns 0 or a negative errno. On
 * success *work is the timed work, or NULL if it is not timed. socket and work may be NULL.
 */
int work_deliver(struct component_app *app, const struct call_body *body, uint64_t timeout,
		 int *socket, struct work **work, uint64_t now);
/* Sends a ping if due, and updates the lateness of the app's work. Returns the next deadline. */
uint64_t work_update_app(struct component_app *app, uint64_t now);

/* registrations.c */
struct registration *registration_find(const struct component_app *app, enum registration_type type,
				       const char *name);
/* Frees the registration with its bindings and its timed waits. No message is sent to the app. */
void registration_destroy(struct registration *registration);

/* services.c */
/* Carries out a start, stop or bind request. Returns 0 or a negative errno. */
int service_call(struct registration *service, const struct component_call *call, int *socket,
		 uint64_t now);
/*
 * Ends the binding that was made by the caller's request with this id, or all the caller's bindings
 * if id is 0.
 */
void service_unbind(struct registration *service, const struct caller *caller, uint32_t id,
		    uint64_t now);
void service_end_foreground_wait(struct registration *service);
/* Stops a service that has not declared itself foreground in time, and ends its bindings. */
void service_foreground_expired(struct work *wait, uint64_t now);
void service_forget_bindings(struct registration *service);
/* Records a started service whose app is going away, for service_restore(). */
void service_remember(const struct registration *service);
/* Creates the service again if it was remembered for the same app name and UID. */
void service_restore(struct registration *service, uint64_t now);
/* Removes a service from the remembered services. Returns whether it was among them. */
bool services_forget(struct components *components, const char *app, const char *name);
void services_finish(struct components *components);

/* calls.c */
/*
 * Sends the reply and frees the call. error is 0 or a negative errno. The reply has the value and
 * text of call->body, so put an error message into that text first.
 */
void call_end(struct component_call *call, int error, uint32_t pid, int socket);
uint64_t calls_run(struct components *components, uint64_t now);
void calls_app_gone(struct component_app *app);

/* broadcasts.c */
/*
 * Starts a broadcast, and takes ownership of the call. call->receivers must have room for every
 * registered and every declared receiver.
 */
void broadcast_begin(struct components *components, struct component_call *call,
		     const struct call_target *declared, size_t declared_count, uint64_t now);
uint64_t broadcasts_run(struct components *components, uint64_t now);
void broadcasts_done(struct components *components, uint32_t work_id, const struct call_body *body);
void broadcasts_app_gone(struct component_app *app);
void broadcasts_launch_failed(struct components *components, const char *app);
