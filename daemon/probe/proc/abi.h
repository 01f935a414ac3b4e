/* Whether a process has the daemon's word size, and so its system call numbers and registers. */
#pragma once

enum abi {
	ABI_NATIVE,
	ABI_COMPAT,  /* 32-bit ARM under an arm64 daemon, or i386 under an x86-64 daemon */
	ABI_FOREIGN, /* any other, such as a 64-bit process under a 32-bit daemon */
};

/* dir is /proc/PID. A process whose executable cannot be read is taken to be native. */
enum abi abi_of_process(int dir);
