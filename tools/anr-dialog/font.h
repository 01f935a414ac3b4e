/* Measures and draws one line of UTF-8 text. The text is plain: no markup is interpreted. */
#pragma once

#include "canvas.h"
#include "error.h"

struct font;

struct text_style {
	struct font *font;
	int32_t size; /* the em size, in pixels */
	bool bold;
};

/*
 * Loads the font file at path. If path is NULL, it uses fontconfig's sans-serif font, and other
 * installed fonts for characters that are missing from that one. Returns 0 or a negative errno.
 */
int font_create(const char *path, struct font **font, struct error *error);
void font_destroy(struct font *font);

/* Returns the width of the text, in pixels. */
int32_t font_measure(const struct text_style *style, const char *text);
/*
 * Returns the length in bytes of the longest run of whole characters, from the start of text, that
 * fits in width pixels.
 */
size_t font_fit(const struct text_style *style, const char *text, int32_t width);
void font_draw(const struct text_style *style, const char *text, struct canvas *canvas, int32_t x,
	       int32_t baseline, uint32_t colour);
