#include "dialog.h"

#include <string.h>

#include "connection.h"

static struct app *find_dialog(const struct server *server)
{
	struct app *dialog = NULL;

	list_for_each(struct app, app, &server->apps, link)
		if (app->is_dialog && app->phase == APP_CONNECTED)
			dialog = app;
	return dialog;
}

void dialog_set_dialog(struct app *app, bool is_dialog)
{
	if (app->is_dialog == is_dialog)
		return;
	app->is_dialog = is_dialog;
	list_for_each(struct app, other, &app->server->apps, link)
		if (other->episode.state == EPISODE_NOT_RESPONDING)
			app_mark_dirty(other);
}

bool dialog_can_ask(const struct app *app)
{
	return !app->is_dialog && find_dialog(app->server);
}

static bool wants_asking(const struct app *app)
{
	return app->phase == APP_CONNECTED && app->episode.hang.asking;
}

static void end_prompt(struct server *server)
{
	const struct control_message end = { .opcode = CONTROL_PROMPT_END,
					     .id = server->prompt.id };

	connection_send(server->prompt.dialog, &end, -1);
	server->prompt.dialog = server->prompt.about = NULL;
}

static void ask(struct app *dialog, struct app *about)
{
	struct server *server = dialog->server;
	struct control_message message = { .opcode = CONTROL_PROMPT };

	server->prompt.dialog = dialog;
	server->prompt.about = about;
	message.id = server->prompt.id = server->prompt.id % INT32_MAX + 1;
	message.prompt.pid = (uint32_t)about->peer.pid;
	memcpy(message.prompt.name, about->name, NAME_SIZE);
	memcpy(message.prompt.summary, about->hang.summary, CONTROL_TEXT_SIZE);
	connection_send(dialog, &message, -1);
}

void dialog_update(struct server *server)
{
	struct app *dialog = find_dialog(server);

	if (server->prompt.about &&
	    (!wants_asking(server->prompt.about) || server->prompt.dialog != dialog))
		end_prompt(server);
	list_for_each(struct app, app, &server->apps, link)
		if (dialog && !server->prompt.about && wants_asking(app))
			ask(dialog, app);
}

void dialog_take_answer(struct app *dialog, uint32_t id, enum control_answer answer)
{
	struct server *server = dialog->server;
	struct app *about = server->prompt.about;

	if (dialog != server->prompt.dialog || id != server->prompt.id)
		return;
	if (answer == ANSWER_CLOSE)
		episode_close(&about->episode);
	else
		episode_wait(&about->episode, server_now(server));
	app_mark_dirty(about);
}

void dialog_remove_app(struct app *app)
{
	dialog_set_dialog(app, false);
	dialog_update(app->server);
}
