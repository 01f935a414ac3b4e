/*
 * Tests overlay.c and framebuffer.c of anr-dialog. The framebuffer is a memfd full of random bytes.
 * Its rows are padded and the visible page is at an offset, so a write outside the page is
 * detected.
 */
#include "overlay.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "unit.h"

enum {
	WIDTH = 40,
	HEIGHT = 24,
	X_OFFSET = 3,
	Y_OFFSET = 5,
	STRIDE = 50 * 4 + 2,
	SIZE = 40 * STRIDE,
};

/*
 * The pixel formats to test. orange is the colour 0xff8000 in that format. compare_mask leaves out
 * the lowest bit of green, which the overlay uses for its chequerboard pattern.
 */
static const struct {
	uint32_t bits;
	struct fb_bitfield red, green, blue, alpha;
	uint32_t orange, compare_mask;
} formats[] = {
	{ 16, { 11, 5, 0 }, { 5, 6, 0 }, { 0, 5, 0 }, { 0 }, 0xfc00, 0xffdf },
	{ 16, { 0, 5, 0 }, { 5, 6, 0 }, { 11, 5, 0 }, { 0 }, 0x041f, 0xffdf },
	{ 16, { 10, 5, 0 }, { 5, 5, 0 }, { 0, 5, 0 }, { 15, 1, 0 }, 0xfe00, 0xffdf },
	{ 24, { 16, 8, 0 }, { 8, 8, 0 }, { 0, 8, 0 }, { 0 }, 0xff8000, 0xfffeff },
	{ 24, { 0, 8, 0 }, { 8, 8, 0 }, { 16, 8, 0 }, { 0 }, 0x0080ff, 0xfffeff },
	{ 32, { 16, 8, 0 }, { 8, 8, 0 }, { 0, 8, 0 }, { 0 }, 0xff8000, 0xfffeff },
	{ 32, { 24, 8, 0 }, { 16, 8, 0 }, { 8, 8, 0 }, { 0, 8, 0 }, 0xff8000ff, 0xfffeffff },
	{ 32, { 20, 10, 0 }, { 10, 10, 0 }, { 0, 10, 0 }, { 0 }, 0x3ff80800, 0x3ffffbff },
};

static struct framebuffer framebuffer;
static struct overlay overlay;
/* memory is the framebuffer. expected is what it must hold after overlay_restore(). */
static uint8_t *memory, expected[SIZE];

static struct fb_var_screeninfo describe(int format)
{
	return (struct fb_var_screeninfo){
		.xres = WIDTH,
		.yres = HEIGHT,
		.yres_virtual = SIZE / STRIDE,
		.xoffset = X_OFFSET,
		.yoffset = Y_OFFSET,
		.bits_per_pixel = formats[format].bits,
		.red = formats[format].red,
		.green = formats[format].green,
		.blue = formats[format].blue,
		.transp = formats[format].alpha,
	};
}

static void begin(int format, enum rotation rotation, uint32_t colour)
{
	const struct fb_var_screeninfo var = describe(format);
	const struct fb_fix_screeninfo fix = { .line_length = STRIDE };
	struct error error;
	uint32_t noise = 1;

	framebuffer.fd = memfd_create("fb", 0);
	ck_assert_int_eq(ftruncate(framebuffer.fd, SIZE), 0);
	memory = mmap(NULL, SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, framebuffer.fd, 0);
	for (size_t i = 0; i < SIZE; i++) {
		noise = noise * 1664525 + 1013904223;
		expected[i] = memory[i] = noise >> 24;
	}
	ck_assert_int_eq(page_describe(&framebuffer.page, &var, &fix, &error), 0);
	ck_assert_int_eq(overlay_init(&overlay, &framebuffer, rotation), 0);
	canvas_clear(&overlay.canvas, colour);
	ck_assert_int_eq(overlay_paint(&overlay, canvas_bounds(&overlay.canvas)), 0);
}

static void expect_restored(void)
{
	ck_assert_int_eq(overlay_restore(&overlay), 0);
	ck_assert_mem_eq(memory, expected, SIZE);
	overlay_finish(&overlay);
	framebuffer_close(&framebuffer);
}

static size_t offset_of(int32_t x, int32_t y)
{
	return (size_t)(y + Y_OFFSET) * STRIDE +
	       (size_t)(x + X_OFFSET) * framebuffer.page.format.size;
}

static uint32_t pixel_at(const uint8_t *bytes, int32_t x, int32_t y)
{
	uint32_t pixel = 0;

	memcpy(&pixel, bytes + offset_of(x, y), framebuffer.page.format.size);
	return pixel;
}

/* Fills the box as another program would, directly in the framebuffer. */
static void app_fills(struct box box, uint32_t pixel)
{
	for (int32_t y = box.top; y < box.bottom; y++) {
		for (int32_t x = box.left; x < box.right; x++) {
			memcpy(memory + offset_of(x, y), &pixel, framebuffer.page.format.size);
			memcpy(expected + offset_of(x, y), &pixel, framebuffer.page.format.size);
		}
	}
}

TEST_LOOP(painting_changes_only_the_visible_page, ARRAY_LENGTH(formats))
{
	uint8_t outside[SIZE];

	begin(_i, ROTATION_0, 0xffff8000);
	memcpy(outside, memory, SIZE);
	for (int32_t y = 0; y < HEIGHT; y++) {
		for (int32_t x = 0; x < WIDTH; x++)
			ck_assert_uint_eq(pixel_at(memory, x, y) & formats[_i].compare_mask,
					  formats[_i].orange);
		memcpy(outside + offset_of(0, y), expected + offset_of(0, y),
		       offset_of(WIDTH, y) - offset_of(0, y));
	}
	ck_assert_mem_eq(outside, expected, SIZE);
	expect_restored();
}

TEST(painting_again_does_not_dim_twice)
{
	begin(5, ROTATION_0, 0x80000000);
	overlay_paint(&overlay, canvas_bounds(&overlay.canvas));
	overlay_paint(&overlay, (struct box){ 7, 7, 8, 8 });
	for (int32_t x = 0; x < WIDTH; x++)
		ck_assert_int_eq(pixel_at(memory, x, 7) & 0xff,
				 (pixel_at(expected, x, 7) & 0xff) / 2);
	expect_restored();
}

TEST_LOOP(restoring_keeps_what_an_app_drew_over_the_overlay, ARRAY_LENGTH(formats))
{
	begin(_i, ROTATION_0, 0x99102030);
	app_fills((struct box){ 4, 2, 20, 9 }, 0xc3c3c3c3);
	overlay_paint(&overlay, (struct box){ 10, 5, 30, 20 });
	ck_assert_uint_ne(pixel_at(memory, 12, 6), pixel_at(expected, 12, 6));
	app_fills((struct box){ 25, 15, WIDTH, HEIGHT }, 0xe7e7e7e7);
	expect_restored();
}

TEST_LOOP(restoring_keeps_what_an_app_drew_in_the_overlays_own_colour, ARRAY_LENGTH(formats))
{
	begin(_i, ROTATION_0, 0xffffffff);
	app_fills((struct box){ 0, 0, WIDTH, HEIGHT }, pixel_at(memory, _i, 0));
	expect_restored();
}

TEST_LOOP(rotation_is_clockwise, 4)
{
	/* Where the canvas's pixel (2, 1) is on the framebuffer, for each rotation. */
	static const int32_t places[][2] = {
		{ 2, 1 }, { WIDTH - 2, 2 }, { WIDTH - 3, HEIGHT - 2 }, { 1, HEIGHT - 3 }
	};
	const int32_t x = places[_i][0], y = places[_i][1];

	begin(5, _i, 0xff000000);
	ck_assert_int_eq(overlay.canvas.width, _i % 2 ? HEIGHT : WIDTH);
	canvas_blend(&overlay.canvas, 2, 1, 0xffff8000, 255);
	overlay_paint(&overlay, (struct box){ 2, 1, 3, 2 });
	ck_assert_uint_eq(pixel_at(memory, x, y) & formats[5].compare_mask, 0xff8000);

	const struct point back = rotation_undo(
		_i, (struct point){ ((float)x + 0.5F) / WIDTH, ((float)y + 0.5F) / HEIGHT });
	ck_assert_float_eq_tol(back.x * (float)overlay.canvas.width, 2.5F, 0.01F);
	ck_assert_float_eq_tol(back.y * (float)overlay.canvas.height, 1.5F, 0.01F);
	expect_restored();
}

TEST(restoring_a_truncated_framebuffer_returns_eio)
{
	begin(5, ROTATION_0, 0xff000000);
	ck_assert_int_eq(ftruncate(framebuffer.fd, 0), 0);
	ck_assert_int_eq(overlay_restore(&overlay), -EIO);
	overlay_finish(&overlay);
}

TEST_LOOP(unsupported_formats_are_refused_with_the_reason, 4)
{
	static const char *const causes[] = { "8 bits a pixel", "not packed RGB", "not packed RGB",
					      "0x24" };
	struct fb_var_screeninfo var = describe(0);
	struct error error;

	var.bits_per_pixel = _i == 0 ? 8 : 16;
	var.grayscale = _i == 1;
	var.red.offset += _i == 2;
	var.xres = _i == 3 ? 0 : WIDTH;
	ck_assert_int_eq(
		page_describe(&framebuffer.page, &var, &(struct fb_fix_screeninfo){ 0 }, &error),
		-EOPNOTSUPP);
	ck_assert_ptr_nonnull(strstr(error.message, causes[_i]));
}
