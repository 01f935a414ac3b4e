/* Tests how symbols are made readable, and which functions and modules count as the app's own. */
#include "symbol-names.h"

#include "macros.h"
#include "unit.h"

static const char *const labels[][2] = {
	{ "load_prices", "load_prices" },
	{ "load_prices.constprop.0.isra.0", "load_prices" },
	{ "memcpy@@GLIBC_2.14", "memcpy" },
	{ "_ZNK4shop6Basket5totalEi.cold", "shop::Basket::total" },
	{ "_ZN4shop6Basket4takeISt6vectorIiSaIiEEEET_v", "shop::Basket::take" },
	{ "_ZN12_GLOBAL__N_14workEv", "work" },
	{ "_ZZ4mainENKUlvE_clEv", "main::{lambda#1}::operator()" },
	{ "_ZZNK1A1fEvENKUliE0_clEi", "A::f::{lambda#2}::operator()" },
	{ "_ZN5MoneyltERKS_", "Money::operator<" },
	{ "_ZN5MoneyptEv", "Money::operator->" },
	{ "_ZN4Page4textB5cxx11Ev", "Page::text" },
	{ "_ZN4PageD2Ev", "Page::~Page" },
	{ "_Z9operatorsv", "operators" },
};

TEST_LOOP(a_symbol_is_demangled_and_shortened_to_its_source_name, ARRAY_LENGTH(labels))
{
	char name[NAME_MAX_FUNCTION], label[NAME_MAX_LABEL];

	name_clean(labels[_i][0], name, sizeof(name));
	name_shorten(name, label, sizeof(label));
	ck_assert_str_eq(label, labels[_i][1]);
}

TEST(a_wrapper_is_named_after_its_lambda)
{
	char label[NAME_MAX_LABEL];

	ck_assert(
		name_find_lambda("std::_Function_handler<void (), Shop::open(std::pair<int, int>, "
				 "int)::{lambda(int)#2}>::_M_invoke(std::_Any_data const&)",
				 label, sizeof(label)));
	ck_assert_str_eq(label, "Shop::open::{lambda#2}");
	ck_assert(!name_find_lambda("void std::sort<int*, main::{lambda(int, int)#1}>(int*, int*)",
				    label, sizeof(label)));
}

TEST(functions_from_library_headers_are_not_the_apps_own)
{
	ck_assert(name_is_from_headers("std::mutex::lock", NULL));
	ck_assert(name_is_from_headers("__gthread_mutex_lock", NULL));
	ck_assert(name_is_from_headers("_ZNSt5mutex4lockEv", NULL));
	ck_assert(name_is_from_headers("QMutex::lock", "/sysroot/usr/include/qt6/QtCore/qmutex.h"));
	ck_assert(!name_is_from_headers("_refresh", "src/include/list.h"));
	ck_assert(!name_is_from_headers("_ZN4shop4loadEv", NULL));
}

TEST(the_path_of_a_module_decides_its_role)
{
	const char *app = "/usr/lib/kiosk/kiosk";

	ck_assert_int_eq(name_get_module_role(app, app), MODULE_OWN);
	ck_assert_int_eq(name_get_module_role("/usr/lib/kiosk/libshop.so", app), MODULE_OWN);
	ck_assert_int_eq(name_get_module_role("/opt/shop/libshop.so", app), MODULE_OWN);
	ck_assert_int_eq(name_get_module_role("/usr/lib/libsqlite3.so.0", app), MODULE_LIBRARY);
	ck_assert_int_eq(name_get_module_role("/opt/qt/libQt6Core.so.6", app), MODULE_LIBRARY);
	ck_assert_int_eq(name_get_module_role("/opt/lib/libc.so.6", app), MODULE_RUNTIME);
}
