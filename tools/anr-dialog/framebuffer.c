/*
 * Reads and writes rows of an fbdev device or of a plain file, and converts between the device's
 * pixel format and 0xRRGGBB.
 */
#include "framebuffer.h"

#include <endian.h>
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include "cleanup.h"

enum {
	MAX_SIDE = 8192
};

/*
 * Returns whether a colour field has at least `least` and at most 16 bits, and lies inside a pixel
 * of `bits` bits.
 */
static bool is_usable(struct fb_bitfield field, uint32_t least, uint32_t bits)
{
	return field.length >= least && field.length <= 16 && field.offset <= bits - field.length &&
	       !field.msb_right;
}

int page_describe(struct page *page, const struct fb_var_screeninfo *var,
		  const struct fb_fix_screeninfo *fix, struct error *error)
{
	const uint32_t bits = var->bits_per_pixel;

	if (bits != 16 && bits != 24 && bits != 32)
		return error_set(error, -EOPNOTSUPP, "it has %u bits a pixel, not 16, 24 or 32",
				 bits);
	if (fix->type != FB_TYPE_PACKED_PIXELS || var->grayscale || !is_usable(var->red, 4, bits) ||
	    !is_usable(var->green, 4, bits) || !is_usable(var->blue, 4, bits) ||
	    !is_usable(var->transp, 0, bits))
		return error_set(error, -EOPNOTSUPP, "its pixels are not packed RGB");
	if (var->xres == 0 || var->yres == 0 || var->xres > MAX_SIDE || var->yres > MAX_SIDE)
		return error_set(error, -EOPNOTSUPP, "its size is %ux%u; a side must be 1 to %d",
				 var->xres, var->yres, MAX_SIDE);

	*page = (struct page){
		.width = (int32_t)var->xres,
		.height = (int32_t)var->yres,
		.x_offset = var->xoffset,
		.y_offset = var->yoffset,
		.virtual_height = MAX(var->yres_virtual, var->yres),
		.stride = fix->line_length ? fix->line_length
					   : MAX(var->xres_virtual, var->xres) * bits / 8,
		.format = { bits / 8, var->red, var->green, var->blue, var->transp },
	};
	return 0;
}

static uint32_t mask_of(struct fb_bitfield field)
{
	return field.length ? ((1U << field.length) - 1) << field.offset : 0;
}

/*
 * Converts a red, green or blue value that has `from` bits to one that has `to` bits. When
 * widening, it repeats the high bits in the new low bits, so that the maximum stays the maximum:
 * 0x1f becomes 0xff. `to` may be at most twice `from`.
 */
static uint32_t rescale_channel(uint32_t value, uint32_t from, uint32_t to)
{
	return (uint32_t)((uint64_t)(value << from | value) << to >> 2 * from);
}

static uint32_t get_channel(struct fb_bitfield field, uint32_t pixel)
{
	return rescale_channel((pixel & mask_of(field)) >> field.offset, field.length, 8);
}

static uint32_t set_channel(struct fb_bitfield field, uint32_t pixel, uint32_t value)
{
	return (pixel & ~mask_of(field)) | rescale_channel(value & 0xff, 8, field.length)
						   << field.offset;
}

uint32_t pixel_unpack(const struct pixel_format *format, uint32_t pixel)
{
	return get_channel(format->red, pixel) << 16 | get_channel(format->green, pixel) << 8 |
	       get_channel(format->blue, pixel);
}

uint32_t pixel_pack(const struct pixel_format *format, uint32_t rgb, uint32_t old)
{
	uint32_t pixel = old | mask_of(format->alpha);

	pixel = set_channel(format->red, pixel, rgb >> 16);
	pixel = set_channel(format->green, pixel, rgb >> 8);
	return set_channel(format->blue, pixel, rgb);
}

int framebuffer_open(struct framebuffer *framebuffer, const char *path, struct error *error)
{
	AUTO_CLOSE int fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
	struct stat status;
	struct page page;

	*framebuffer = (struct framebuffer){ .fd = -1 };
	if (fd < 0 || fstat(fd, &status) < 0)
		return error_set(error, -errno, "%s%s", strerror(errno),
				 errno == EACCES ? "; is this user in the group video?" : "");
	if (!S_ISREG(status.st_mode) &&
	    framebuffer_get_page(&(struct framebuffer){ .fd = fd }, 0, 0, &page, error) < 0)
		return -ENODEV;
	framebuffer->fd = take_fd(&fd);
	return 0;
}

void framebuffer_close(struct framebuffer *framebuffer)
{
	close_fd(&framebuffer->fd);
}

static int describe_file(off_t size, int32_t width, int32_t height, struct page *page,
			 struct error *error)
{
	const int64_t count = (int64_t)width * height;
	const bool is_rgb565 = size == 2 * count;

	if (count <= 0 || (!is_rgb565 && size != 3 * count && size != 4 * count))
		return error_set(error, -EINVAL,
				 "its %jd bytes are not %dx%d pixels of 16, 24 or 32 bits",
				 (intmax_t)size, width, height);

	const struct fb_var_screeninfo var = {
		.xres = (uint32_t)width,
		.yres = (uint32_t)height,
		.bits_per_pixel = (uint32_t)(size / count * 8),
		.red = { .offset = is_rgb565 ? 11 : 16, .length = is_rgb565 ? 5 : 8 },
		.green = { .offset = is_rgb565 ? 5 : 8, .length = is_rgb565 ? 6 : 8 },
		.blue = { .length = is_rgb565 ? 5 : 8 },
	};
	return page_describe(page, &var, &(struct fb_fix_screeninfo){ 0 }, error);
}

int framebuffer_get_page(const struct framebuffer *framebuffer, int32_t width, int32_t height,
			 struct page *page, struct error *error)
{
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;
	struct stat status;

	if (fstat(framebuffer->fd, &status) == 0 && S_ISREG(status.st_mode))
		return describe_file(status.st_size, width, height, page, error);
	if (ioctl(framebuffer->fd, FBIOGET_VSCREENINFO, &var) < 0 ||
	    ioctl(framebuffer->fd, FBIOGET_FSCREENINFO, &fix) < 0)
		return error_set(error, -errno, "it is not a framebuffer (%s)", strerror(errno));
	return page_describe(page, &var, &fix, error);
}

/*
 * While a process is DRM master, DRM's fbdev emulation fails FBIOPAN_DISPLAY with EBUSY. Panning to
 * the current offset tests for that and changes nothing.
 */
bool framebuffer_has_drm_master(const struct framebuffer *framebuffer)
{
	struct fb_var_screeninfo var;

	return ioctl(framebuffer->fd, FBIOGET_VSCREENINFO, &var) == 0 &&
	       ioctl(framebuffer->fd, FBIOPAN_DISPLAY, &var) < 0 && errno == EBUSY;
}

static off_t offset_of(const struct page *page, int32_t x, int32_t y)
{
	/* With FB_VMODE_YWRAP, a page that runs past the last row continues at row 0. */
	const uint64_t row = (page->y_offset + (uint32_t)y) % page->virtual_height;

	return (off_t)(row * page->stride +
		       (uint64_t)(page->x_offset + (uint32_t)x) * page->format.size);
}

/*
 * Returns the offset, inside a uint32_t, of its `size` least significant bytes, which hold a pixel.
 */
static size_t first_byte(size_t size)
{
	return BYTE_ORDER == BIG_ENDIAN ? sizeof(uint32_t) - size : 0;
}

static int check_transfer(ssize_t done, size_t wanted)
{
	return done < 0 ? -errno : (size_t)done < wanted ? -EIO : 0;
}

int framebuffer_read(const struct framebuffer *framebuffer, int32_t x, int32_t y, int32_t count,
		     uint32_t *pixels)
{
	const size_t size = framebuffer->page.format.size, total = (size_t)count * size;
	const int result = check_transfer(
		pread(framebuffer->fd, pixels, total, offset_of(&framebuffer->page, x, y)), total);

	/*
	 * Widen pixels of 2 or 3 bytes to uint32_t in place. Start with the last pixel, so that
	 * none is overwritten before it is read.
	 */
	for (size_t i = (size_t)count; result == 0 && size < sizeof(*pixels) && i-- > 0;) {
		uint32_t pixel = 0;

		memcpy((uint8_t *)&pixel + first_byte(size), (uint8_t *)pixels + i * size, size);
		pixels[i] = pixel;
	}
	return result;
}

/*
 * Works around a bug in DRM's fbdev emulation, seen in Linux 6.1. If a write() stays within one row
 * and ends exactly at the row's end, the kernel computes an empty damage rectangle and does not
 * update the screen. A write() that spans two rows updates both rows completely. So this rewrites
 * two adjacent bytes: the last of the previous row and the first of this row. For row 0, it uses
 * the boundary with row 1.
 */
static int force_row_update(const struct framebuffer *framebuffer, off_t row_end)
{
	const off_t stride = framebuffer->page.stride;
	const off_t at = (row_end > stride ? row_end - stride : row_end) - 1;
	uint8_t bytes[2];

	if (pread(framebuffer->fd, bytes, sizeof(bytes), at) != sizeof(bytes))
		return 0;
	return check_transfer(pwrite(framebuffer->fd, bytes, sizeof(bytes), at), sizeof(bytes));
}

int framebuffer_write(const struct framebuffer *framebuffer, int32_t x, int32_t y, int32_t count,
		      const uint32_t *pixels)
{
	const size_t size = framebuffer->page.format.size, total = (size_t)count * size;
	const off_t start = offset_of(&framebuffer->page, x, y), end = start + (off_t)total;
	uint8_t bytes[MAX_SIDE * 3];
	const void *data = size < sizeof(*pixels) ? (const void *)bytes : pixels;

	for (size_t i = 0; data == bytes && i < (size_t)count; i++)
		memcpy(bytes + i * size, (const uint8_t *)&pixels[i] + first_byte(size), size);

	const int result = check_transfer(pwrite(framebuffer->fd, data, total, start), total);
	return result == 0 && end % framebuffer->page.stride == 0
		       ? force_row_update(framebuffer, end)
		       : result;
}
