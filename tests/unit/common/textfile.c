/* Tests the reading of text files: encodings, line ends, size limits, errors and warnings. */
#include "textfile.h"
#include "cleanup.h"
#include "log.h"
#include "unit.h"

#define BYTES(literal) literal, sizeof(literal) - 1

struct sample {
	const char *data;
	size_t size;
	const char *expected;
};

static const struct sample texts[] = {
	{ BYTES(""), "" },
	{ BYTES("Küche 🍳\n"), "Küche 🍳\n" },
	{ BYTES("\xef\xbb\xbfx\n\xef\xbb\xbfy"), "x\ny" },
	{ BYTES("a\r\nb\rc\n\r\n\rd\r\n\x1a"), "a\nb\nc\n\n\nd\n" },
	{ BYTES("caf\xe9 \x93\x80\x94"), "café “€”" },
	{ BYTES("Küche caf\xe9"), "Küche café" },
	{ BYTES("\x80\x80\x80"), "€€€" },
	{ BYTES("N: eGalax\x01 TouchController\n"), "N: eGalax\x01 TouchController\n" },
	{ BYTES("\xff\xfe"), "" },
	{ BYTES("\xff\xfex\0\xfc\0\r\0\n\0\x3c\xd8\x73\xdf"), "xü\n🍳" },
	{ BYTES("\xfe\xff\0x\0\xfc\0\r\0\n\xd8\x3c\xdf\x73"), "xü\n🍳" },
	{ BYTES("x\0\xfc\0\r\0\n\0"), "xü\n" },
	{ BYTES("\0x\0\xfc\x53\xa8\0\n"), "xü厨\n" },
	{ BYTES("\xff\xfe\0\0x\0\0\0\x73\xf3\x01\0"), "x🍳" },
	{ BYTES("\0\0\xfe\xff\0\0\0x"), "x" },
};

static const struct sample others[] = {
	{ BYTES("one\ntwo\n\0\0\0\0"), "f:3: binary data (a NUL), not text" },
	{ BYTES("\177ELF\2\1\1\0\0\0\0\0"), "f:1: binary data (a NUL), not text" },
	{ BYTES("\1\0\2\0\3\0\4\0"), "f: binary data, not text" },
	{ BYTES("\xff\xfex\0\n\0y"),
	  "f:2: a broken UTF-16 character; the file is damaged or is not text" },
	{ BYTES("\xff\xfe\x3c\xd8x\0"),
	  "f:1: a broken UTF-16 character; the file is damaged or is not text" },
	{ BYTES("\xff\xfe\0\0\0\0\x11\0"),
	  "f:1: a broken UTF-32 character; the file is damaged or is not text" },
};

TEST_LOOP(every_encoding_gives_utf8_with_lf, ARRAY_LENGTH(texts))
{
	AUTO_FREE char *text = NULL;
	struct error error;

	ck_assert_int_eq(textfile_decode("f", texts[_i].data, texts[_i].size, &text, &error), 0);
	ck_assert_str_eq(text, texts[_i].expected);
}

TEST_LOOP(what_is_not_text_is_refused, ARRAY_LENGTH(others))
{
	char *text = NULL;
	struct error error;

	ck_assert_int_eq(textfile_decode("f", others[_i].data, others[_i].size, &text, &error),
			 -EILSEQ);
	ck_assert_str_eq(error.message, others[_i].expected);
	ck_assert_ptr_null(text);
}

TEST(a_pipe_is_read_up_to_the_limit)
{
	AUTO_FREE char *text = NULL;
	char data[10000], path[32];
	struct error error;
	int fds[2];

	memset(data, 'x', sizeof(data));
	ck_assert_int_eq(pipe(fds), 0);
	ck_assert_int_eq(write(fds[1], data, sizeof(data)), sizeof(data));
	close(fds[1]);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fds[0]);

	ck_assert_int_eq(textfile_read(path, sizeof(data), &text, &error), 0);
	ck_assert_uint_eq(strlen(text), sizeof(data));
}

TEST(errors_name_path_and_cause)
{
	char *text = NULL;
	struct error error;

	ck_assert_int_eq(textfile_read("/dev/zero", 100, &text, &error), -EFBIG);
	ck_assert_str_eq(error.message, "/dev/zero: larger than the limit of 100 bytes");
	ck_assert_int_eq(textfile_read("/", 100, &text, &error), -EISDIR);
	ck_assert_str_eq(error.message, "/: a folder, not a file");
	ck_assert_int_eq(textfile_read("/proc/self/none", 100, &text, &error), -ENOENT);
	ck_assert_str_eq(error.message, "/proc/self/none: No such file or directory");
}

static char warning[256];

static void keep_warning(enum log_level level UNUSED, const char *line)
{
	snprintf(warning, sizeof(warning), "%s", line);
}

static const struct {
	const char *bytes, *place;
} code_pages[] = {
	{ "name = Caf\xe9 M\xfcller\n", NULL },
	{ "name = \xe8\xa7\xa6\xe6\x91\xb8\n", NULL },
	{ "# \xb4\xa5\xc3\xfe\nname = a ; \xb4\xa5\xc3\xfe\n", NULL },
	{ "# \xb4\xa5\xc3\xfe\nname = \xb4\xa5\xc3\xfe\n", "file:2: not UTF-8" }, /* GBK */
	{ "name = a#\xea\xe8\xee\xf1\xea\n", "file:1: not UTF-8" },               /* Windows-1251 */
};

TEST_LOOP(another_code_page_outside_a_comment_logs_a_warning, ARRAY_LENGTH(code_pages))
{
	const char *bytes = code_pages[_i].bytes, *place = code_pages[_i].place;
	AUTO_FREE char *text = NULL;
	struct error error;

	log_set_sink(keep_warning);
	ck_assert_int_eq(textfile_decode("file", bytes, strlen(bytes), &text, &error), 0);
	if (place)
		ck_assert_ptr_nonnull(strstr(warning, place));
	else
		ck_assert_str_eq(warning, "");
}
