/* Every automorphism of a local symmetry, laid out so that the one with the highest weight under a
 * linear function is found in one pass. */
#ifndef COMPARE_ARRANGEMENTS_H
#define COMPARE_ARRANGEMENTS_H

#include "compare/local_symmetry.h"

/* How many numbers the function takes. It is even, so that they are weighed in twos. */
enum { SUMS = 14 };

/* A site at one of the places to which the sites around it can take it. It has an arrangement for
 * each permutation. */
struct placed_site {
    uint32_t site, first, count;
    uint32_t next_at_stem;
    uint32_t chosen; /* with `weight`, by the last choice */
    double weight;
};

struct arrangement {
    double sums[SUMS]; /* the caller's, over the site's own vertices */
    /* In `words`: the images of those vertices, in their order; and the inner sites as placed. */
    uint32_t images, inner, end;
};

struct arrangements {
    const struct local_symmetry *symmetry;
    struct placed_site *placed; /* the inner before the outer */
    struct arrangement *all;
    uint32_t *words;
    uint32_t placed_count;
};

/* Borrows `symmetry`. CSIA_ERR_LIMIT when there would be too many. Release them either way. */
csia_status arrangements_lay_out(const struct local_symmetry *symmetry, uint32_t vertex_count,
                                 struct arrangements *arrangements);
void arrangements_free(struct arrangements *arrangements);

static inline double weigh(const double sums[SUMS], const double weights[SUMS])
{
    double even = 0, odd = 0;
    for (int i = 0; i < SUMS; i += 2) {
        even += sums[i] * weights[i];
        odd += sums[i + 1] * weights[i + 1];
    }
    return even + odd;
}

/* Chooses the automorphism whose sums weigh most, and returns that weight. */
double arrangements_choose(struct arrangements *arrangements, const double weights[SUMS]);
/* Adds up the sums of the chosen automorphism, and unless `image` is NULL spells it out there. */
void arrangements_read(const struct arrangements *arrangements, double sums[SUMS], uint32_t *image);

#endif
