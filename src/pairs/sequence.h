/* The order of a batch's pairs. A row is the pairs that share their first molecule. */
#ifndef PAIRS_SEQUENCE_H
#define PAIRS_SEQUENCE_H

#include <csia/batch.h>

struct sequence {
    csia_pairs kind;
    uint32_t molecules, first_set; /* the second counts those of set 0 */
    uint32_t (*listed)[2];
    size_t listed_count;
};

/* Pairs at consecutive positions: `a` with `count` molecules from `first` on. */
struct pair_span {
    uint32_t a, first, count;
};

uint64_t sequence_length(const struct sequence *sequence);
/* The longest span at `position`, which is less than the length, of at most `most` pairs. */
struct pair_span sequence_span(const struct sequence *sequence, uint64_t position, uint64_t most);
/* The first position, from `position` on, at which a row starts or the sequence ends. */
uint64_t sequence_row_start(const struct sequence *sequence, uint64_t position);

#endif
