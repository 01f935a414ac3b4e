/* The helpers that all fuzz targets share. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))
_Noreturn void fuzz_fail(const char *file, int line, const char *what);

struct bytes {
	const uint8_t *data;
	size_t size;
};

/*
 * Moves the bytes before the next separator, or all that are left, from input to part. Returns
 * false if the input is empty.
 */
bool fuzz_take_until(struct bytes *input, const char *separator, struct bytes *part);
/* Removes and returns the first byte, or returns 0 if the input is empty. */
uint8_t fuzz_take_byte(struct bytes *input);

/*
 * Some targets read their input as a script: steps with "\n%" between them. A step is a letter that
 * says what to do, an operand byte that says to whom or how much, and a payload. A separator is
 * used because it survives most mutations, and a length field would not.
 */
struct step {
	uint8_t letter, operand;
	struct bytes payload;
};

bool fuzz_take_step(struct bytes *script, struct step *step);

/* Returns the bytes up to the first NUL as a string, for the caller to free. */
char *fuzz_string(struct bytes bytes);

/* Whether the text is valid UTF-8 with no control characters except newlines. */
bool fuzz_is_text(const char *text);

/*
 * Returns the path of `name` in this process's temporary folder. The path is valid until the next
 * call of either function.
 */
const char *fuzz_path(const char *name);
const char *fuzz_write_file(const char *name, const void *data, size_t size);

/*
 * Sends a packet with up to 4 descriptors, and ignores errors. If pad is set, zeros fill the packet
 * up to 1024 bytes, which is enough for the fixed fields of any message.
 */
void fuzz_send(int socket, struct bytes packet, bool pad, const int *fds, size_t fd_count);

/*
 * Call these around each run. In between, CLOCK_MONOTONIC reads as fuzz_now (in ns), and each log
 * line must be printable. fuzz_end() aborts if a descriptor has leaked.
 */
void fuzz_begin(void);
void fuzz_end(void);
extern uint64_t fuzz_now;
