#include "support/allocation.h"

#include "support/unit.h"

#include <stdatomic.h>
#include <stdbool.h>

/* The allocation that takes this from 1 to 0 fails. */
static atomic_long countdown;

static bool fails(void)
{
    return atomic_load(&countdown) > 0 && atomic_fetch_sub(&countdown, 1) == 1;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses): the linker's names */
#define WRAP(name, parameters, arguments)                                                          \
    void *__real_##name parameters;                                                                \
    void *__wrap_##name parameters;                                                                \
    void *__wrap_##name parameters                                                                 \
    {                                                                                              \
        return fails() ? NULL : __real_##name arguments;                                           \
    }

WRAP(malloc, (size_t size), (size))
WRAP(calloc, (size_t count, size_t size), (count, size))
WRAP(realloc, (void *old, size_t size), (old, size))
WRAP(aligned_alloc, (size_t alignment, size_t size), (alignment, size))
WRAP(strdup, (const char *text), (text))
WRAP(strndup, (const char *text, size_t size), (text, size))
/* NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses) */

void fail_each_allocation(csia_status (*work)(void *context), void *context)
{
    for (long nth = 1;; nth++) {
        atomic_store(&countdown, nth);
        csia_status status = work(context);
        if (atomic_exchange(&countdown, 0) > 0) {
            assert_int_equal(status, CSIA_OK);
            return;
        }
        if (status != CSIA_OK && status != CSIA_ERR_MEMORY)
            fail_msg("status %d when allocation %ld fails", (int)status, nth);
    }
}
