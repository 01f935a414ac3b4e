/* Attributes that close or free a variable's value when the variable goes out of scope. */
#pragma once

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define CLEANUP(function) __attribute__((cleanup(function)))

/* Closes *fd unless it is negative, sets it to -1, and keeps errno. */
static inline void close_fd(int *fd)
{
	const int saved = errno;

	if (*fd >= 0)
		close(*fd);
	*fd = -1;
	errno = saved;
}

static inline void cleanup_free(void *pointer)
{
	free(*(void **)pointer);
}

static inline void cleanup_fclose(FILE **file)
{
	if (*file)
		fclose(*file);
}

static inline void cleanup_closedir(DIR **folder)
{
	if (*folder)
		closedir(*folder);
}

#define AUTO_CLOSE CLEANUP(close_fd)
#define AUTO_CLOSEDIR CLEANUP(cleanup_closedir)
#define AUTO_FREE CLEANUP(cleanup_free)
#define AUTO_FCLOSE CLEANUP(cleanup_fclose)

/*
 * take_fd() and TAKE() move ownership out of a variable. They return its value and set it to -1 or
 * NULL, so that its cleanup does nothing.
 */
static inline int take_fd(int *fd)
{
	const int taken = *fd;

	*fd = -1;
	return taken;
}

#define TAKE(pointer)                                   \
	({                                              \
		__typeof__(pointer) taken_ = (pointer); \
		(pointer) = NULL;                       \
		taken_;                                 \
	})
