/* The compiled variants of the bit-set kernel, and the choice among them. */
#ifndef MCS_KERNELS_H
#define MCS_KERNELS_H

#include "mcs/search.h"

enum { KERNEL_WIDTHS = 3 };

struct kernel_variant {
    /* All the memory that its searches use, to be released with free(); NULL when there is not
     * enough. */
    void *(*allocate)(void);
    /* False when the problem is one for the general form. */
    bool (*set_up)(void *memory, struct mcs_search *s);
    void (*search)(void *memory);
    /* Works on a task that another thread's search submitted to its pool. */
    void (*resume)(void *memory, struct mcs_search *s, void *task);
};

/* The variants for 64, 128 and 256 vertices: the best that this processor runs, or portable C. */
const struct kernel_variant *const *kernel_variants(bool portable);

#endif
