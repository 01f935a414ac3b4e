/* Reads a text file, detects its encoding and converts it to UTF-8 with LF line ends. */
#include "textfile.h"

#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "cleanup.h"
#include "log.h"
#include "text.h"

enum {
	BYTE_ORDER_MARK = 0xfeff,
	DOS_END_OF_FILE = 0x1a,
	DETECTION_SIZE = 4096,
};

struct text_decoder {
	const uint8_t *bytes;
	size_t left;
	size_t unit; /* 1, 2 or 4 bytes */
	bool big_endian;
	size_t non_utf8_run; /* how many bytes in a row were not valid UTF-8 */
};

/* iconv() is not used, because small system images leave out the modules that it loads. */
static uint32_t from_windows_1252(uint8_t byte)
{
	static const uint16_t unlike_latin_1[32] = {
		0x20ac, 0x0081, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021,
		0x02c6, 0x2030, 0x0160, 0x2039, 0x0152, 0x008d, 0x017d, 0x008f,
		0x0090, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
		0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0x009d, 0x017e, 0x0178,
	};

	return byte >= 0x80 && byte < 0xa0 ? unlike_latin_1[byte - 0x80] : byte;
}

static bool starts_with(const struct text_decoder *decoder, const char *mark, size_t size)
{
	return decoder->left >= size && memcmp(decoder->bytes, mark, size) == 0;
}

static void detect_encoding(struct text_decoder *decoder)
{
	const size_t size = MIN(decoder->left, DETECTION_SIZE);
	size_t zeros[2] = { 0, 0 };

	if (starts_with(decoder, "\xff\xfe\0\0", 4) || starts_with(decoder, "\0\0\xfe\xff", 4)) {
		decoder->unit = 4;
		decoder->big_endian = decoder->bytes[0] == 0;
		return;
	}
	if (starts_with(decoder, "\xff\xfe", 2) || starts_with(decoder, "\xfe\xff", 2)) {
		decoder->unit = 2;
		decoder->big_endian = decoder->bytes[0] == 0xfe;
		return;
	}

	/*
	 * There is no byte order mark. In UTF-16, each ASCII character has one zero byte, so the
	 * zero bytes are nearly all at even offsets (big-endian) or at odd offsets.
	 */
	for (size_t i = 0; i < size; i++)
		zeros[i % 2] += decoder->bytes[i] == 0;

	const size_t most = MAX(zeros[0], zeros[1]);
	decoder->unit = most > size / 16 && most > 4 * MIN(zeros[0], zeros[1]) ? 2 : 1;
	decoder->big_endian = zeros[0] > zeros[1];
}

static bool take_unit(struct text_decoder *decoder, uint32_t *value)
{
	if (decoder->left < decoder->unit)
		return false;

	*value = 0;
	for (size_t i = 0; i < decoder->unit; i++)
		*value = *value << 8 |
			 decoder->bytes[decoder->big_endian ? i : decoder->unit - 1 - i];
	decoder->bytes += decoder->unit;
	decoder->left -= decoder->unit;
	return true;
}

static bool take_character(struct text_decoder *decoder, uint32_t *character)
{
	uint32_t low = 0;

	if (decoder->unit == 1) {
		/*
		 * Choose between UTF-8 and Windows-1252 for each character, because two editors
		 * with different encodings may have changed the same file.
		 */
		size_t size = text_decode((const char *)decoder->bytes, decoder->left, character);
		decoder->non_utf8_run = size == 0 ? decoder->non_utf8_run + 1 : 0;
		if (size == 0) {
			*character = from_windows_1252(*decoder->bytes);
			size = 1;
		}
		decoder->bytes += size;
		decoder->left -= size;
		return true;
	}

	if (!take_unit(decoder, character) || *character > 0x10ffff)
		return false;
	if (*character < 0xd800 || *character > 0xdfff)
		return true;
	if (*character > 0xdbff || !take_unit(decoder, &low) || low < 0xdc00 || low > 0xdfff)
		return false;
	*character = 0x10000 + ((*character - 0xd800) << 10 | (low - 0xdc00));
	return true;
}

static size_t put_character(char *out, uint32_t character)
{
	static const uint8_t lead[] = { 0, 0, 0xc0, 0xe0, 0xf0 };
	size_t size = 4;

	if (character < 0x10000)
		size = character < 0x80 ? 1 : character < 0x800 ? 2 : 3;
	for (size_t i = size - 1; i > 0; i--, character >>= 6)
		out[i] = (char)(0x80 | (character & 0x3f));
	out[0] = (char)(lead[size] | character);
	return size;
}

/*
 * Whether the end of text is inside a comment. A comment starts with # or ; at the start of a line
 * or after a space or tab.
 */
static bool ends_in_comment(const char *text, size_t size)
{
	for (; size > 0 && text[size - 1] != '\n'; size--)
		if (strchr("#;", text[size - 1]) && (size == 1 || strchr(" \t\n", text[size - 2])))
			return true;
	return false;
}

int textfile_decode(const char *name, const void *data, size_t size, char **text,
		    struct error *error)
{
	struct text_decoder decoder = { .bytes = data, .left = size };
	size_t used = 0, line = 1, controls = 0, checked_line = 0, warning_line = 0;
	uint32_t previous = 0;

	/* In the worst case, each byte is a Windows-1252 character that needs 3 bytes in UTF-8. */
	AUTO_FREE char *out = size < SIZE_MAX / 3 ? malloc(3 * size + 1) : NULL;
	if (!out)
		return error_set(error, -ENOMEM, "%s: %s", name, strerror(ENOMEM));

	detect_encoding(&decoder);
	while (decoder.left > 0) {
		uint32_t character = 0;

		if (!take_character(&decoder, &character))
			return error_set(error, -EILSEQ,
					 "%s:%zu: a broken UTF-%zu character; the file is damaged "
					 "or is not text",
					 name, line, 8 * decoder.unit);
		if (character == 0)
			return error_set(error, -EILSEQ, "%s:%zu: binary data (a NUL), not text",
					 name, line);

		/* Skip a byte order mark anywhere: concatenated files have them in the middle. */
		const bool skip = character == BYTE_ORDER_MARK ||
				  (character == '\n' && previous == '\r') ||
				  (character == DOS_END_OF_FILE && decoder.left == 0);
		previous = character;
		if (skip)
			continue;
		if (character == '\r')
			character = '\n';
		line += character == '\n';
		controls += character < '\t' || (character > '\r' && character < ' ');
		used += put_character(out + used, character);

		/*
		 * In Western European text, bytes that are not UTF-8 mostly stand alone. Two in a
		 * row suggest another code page. Note the first line where that happens outside a
		 * comment.
		 */
		if (decoder.non_utf8_run == 2 && warning_line == 0 && checked_line != line) {
			checked_line = line;
			warning_line = ends_in_comment(out, used) ? 0 : line;
		}
	}
	/*
	 * A few control characters are allowed, because some device names contain them. If there is
	 * more than one in 16 bytes, the file is binary.
	 */
	if (controls > used / 16)
		return error_set(error, -EILSEQ, "%s: binary data, not text", name);
	out[used] = '\0';
	if (warning_line > 0)
		log_warning("%s:%zu: not UTF-8, so read as Windows-1252; if it is in another code "
			    "page, save the file as UTF-8",
			    name, warning_line);

	char *fitted = realloc(out, used + 1);
	*text = fitted ? fitted : out;
	out = NULL;
	return 0;
}

/* Reads to the end without fstat(), because fd may be a pipe, which has no size. */
static int read_all(int fd, size_t limit, char **data, size_t *size)
{
	size_t capacity = 0;

	while (*size <= limit) {
		if (*size == capacity) {
			if (capacity > SIZE_MAX / 2)
				return -ENOMEM;
			capacity = MAX(2 * capacity, 4096);

			char *grown = realloc(*data, capacity);
			if (!grown)
				return -ENOMEM;
			*data = grown;
		}

		const ssize_t count = read(fd, *data + *size, capacity - *size);
		if (count == 0)
			return 0;
		if (count > 0)
			*size += (size_t)count;
		else if (errno != EINTR)
			return -errno;
	}
	return -EFBIG;
}

int textfile_read(const char *path, size_t limit, char **text, struct error *error)
{
	AUTO_FREE char *data = NULL;
	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
	size_t size = 0;

	const int result = fd < 0 ? -errno : read_all(fd, limit, &data, &size);
	if (result == -EISDIR)
		return error_set(error, result, "%s: a folder, not a file", path);
	if (result == -EFBIG)
		return error_set(error, result, "%s: larger than the limit of %zu bytes", path,
				 limit);
	if (result < 0)
		return error_set(error, result, "%s: %s", path, strerror(-result));
	return textfile_decode(path, data, size, text, error);
}
