/* The ordered runner delivers every number once and in order, however the work is cut up. */
#include "support/unit.h"

#include "base/error.h"
#include "base/ordered.h"

#include <sched.h>

enum { NUMBERS = 3000, NEVER = -1 };

struct counting {
    unsigned threads;
    int take_fails_at, work_fails_at, enough;
    int taken, delivered;
    bool in_order;
};

struct numbers {
    int from, reached, to;
};

static csia_status take(void *context, void *block, csia_error *error)
{
    struct counting *counting = context;
    if (counting->taken == counting->take_fails_at)
        return FAIL(error, CSIA_ERR_IO, "take");
    if (counting->taken == NUMBERS)
        return CSIA_END;
    *(struct numbers *)block =
        (struct numbers){counting->taken, counting->taken, counting->taken + 10};
    counting->taken += 10;
    return CSIA_OK;
}

/* Some blocks stop short, and so are divided. */
static csia_status work(void *context, unsigned worker, void *block, csia_error *error)
{
    const struct counting *counting = context;
    struct numbers *numbers = block;
    if (numbers->from == counting->work_fails_at || worker >= counting->threads)
        return FAIL(error, CSIA_ERR_LIMIT, "work");
    bool stops_short = counting->threads > 1 && numbers->from % 3 == 0;
    numbers->reached = stops_short ? numbers->from + 1 : numbers->to;
    if (numbers->from % 700 == 0)
        sched_yield();
    return CSIA_OK;
}

static bool divide(void *block, void *rest)
{
    struct numbers *numbers = block;
    if (numbers->reached == numbers->to)
        return false;
    int from = numbers->to - numbers->reached > 4 ? numbers->to - 4 : numbers->reached;
    *(struct numbers *)rest = (struct numbers){from, from, numbers->to};
    numbers->to = from;
    return true;
}

static csia_status deliver(void *context, void *block, csia_error *error)
{
    (void)error;
    struct counting *counting = context;
    const struct numbers *numbers = block;
    counting->in_order &= numbers->from == counting->delivered;
    counting->delivered = numbers->reached;
    return counting->delivered == counting->enough ? CSIA_END : CSIA_OK;
}

static csia_status count(struct counting *counting, csia_error *error)
{
    counting->taken = counting->delivered = 0;
    counting->in_order = true;
    struct ordered_job job = {.context = counting,
                              .threads = counting->threads,
                              .block_size = sizeof(struct numbers),
                              .take = take,
                              .work = work,
                              .deliver = deliver,
                              .divide = divide};
    return ordered_run(&job, error);
}

static void expect(struct counting counting, csia_status status, const char *message, int delivered)
{
    for (counting.threads = 1; counting.threads <= 5; counting.threads++) {
        csia_error error = {""};
        assert_int_equal(count(&counting, &error), status);
        assert_string_equal(error.message, message);
        assert_true(counting.in_order);
        assert_int_equal(counting.delivered, delivered);
    }
}

static void delivers_everything_in_order(void **state)
{
    (void)state;
    expect((struct counting){0, NEVER, NEVER, NEVER}, CSIA_OK, "", NUMBERS);
}

static void stops_when_told(void **state)
{
    (void)state;
    expect((struct counting){0, NEVER, NEVER, 500}, CSIA_OK, "", 500);
}

static void the_first_failure_comes_after_all_before_it(void **state)
{
    (void)state;
    expect((struct counting){0, 1000, NEVER, NEVER}, CSIA_ERR_IO, "take", 1000);
    expect((struct counting){0, 1000, 980, NEVER}, CSIA_ERR_LIMIT, "work", 980);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(delivers_everything_in_order),
        cmocka_unit_test(stops_when_told),
        cmocka_unit_test(the_first_failure_comes_after_all_before_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
