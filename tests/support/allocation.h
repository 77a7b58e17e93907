/* Makes allocations fail. The unit tests are linked so that the project's calls to malloc, calloc,
 * realloc, aligned_alloc, strdup and strndup come through here. */
#ifndef TESTS_ALLOCATION_H
#define TESTS_ALLOCATION_H

#include <csia/base.h>

/* Runs `work` with its first allocation failing, then its second, and so on, until a run needs no
 * more. Asserts that each returns CSIA_ERR_MEMORY or CSIA_OK, and the last CSIA_OK. Leaks are for
 * the address sanitizer to find. */
void fail_each_allocation(csia_status (*work)(void *context), void *context);

#endif
