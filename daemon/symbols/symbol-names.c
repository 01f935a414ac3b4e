/* Demangles and shortens function names, and classifies functions and modules by their names. */
#include "symbol-names.h"

#include <ctype.h>
#include <dlfcn.h>
#include <string.h>

#include "cleanup.h"
#include "macros.h"
#include "text.h"

typedef char *demangler(const char *symbol, char *buffer, size_t *length, int *status);

static bool starts_with_any(const char *text, const char *const *prefixes)
{
	while (*prefixes && strncmp(text, *prefixes, strlen(*prefixes)) != 0)
		prefixes++;
	return *prefixes != NULL;
}

#define STARTS_WITH(text, ...) starts_with_any(text, (const char *const[]){ __VA_ARGS__, NULL })

/*
 * Loads __cxa_demangle() on first use, so that anrd does not link a C++ runtime. A system that runs
 * a C++ app has one. Returns NULL if there is none.
 */
static demangler *get_demangler(void)
{
	static const char *const runtimes[] = { "libstdc++.so.6", "libc++abi.so.1" };
	static demangler *found;
	static size_t tried;

	while (!found && tried < ARRAY_LENGTH(runtimes)) {
		void *runtime = dlopen(runtimes[tried++], RTLD_LAZY | RTLD_LOCAL);

		if (runtime)
			found = (demangler *)dlsym(runtime, "__cxa_demangle");
	}
	return found;
}

void name_clean(const char *symbol, char *name, size_t size)
{
	/* __GI_ marks the aliases that glibc uses for its internal calls. */
	if (STARTS_WITH(symbol, "__GI_"))
		symbol += strlen("__GI_");

	const bool mangled = STARTS_WITH(symbol, "_Z");
	/*
	 * A suffix starts at '.' or '@'. Rust's mangled names also start with _Z, but contain ".."
	 * before their final 'E'. For those, search for the suffix only after that 'E'.
	 */
	const char *last = mangled && strstr(symbol, "..") ? strrchr(symbol, 'E') : NULL;
	const char *from = last ? last : symbol + (symbol[0] != '\0');
	AUTO_FREE char *bare = strndup(symbol, (size_t)(from - symbol) + strcspn(from, ".@"));
	demangler *demangle = mangled ? get_demangler() : NULL;
	AUTO_FREE char *plain = demangle && bare ? demangle(bare, NULL, NULL, &(int){ 0 }) : NULL;

	snprintf(name, size, "%s", plain ? plain : bare ? bare : symbol);
}

/* The length of a name such as "operator<<" that starts at at, or 0 if none starts there. */
static size_t measure_operator(const char *name, const char *at)
{
	const size_t word = strlen("operator");

	if (!STARTS_WITH(at, "operator") || (at > name && at[-1] != ':' && at[-1] != ' ') ||
	    isalnum((unsigned char)at[word]) || at[word] == '_')
		return 0;
	if (at[word] == ' ')
		return strcspn(at, "(<");
	return word +
	       (STARTS_WITH(at + word, "()", "[]") ? 2 : strspn(at + word, "+-*/%^&|~!=<>,"));
}

void name_shorten(const char *name, char *label, size_t size)
{
	size_t used = 0, depth = 0;

	for (const char *at = name; *at;) {
		size_t length = depth == 0 ? measure_operator(name, at) : 0;

		if (length == 0 && depth == 0 && !strchr("<([ ", *at))
			length = 1;
		if (length > 0) {
			const size_t copied = MIN(length, size - 1 - used);

			memcpy(label + used, at, copied);
			used += copied;
			at += length;
		} else if (depth == 0 && STARTS_WITH(at, "(anonymous namespace)::")) {
			at += strlen("(anonymous namespace)::");
		} else if (depth == 0 && at > name && at[-1] == ')' &&
			   STARTS_WITH(at, " const", " &")) {
			at += 1 + strcspn(at + 1, ":");
		} else {
			/* The text before a space is the return type, so discard it. */
			if (depth == 0 && *at == ' ' && at[1] != '<')
				used = 0;
			depth += strchr("<([", *at) != NULL;
			depth -= depth > 0 && strchr(">)]", *at) != NULL;
			at++;
		}
	}
	label[used] = '\0';
	if (used == 0)
		snprintf(label, size, "%s", name);
}

bool name_find_lambda(const char *name, char *label, size_t size)
{
	const char *start = strstr(name, "::{lambda"), *end = start ? strchr(start, '}') : NULL;
	char lambda[NAME_MAX_FUNCTION];

	if (!end || !STARTS_WITH(name, "std::_Function_handler<", "std::thread::_State_impl<",
				 "QtPrivate::QFunctorSlotObject<", "QtPrivate::QCallableObject<"))
		return false;
	/* Go back to the start of the template argument, skipping over nested brackets. */
	for (int depth = 0; start > name && (depth > 0 || !strchr("<,", start[-1])); start--)
		depth += (strchr(">)", start[-1]) != NULL) - (strchr("<(", start[-1]) != NULL);
	start += *start == ' ';
	snprintf(lambda, sizeof(lambda), "%.*s", (int)(end + 1 - start), start);
	name_shorten(lambda, label, size);
	return true;
}

bool name_is_from_headers(const char *label, const char *file)
{
	if (file && (strstr(file, "/usr/include/") || strstr(file, "/include/c++/")))
		return true;
	if (STARTS_WITH(label, "_Z"))
		return STARTS_WITH(label, "_ZSt", "_ZNS", "_ZNKS", "_ZN9__gnu_cxx",
				   "_ZN9QtPrivate");
	/* C and C++ reserve names that start with "__", or with '_' and a capital letter. */
	if (label[0] == '_' && (label[1] == '_' || isupper((unsigned char)label[1])))
		return true;
	return strcmp(label, "_start") == 0 ||
	       STARTS_WITH(label, "std::", "QtPrivate::", "boost::", "core::", "alloc::", "anr_");
}

bool name_is_in_c_library(const char *label)
{
	return label[0] == '_' || dlsym(RTLD_DEFAULT, label);
}

bool name_is_c_library(const char *path)
{
	return STARTS_WITH(text_base_name(path), "libc.so", "libc-2.", "ld-musl", "libuClibc");
}

/*
 * A library is the app's own if it is beside the executable or outside the system's library
 * directories, unless it is a known runtime or toolkit.
 */
enum module_role name_get_module_role(const char *path, const char *executable)
{
	const char *base = text_base_name(path);
	const size_t folder = (size_t)(base - path);

	if (strcmp(path, executable) == 0)
		return MODULE_OWN;
	if (name_is_c_library(path) ||
	    STARTS_WITH(base, "[", "ld-", "libpthread", "libm.so", "librt.so", "libgcc_s",
			"libstdc++", "libc++", "libasan", "libubsan", "libtsan", "libanr.so"))
		return MODULE_RUNTIME;
	if (STARTS_WITH(base, "libQt", "libSDL", "libglib-", "libgobject-", "libgio-", "libgtk-",
			"liblvgl", "libanr", "libqanr") ||
	    strstr(path, "/plugins/platforms/") || strstr(path, "/plugins/generic/"))
		return MODULE_LIBRARY;
	if (folder == (size_t)(text_base_name(executable) - executable) &&
	    strncmp(path, executable, folder) == 0)
		return MODULE_OWN;
	return STARTS_WITH(path, "/usr/lib", "/lib", "/usr/local/lib") ? MODULE_LIBRARY
								       : MODULE_OWN;
}
