/*
 * Finds fonts with fontconfig, and measures and draws text with FreeType. Each character is taken
 * from the best font that has it. Text runs left to right, with kerning but without shaping.
 */
#include "font.h"

#include <fontconfig/fontconfig.h>
#include <freetype/freetype.h>
#include <freetype/ftadvanc.h>
#include <freetype/ftoutln.h>
#include <string.h>

#include "cleanup.h"
#include "text.h"

enum {
	SUBPIXELS = 64, /* FreeType counts in 1/64 pixel */
	MAX_FACES = 64,
};

/*
 * The fonts of one weight, regular or bold. `candidates` is fontconfig's list, best match first.
 * faces[i] is the face of candidate i, opened on first use. `main` is used for a character that no
 * candidate has.
 */
struct family {
	FT_Face main;
	FcFontSet *candidates; /* NULL with --font */
	FT_Face faces[MAX_FACES];
};

struct font {
	FT_Library library;
	struct family families[2]; /* regular, bold */
};

/* An iterator over the glyphs of a string. */
struct pen {
	const struct text_style *style;
	const char *text, *end;
	FT_Face face;
	FT_UInt glyph;
	FT_Pos x, next_x; /* where the current glyph begins and ends, in 1/64 pixel */
};

static FT_Face open_face(FT_Library library, const char *path, int index)
{
	FT_Face face;

	if (FT_New_Face(library, path, index, &face) != 0)
		return NULL;
	if (FT_IS_SCALABLE(face) && face->units_per_EM > 0)
		return face;
	FT_Done_Face(face);
	return NULL;
}

/* Returns the best candidate that has the character, or NULL. */
static FT_Face find_face(FT_Library library, struct family *family, uint32_t character)
{
	for (int i = 0; family->candidates && i < MIN(family->candidates->nfont, MAX_FACES); i++) {
		const FcPattern *candidate = family->candidates->fonts[i];
		FcCharSet *characters;
		FcChar8 *path;
		int index = 0;

		if (FcPatternGetCharSet(candidate, FC_CHARSET, 0, &characters) != FcResultMatch ||
		    !FcCharSetHasChar(characters, character) ||
		    FcPatternGetString(candidate, FC_FILE, 0, &path) != FcResultMatch)
			continue;
		FcPatternGetInteger(candidate, FC_INDEX, 0, &index);
		if (!family->faces[i])
			family->faces[i] = open_face(library, (const char *)path, index);
		if (family->faces[i])
			return family->faces[i];
	}
	return NULL;
}

static bool find_family(FT_Library library, struct family *family, const char *name)
{
	FcPattern *pattern = FcNameParse((const FcChar8 *)name);
	FcResult result;

	if (!pattern)
		return false;
	FcConfigSubstitute(NULL, pattern, FcMatchPattern);
	FcDefaultSubstitute(pattern);
	family->candidates = FcFontSort(NULL, pattern, FcTrue, NULL, &result);
	FcPatternDestroy(pattern);
	family->main = find_face(library, family, 'a');
	return family->main;
}

static int load(struct font *font, const char *path, struct error *error)
{
	if (path && access(path, R_OK) < 0)
		return error_set(error, -errno, "cannot read the font %s: %s", path,
				 strerror(errno));

	for (size_t bold = 0; bold < ARRAY_LENGTH(font->families); bold++) {
		struct family *family = &font->families[bold];

		if (path)
			family->main = open_face(font->library, path, 0);
		if (path && !family->main)
			return error_set(error, -EINVAL, "%s is not a TrueType or OpenType font",
					 path);
		if (!path && !find_family(font->library, family,
					  bold ? "sans-serif:bold:scalable=true"
					       : "sans-serif:scalable=true"))
			return error_set(error, -ENOENT,
					 "no font is installed; install one, such as DejaVu Sans, "
					 "or name a file with --font");
	}
	return 0;
}

int font_create(const char *path, struct font **font, struct error *error)
{
	struct font *created = calloc(1, sizeof(*created));
	const int result = created && FT_Init_FreeType(&created->library) == 0
				   ? load(created, path, error)
				   : error_set(error, -ENOMEM, "out of memory");

	if (result < 0)
		font_destroy(created);
	else
		*font = created;
	return result;
}

void font_destroy(struct font *font)
{
	if (!font)
		return;
	for (size_t i = 0; i < ARRAY_LENGTH(font->families); i++)
		if (font->families[i].candidates)
			FcFontSetDestroy(font->families[i].candidates);
	/* This closes the faces too. */
	FT_Done_FreeType(font->library);
	FcFini();
	free(font);
}

/*
 * Returns how much to thicken a glyph, in 1/64 pixel: 1/28 em if bold text is wanted and the face
 * is not bold, and else 0.
 */
static FT_Pos extra_weight(const struct pen *pen)
{
	return pen->style->bold && !(pen->face->style_flags & FT_STYLE_FLAG_BOLD)
		       ? (FT_Pos)pen->style->size * SUBPIXELS / 28
		       : 0;
}

static struct pen pen_at(const struct text_style *style, const char *text)
{
	return (struct pen){ .style = style, .text = text, .end = text + strlen(text) };
}

/*
 * Moves to the next glyph, or returns false at the end of the text. It uses unhinted advances,
 * because advances rounded to whole pixels would space the letters unevenly.
 */
static bool pen_advance(struct pen *pen)
{
	struct font *font = pen->style->font;
	struct family *family = &font->families[pen->style->bold];
	uint32_t character = 0xfffd;
	FT_Vector kerning = { 0 };
	FT_Fixed advance = 0;

	if (pen->text == pen->end)
		return false;

	const size_t length = text_decode(pen->text, (size_t)(pen->end - pen->text), &character);
	FT_Face face = find_face(font->library, family, character);
	if (!face)
		face = family->main;

	const FT_UInt glyph = FT_Get_Char_Index(face, character);
	const FT_Long em = (FT_Long)pen->style->size * SUBPIXELS;
	if (pen->glyph && face == pen->face)
		FT_Get_Kerning(face, pen->glyph, glyph, FT_KERNING_UNSCALED, &kerning);
	FT_Get_Advance(face, glyph, FT_LOAD_NO_SCALE, &advance);
	pen->text += MAX(length, 1);
	pen->face = face;
	pen->glyph = glyph;
	pen->x = pen->next_x + FT_MulDiv(kerning.x, em, face->units_per_EM);
	pen->next_x = pen->x + FT_MulDiv(advance, em, face->units_per_EM) + extra_weight(pen);
	return true;
}

int32_t font_measure(const struct text_style *style, const char *text)
{
	struct pen pen = pen_at(style, text);

	while (pen_advance(&pen))
		continue;
	return (int32_t)((pen.next_x + SUBPIXELS - 1) / SUBPIXELS);
}

size_t font_fit(const struct text_style *style, const char *text, int32_t width)
{
	struct pen pen = pen_at(style, text);
	const char *end = text;

	while (pen_advance(&pen) && pen.next_x <= (FT_Pos)width * SUBPIXELS)
		end = pen.text;
	return (size_t)(end - text);
}

static bool render(const struct pen *pen)
{
	FT_Face face = pen->face;
	const FT_UInt size = (FT_UInt)pen->style->size;

	if ((face->size->metrics.y_ppem != size && FT_Set_Pixel_Sizes(face, 0, size) != 0) ||
	    FT_Load_Glyph(face, pen->glyph, FT_LOAD_TARGET_LIGHT | FT_LOAD_NO_BITMAP) != 0 ||
	    face->glyph->format != FT_GLYPH_FORMAT_OUTLINE)
		return false;
	FT_Outline_EmboldenXY(&face->glyph->outline, extra_weight(pen), 0);
	FT_Outline_Translate(&face->glyph->outline, pen->x % SUBPIXELS, 0);
	return FT_Render_Glyph(face->glyph, FT_RENDER_MODE_LIGHT) == 0;
}

void font_draw(const struct text_style *style, const char *text, struct canvas *canvas, int32_t x,
	       int32_t baseline, uint32_t colour)
{
	for (struct pen pen = pen_at(style, text); pen_advance(&pen);) {
		const int32_t origin = x + (int32_t)(pen.x / SUBPIXELS);
		const struct box max_extent = box_grow(
			(struct box){ origin, baseline, origin, baseline }, 2 * style->size);

		if (box_is_empty(box_intersect(max_extent, canvas->clip)) || !render(&pen))
			continue;

		const FT_GlyphSlotRec *slot = pen.face->glyph;
		for (int32_t row = 0; row < (int32_t)slot->bitmap.rows; row++)
			for (int32_t column = 0; column < (int32_t)slot->bitmap.width; column++)
				canvas_blend(
					canvas, origin + slot->bitmap_left + column,
					baseline - slot->bitmap_top + row, colour,
					slot->bitmap.buffer[row * slot->bitmap.pitch + column]);
	}
}
