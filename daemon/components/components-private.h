/* What the files of this folder share. */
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
/* The time until which a caller waits, on the components' clock. */
uint64_t components_due(const struct components *components, uint64_t timeout, uint64_t now);

/* work.c */
/* NULL without memory. */
struct work *work_add(struct component_app *app, enum work_type type, const char *name,
		      uint64_t timeout, uint64_t now);
void work_remove(struct component_app *app, struct work *work);
/* Sends it, and times it unless timeout is NEVER; *work is then what the app owes. */
int work_deliver(struct component_app *app, const struct call_body *body, uint64_t timeout,
		 int *socket, struct work **work, uint64_t now);
/* Applies what time has brought, and returns when it next brings something. */
uint64_t work_update_app(struct component_app *app, uint64_t now);

/* registrations.c */
struct registration *registration_find(const struct component_app *app, enum registration_type type,
				       const char *name);
/* Tells the app nothing. */
void registration_destroy(struct registration *registration);

/* services.c */
/* Carries out a start, stop or bind. */
int service_call(struct registration *service, const struct component_call *call, int *socket,
		 uint64_t now);
/* id is that of the request, or 0 for all of the caller's. */
void service_unbind(struct registration *service, const struct caller *caller, uint32_t id,
		    uint64_t now);
void service_end_foreground_wait(struct registration *service);
void service_foreground_expired(struct work *wait, uint64_t now);
void service_forget_bindings(struct registration *service);
void service_remember(const struct registration *service);
void service_restore(struct registration *service, uint64_t now);
/* Returns whether it was remembered. */
bool services_forget(struct components *components, const char *app, const char *name);
void services_finish(struct components *components);

/* calls.c */
/* Sends the reply, with body's value and text or with the error's, and frees the call. */
void call_end(struct component_call *call, int error, uint32_t pid, int socket);
uint64_t calls_run(struct components *components, uint64_t now);
void calls_app_gone(struct component_app *app);

/* broadcasts.c */
/* Takes over the call, which has room for every app and target. */
void broadcast_begin(struct components *components, struct component_call *call,
		     const struct call_target *declared, size_t declared_count, uint64_t now);
uint64_t broadcasts_run(struct components *components, uint64_t now);
void broadcasts_done(struct components *components, uint32_t work_id, const struct call_body *body);
void broadcasts_app_gone(struct component_app *app);
void broadcasts_launch_failed(struct components *components, const char *app);
