/* The best match under the "ring-fusion" rule, which only a whole match can meet.
 *
 * The engine searches without the rule. Where its answer breaks it at a ring, a match that does not
 * either lacks certain of that ring's bonds, or has the ring whole on some cycle of the other
 * molecule. Each case is a narrower problem, with bonds that match nothing or with pins. */
#ifndef COMPARE_FUSED_H
#define COMPARE_FUSED_H

#include "compare/operand.h"

/* Starts as {0}, and keeps its memory from pair to pair. Release `words` with free(). */
struct fused_memory {
    uint32_t *words;
    size_t capacity;
};

/* mcs_solve() of the two operands' problem, for one of the goals that give one match. The answer's
 * arrays are in `memory`. */
csia_status solve_fused(struct mcs_solver *solver, const struct mcs_problem *problem,
                        enum ring_fusion rule, const struct operand *a, const struct operand *b,
                        struct fused_memory *memory, struct mcs_answer *answer, csia_error *error);

#endif
