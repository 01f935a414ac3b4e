/* The main() of the unit test programs: runs the tests that TEST() has registered with check. */
#include <errno.h>
#include <stdlib.h>

#include "unit.h"

static TCase *tests;

void unit_add(const TTest *test, int runs)
{
	if (!tests)
		tests = tcase_create("all");
	tcase_add_loop_test(tests, test, 0, runs);
}

int main(void)
{
	Suite *suite = suite_create(program_invocation_short_name);

	/* The limit of 100 s only ends endless loops. It is not a check of speed. */
	tcase_set_timeout(tests, 100);
	suite_add_tcase(suite, tests);

	SRunner *runner = srunner_create(suite);
	srunner_run_all(runner, CK_ENV);

	const int failed = srunner_ntests_failed(runner);
	srunner_free(runner);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
