/* Sends the question "Wait or Close?" to the dialog, and carries out the answer. */
#include "dialog.h"

#include <errno.h>
#include <string.h>

#include "connection.h"
#include "proc/kernel-support.h"

static struct app *find_dialog(const struct apps *apps)
{
	struct app *dialog = NULL;

	list_for_each(struct app, app, &apps->list, link)
		if (app->is_dialog && app->phase == APP_CONNECTED)
			dialog = app;
	return dialog;
}

void dialog_set_dialog(struct app *app, bool is_dialog)
{
	if (app->is_dialog == is_dialog)
		return;
	app->is_dialog = is_dialog;
	list_for_each(struct app, other, &app->apps->list, link)
		if (other->episode.state == EPISODE_NOT_RESPONDING)
			app_mark_dirty(other);
}

bool dialog_can_ask(const struct app *app)
{
	return !app->is_dialog && find_dialog(app->apps);
}

static bool wants_asking(const struct app *app)
{
	return app->phase == APP_CONNECTED && app->episode.hang.asking;
}

static void end_prompt(struct apps *apps)
{
	const struct control_message end = { .opcode = CONTROL_PROMPT_END, .id = apps->prompt.id };

	connection_send(apps->prompt.dialog, &end, -1);
	apps->prompt.dialog = apps->prompt.about = NULL;
}

static void ask(struct app *dialog, struct app *about)
{
	struct apps *apps = dialog->apps;
	struct control_message message = { .opcode = CONTROL_PROMPT };

	apps->prompt.dialog = dialog;
	apps->prompt.about = about;
	message.id = apps->prompt.id = apps->prompt.id % INT32_MAX + 1;
	message.prompt.pid = (uint32_t)about->peer.pid;
	memcpy(message.prompt.name, about->name, NAME_SIZE);
	memcpy(message.prompt.summary, about->hang.summary, CONTROL_TEXT_SIZE);
	connection_send(dialog, &message, -1);
}

void dialog_update(struct apps *apps)
{
	struct app *dialog = find_dialog(apps);

	if (apps->prompt.about &&
	    (!wants_asking(apps->prompt.about) || apps->prompt.dialog != dialog))
		end_prompt(apps);
	list_for_each(struct app, app, &apps->list, link)
		if (dialog && !apps->prompt.about && wants_asking(app))
			ask(dialog, app);
}

int app_choose_wait(struct app *app, struct error *error)
{
	if (!episode_wait(&app->episode, apps_now(app->apps)))
		return error_set(
			error, -EINVAL, "there is nothing to wait for: %s is %s", app->name,
			app->episode.kill ? "being killed" : describe_state(app->episode.state));
	app_mark_dirty(app);
	return 0;
}

int app_choose_close(struct app *app, struct error *error)
{
	const struct probe_target target = app_get_target(app);
	struct error why;
	const int result = kernel_check_signal(target.pidfd, target.pid, &why);

	if (result < 0)
		return error_set(error, result, "cannot kill %s: %.400s", app->name, why.message);
	episode_close(&app->episode);
	app_mark_dirty(app);
	return 0;
}

void dialog_take_answer(struct app *dialog, uint32_t id, enum control_answer answer)
{
	struct apps *apps = dialog->apps;
	struct app *about = apps->prompt.about;

	if (dialog != apps->prompt.dialog || id != apps->prompt.id)
		return;
	if (answer == ANSWER_CLOSE)
		episode_close(&about->episode);
	else
		episode_wait(&about->episode, apps_now(apps));
	app_mark_dirty(about);
}

void dialog_remove_app(struct app *app)
{
	dialog_set_dialog(app, false);
	dialog_update(app->apps);
}
