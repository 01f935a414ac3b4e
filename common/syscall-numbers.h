/*
 * The numbers of the system calls that the headers of Linux 4.19 lack. A board's kernel is often
 * newer than its toolchain's headers, so anrd finds out at run time whether a call works.
 */
#pragma once

#include <sys/syscall.h>

/* Since Linux 5.1, a new call has one number everywhere, apart from an offset on these two. */
#if defined(__mips__)
#define NEW_SYSCALL(number) (__NR_Linux + (number))
#elif defined(__alpha__)
#define NEW_SYSCALL(number) (110 + (number))
#else
#define NEW_SYSCALL(number) (number)
#endif

#ifndef SYS_pidfd_send_signal
#define SYS_pidfd_send_signal NEW_SYSCALL(424)
#endif
#ifndef SYS_pidfd_open
#define SYS_pidfd_open NEW_SYSCALL(434)
#endif
#ifndef SYS_pidfd_getfd
#define SYS_pidfd_getfd NEW_SYSCALL(438)
#endif
