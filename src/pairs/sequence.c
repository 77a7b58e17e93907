#include "pairs/sequence.h"

#include <math.h>

/* Where row a starts among the unordered pairs of n molecules. */
static uint64_t triangle_start(uint64_t n, uint64_t a)
{
    return a * (2 * n - a - 1) / 2;
}

static uint32_t triangle_row(uint64_t n, uint64_t position)
{
    uint64_t after = triangle_start(n, n - 1) - position;
    uint64_t rows_left = (uint64_t)sqrt(2 * (double)after);
    uint64_t a = rows_left < n ? n - 1 - rows_left : 0;
    while (triangle_start(n, a) > position)
        a--;
    while (triangle_start(n, a + 1) <= position)
        a++;
    return (uint32_t)a;
}

/* For the two kinds whose rows are all of one length. */
static uint32_t row_length(const struct sequence *sequence)
{
    return sequence->molecules - (sequence->kind == CSIA_PAIRS_ORDERED ? 1 : sequence->first_set);
}

uint64_t sequence_length(const struct sequence *sequence)
{
    if (sequence->kind == CSIA_PAIRS_LISTED)
        return sequence->listed_count;
    if (sequence->kind == CSIA_PAIRS_UNORDERED)
        return triangle_start(sequence->molecules, sequence->molecules);
    return (uint64_t)sequence->first_set * row_length(sequence);
}

struct pair_span sequence_span(const struct sequence *sequence, uint64_t position, uint64_t most)
{
    if (sequence->kind == CSIA_PAIRS_LISTED)
        return (struct pair_span){sequence->listed[position][0], sequence->listed[position][1], 1};
    struct pair_span span;
    uint32_t end = sequence->molecules;
    if (sequence->kind == CSIA_PAIRS_UNORDERED) {
        span.a = triangle_row(end, position);
        span.first = span.a + 1 + (uint32_t)(position - triangle_start(end, span.a));
    } else {
        span.a = (uint32_t)(position / row_length(sequence));
        span.first = (uint32_t)(position % row_length(sequence));
        if (sequence->kind == CSIA_PAIRS_BETWEEN)
            span.first += sequence->first_set;
        else if (span.first < span.a)
            end = span.a;
        else
            span.first++;
    }
    span.count = end - span.first < most ? end - span.first : (uint32_t)most;
    return span;
}

uint64_t sequence_row_start(const struct sequence *sequence, uint64_t position)
{
    if (sequence->kind == CSIA_PAIRS_LISTED || position == 0)
        return position;
    if (sequence->kind == CSIA_PAIRS_UNORDERED)
        return triangle_start(sequence->molecules,
                              triangle_row(sequence->molecules, position - 1) + 1);
    return ((position - 1) / row_length(sequence) + 1) * row_length(sequence);
}
