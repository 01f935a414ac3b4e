/* Machine code for the tests, which is taken to be at the address START. */
#pragma once

#include "instruction.h"
#include "macros.h"
#include "unit.h"

enum {
	START = 0x1000
};

/* The host must be little-endian, as the targets are. */
#define CODE_OF(type, ...)                                             \
	{                                                              \
		(const uint8_t *)(const type[]){ __VA_ARGS__ }, START, \
			sizeof((const type[]){ __VA_ARGS__ })          \
	}
#define X86(bytes)                                                 \
	ISA_X86_64,                                                \
	{                                                          \
		(const uint8_t *)(bytes), START, sizeof(bytes) - 1 \
	}
#define ARM64(...) ISA_ARM64, CODE_OF(uint32_t, __VA_ARGS__)
#define ARM(...) ISA_ARM, CODE_OF(uint32_t, __VA_ARGS__)
#define THUMB(...) ISA_THUMB, CODE_OF(uint16_t, __VA_ARGS__)
