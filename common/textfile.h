/* Reads text files in any common encoding and with any line ends, and returns them as UTF-8. */
#pragma once

#include <stddef.h>

#include "error.h"

/*
 * Reads a file or pipe of at most limit bytes. *text, which the caller frees, is valid UTF-8 with
 * LF line ends, no byte order mark and no embedded NUL. The file may be UTF-8, or UTF-16 or
 * UTF-32 in either byte order; a byte that is not UTF-8 is taken as Windows-1252, which covers
 * Latin-1. Where that looks like a wrong guess outside a comment, a warning is logged.
 *
 * Returns 0, -EFBIG past the limit, -EILSEQ if it is not text, or the errno of open or read.
 * The error's message starts with the path.
 */
int textfile_read(const char *path, size_t limit, char **text, struct error *error);

/* Like textfile_read(), for bytes in memory. Messages use name in place of the path. */
int textfile_decode(const char *name, const void *data, size_t size, char **text,
		    struct error *error);
