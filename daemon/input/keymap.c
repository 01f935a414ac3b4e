/* Loads the XKB layout, tracks the modifier state, and composes dead keys into text. */
#include "keymap.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <xkbcommon/xkbcommon-compose.h>
#include <xkbcommon/xkbcommon.h>

#include "codes.h"
#include "heap-trim.h"
#include "log.h"

/* An XKB keycode is the evdev code plus 8, as in X11. */
#define KEYCODE_OFFSET 8
/* The locale whose Compose table is loaded. Nearly every other locale includes this table. */
#define COMPOSE_LOCALE "en_US.UTF-8"

/* In the order of enum event_modifier. */
static const char *const modifier_names[] = {
	XKB_MOD_NAME_SHIFT, XKB_MOD_NAME_CTRL, XKB_MOD_NAME_ALT, XKB_MOD_NAME_LOGO,
	XKB_MOD_NAME_CAPS,  XKB_MOD_NAME_NUM,  "Mod5",
};

/*
 * A cache entry: what one key produces in one XKB state. The cache exists because asking xkbcommon
 * costs as much as all the rest of dispatching the key.
 */
struct key_translation {
	uint64_t state_serial; /* keymap->state_serial when cached; 0 if unused */
	xkb_keycode_t key;
	xkb_keysym_t keysym;
	bool repeats;
	char text[sizeof(((struct event *)NULL)->text)];
};

struct keymap {
	struct xkb_context *context;
	struct xkb_keymap *map;
	struct xkb_state *state;
	uint64_t state_serial; /* starts at 1 and goes up whenever `state` changes */
	struct key_translation cache[32];
	uint32_t modifiers;
	/* Large, so it is loaded at the first dead key or Compose key. */
	struct xkb_compose_state *compose;
	bool compose_tried;
	char first_error[200]; /* the first message that xkbcommon logged */
};

PRINTF_LIKE(3, 0)
static void save_first_error(struct xkb_context *context, UNUSED enum xkb_log_level level,
			     const char *format, va_list arguments)
{
	struct keymap *keymap = xkb_context_get_user_data(context);

	if (keymap->first_error[0])
		return;
	vsnprintf(keymap->first_error, sizeof(keymap->first_error), format, arguments);
	keymap->first_error[strcspn(keymap->first_error, "\n")] = '\0';
}

static int compile(struct keymap *keymap, const struct keymap_names *names)
{
	const struct xkb_rule_names rules = {
		.layout = names->layout,
		.variant = names->variant,
		.model = names->model,
		.options = names->options,
	};

	keymap->context = xkb_context_new(XKB_CONTEXT_NO_DEFAULT_INCLUDES);
	if (!keymap->context)
		return -ENOMEM;
	xkb_context_set_user_data(keymap->context, keymap);
	xkb_context_set_log_fn(keymap->context, save_first_error);
	if (!xkb_context_include_path_append_default(keymap->context)) {
		snprintf(keymap->first_error, sizeof(keymap->first_error),
			 "xkeyboard-config is not installed");
		return -ENOENT;
	}
	keymap->map = xkb_keymap_new_from_names(keymap->context, &rules, 0);
	if (!keymap->map)
		return -EINVAL;
	keymap->state_serial = 1;
	keymap->state = xkb_state_new(keymap->map);
	return keymap->state ? 0 : -ENOMEM;
}

int keymap_create(const struct keymap_names *names, struct keymap **result, struct error *error)
{
	struct keymap *keymap = calloc(1, sizeof(*keymap));
	const int r = keymap ? compile(keymap, names) : -ENOMEM;

	if (r < 0) {
		error_set(error, r, "cannot load the keyboard layout \"%s\": %s",
			  names->layout && *names->layout ? names->layout : "us",
			  keymap && keymap->first_error[0] ? keymap->first_error : strerror(-r));
		keymap_destroy(keymap);
		return r;
	}
	heap_trim();
	*result = keymap;
	return 0;
}

void keymap_destroy(struct keymap *keymap)
{
	if (!keymap)
		return;
	xkb_compose_state_unref(keymap->compose);
	xkb_state_unref(keymap->state);
	xkb_keymap_unref(keymap->map);
	xkb_context_unref(keymap->context);
	free(keymap);
}

static bool starts_sequence(xkb_keysym_t keysym)
{
	return keysym == XKB_KEY_Multi_key ||
	       (keysym >= XKB_KEY_dead_grave && keysym <= XKB_KEY_dead_longsolidusoverlay);
}

static void load_compose(struct keymap *keymap)
{
	struct xkb_compose_table *table =
		xkb_compose_table_new_from_locale(keymap->context, COMPOSE_LOCALE, 0);

	keymap->compose_tried = true;
	if (table)
		keymap->compose = xkb_compose_state_new(table, 0);
	else
		log_warning("Dead keys give no text: X11's Compose files are not installed");
	xkb_compose_table_unref(table);
	heap_trim();
}

/*
 * Clears text that is empty, truncated or a control character. An event's text is only what an app
 * should insert; apps recognise Enter, Backspace and Ctrl+C by their keysyms.
 */
static void clear_unless_text(char *text, size_t size, int length)
{
	const unsigned char first = (unsigned char)text[0];

	if (length <= 0 || (size_t)length >= size || first < ' ' || first == 0x7f)
		memset(text, 0, size);
}

static void set_text(struct keymap *keymap, const struct key_translation *translation,
		     struct event *event)
{
	enum xkb_compose_status status = XKB_COMPOSE_NOTHING;

	if (!keymap->compose_tried && starts_sequence(event->keysym))
		load_compose(keymap);
	if (keymap->compose &&
	    xkb_compose_state_feed(keymap->compose, event->keysym) == XKB_COMPOSE_FEED_ACCEPTED)
		status = xkb_compose_state_get_status(keymap->compose);

	if (status == XKB_COMPOSE_COMPOSED)
		clear_unless_text(event->text, sizeof(event->text),
				  xkb_compose_state_get_utf8(keymap->compose, event->text,
							     sizeof(event->text)));
	else if (status != XKB_COMPOSE_COMPOSING)
		memcpy(event->text, translation->text, sizeof(event->text));
}

static void update_modifiers(struct keymap *keymap)
{
	keymap->modifiers = 0;
	for (size_t i = 0; i < ARRAY_LENGTH(modifier_names); i++)
		if (xkb_state_mod_name_is_active(keymap->state, modifier_names[i],
						 XKB_STATE_MODS_EFFECTIVE) > 0)
			keymap->modifiers |= 1U << i;
}

static bool repeats_without_layout(unsigned code)
{
	static const uint16_t modifiers[] = {
		KEY_LEFTSHIFT, KEY_RIGHTSHIFT, KEY_LEFTCTRL,  KEY_RIGHTCTRL, KEY_LEFTALT,
		KEY_RIGHTALT,  KEY_LEFTMETA,   KEY_RIGHTMETA, KEY_CAPSLOCK,  KEY_NUMLOCK,
	};

	for (size_t i = 0; i < ARRAY_LENGTH(modifiers); i++)
		if (code == modifiers[i])
			return false;
	return true;
}

static const struct key_translation *get_translation(struct keymap *keymap, xkb_keycode_t key)
{
	struct key_translation *translation = &keymap->cache[key % ARRAY_LENGTH(keymap->cache)];

	if (translation->key == key && translation->state_serial == keymap->state_serial)
		return translation;
	*translation = (struct key_translation){
		.state_serial = keymap->state_serial,
		.key = key,
		.keysym = xkb_state_key_get_one_sym(keymap->state, key),
	};
	/* Many keys of remote controls have no keysym, so the layout cannot say if they repeat. */
	translation->repeats = translation->keysym != XKB_KEY_NoSymbol
				       ? xkb_keymap_key_repeats(keymap->map, key)
				       : repeats_without_layout(key - KEYCODE_OFFSET);
	clear_unless_text(translation->text, sizeof(translation->text),
			  xkb_state_key_get_utf8(keymap->state, key, translation->text,
						 sizeof(translation->text)));
	return translation;
}

static void apply_key(struct keymap *keymap, struct event *event)
{
	const xkb_keycode_t key = event->code + KEYCODE_OFFSET;
	const struct key_translation *translation = keymap ? get_translation(keymap, key) : NULL;
	const bool pressed = event->flags & EVENT_PRESSED;

	if (pressed && (translation ? translation->repeats : repeats_without_layout(event->code)))
		event->flags |= EVENT_REPEATS;
	if (!translation)
		return;
	event->keysym = translation->keysym;
	if (pressed)
		set_text(keymap, translation, event);
	if (!event_is_repeat(event) &&
	    xkb_state_update_key(keymap->state, key, pressed ? XKB_KEY_DOWN : XKB_KEY_UP)) {
		keymap->state_serial++;
		update_modifiers(keymap);
	}
}

void keymap_apply(struct keymap *keymap, struct event *event)
{
	if (event->type == EVENT_KEY && !code_is_button(event->code))
		apply_key(keymap, event);
	if (keymap)
		event->modifiers = keymap->modifiers;
}
