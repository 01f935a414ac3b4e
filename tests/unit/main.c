/* The main() of the unit test programs: runs the tests that TEST() has registered with check. */
#include <errno.h>
#include <stdlib.h>

#include "unit.h"

static Suite *suite;

/* Each test is a case of its own, so that CK_RUN_CASE=NAME runs it alone. */
void unit_add(const TTest *test, int runs)
{
	TCase *test_case = tcase_create(test->name);

	if (!suite)
		suite = suite_create(program_invocation_short_name);
	tcase_add_loop_test(test_case, test, 0, runs);
	/* The limit of 100 s only ends endless loops. It is not a check of speed. */
	tcase_set_timeout(test_case, 100);
	suite_add_tcase(suite, test_case);
}

int main(void)
{
	SRunner *runner = srunner_create(suite);
	srunner_run_all(runner, CK_ENV);

	const int failed = srunner_ntests_failed(runner);
	srunner_free(runner);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
