/* The messages on the control connection. docs/protocol.md has the layout. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "call.h"
#include "window-state.h"

#define DEFAULT_RUNTIME_DIR "/run/anrd"

enum {
	CONTROL_VERSION = 1,
	CONTROL_MAX_SIZE = 8192,
	CONTROL_MAX_FDS = 2,
	CONTROL_TEXT_SIZE = 512,
};

enum control_opcode {
	/* From the client. */
	CONTROL_HELLO = 1,
	CONTROL_PROOF = 2,
	CONTROL_WINDOW = 3,
	CONTROL_WINDOW_DESTROY = 4,
	CONTROL_APP = 5,
	CONTROL_ANSWER = 6,
	CONTROL_REGISTER = 7,
	CONTROL_UNREGISTER = 8,
	CONTROL_REQUEST = 9,
	CONTROL_UNBIND = 10,
	CONTROL_DONE = 11,

	/* From the daemon. */
	CONTROL_WELCOME = 128,
	CONTROL_REFUSED = 129,
	CONTROL_CHANNEL = 130,
	CONTROL_DENIED = 131,
	CONTROL_DISPLAY = 132,
	CONTROL_PROMPT = 133,
	CONTROL_PROMPT_END = 134,
	CONTROL_WORK = 135,
	CONTROL_RECEIPT = 136,
	CONTROL_REPLY = 137,
};

/* The bits of hello.fds: which descriptors come with CONTROL_HELLO. They come in this order. */
enum control_hello_fd {
	HELLO_PIDFD = 1 << 0,
	HELLO_TASKLOG = 1 << 1,
};

enum control_role {
	ROLE_DIALOG = 1 << 0,
};

enum control_answer {
	ANSWER_WAIT = 1,
	ANSWER_CLOSE = 2,
};

struct control_app {
	uint32_t roles; /* enum control_role */
	uint64_t focus_asked_at;
	uint64_t busy_until;
};

struct control_message {
	uint32_t opcode;
	/*
	 * The id of the window, registration, request, work or prompt that the message is about. In
	 * CONTROL_HELLO and CONTROL_WELCOME it is the protocol version.
	 */
	uint32_t id;
	union {
		struct {
			uint32_t fds;
			char name[NAME_SIZE];
		} hello;
		uint64_t nonce; /* CONTROL_WELCOME and CONTROL_PROOF */
		struct {
			struct window_state state;
			char name[NAME_SIZE];
		} window;
		struct control_app app;
		uint32_t answer;
		struct {
			uint32_t code; /* an errno */
			char text[CONTROL_TEXT_SIZE];
		} error; /* CONTROL_REFUSED and CONTROL_DENIED */
		struct {
			uint32_t width, height;
		} display;
		struct {
			uint32_t pid;
			char name[NAME_SIZE];
			char summary[CONTROL_TEXT_SIZE];
		} prompt;
		struct call_body call;
	};
};

/* packet must have room for CONTROL_MAX_SIZE bytes. Returns the size of the encoded message. */
size_t control_encode(const struct control_message *message, uint8_t *packet);

/*
 * Returns 0, -EOPNOTSUPP for an unknown opcode, or -EBADMSG. On failure, *why is a static string
 * that says what is wrong. Bytes after the last field are ignored, so that later versions of the
 * protocol can add fields there.
 */
int control_decode(const uint8_t *packet, size_t size, struct control_message *message,
		   const char **why);
