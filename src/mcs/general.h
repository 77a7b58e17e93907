/* CSIA in the paper's general form: any graph size and any comparison functions. */
#ifndef MCS_GENERAL_H
#define MCS_GENERAL_H

#include "mcs/search.h"

/* The product of the two vertex counts. The matrix takes eight bytes a cell. */
#define GENERAL_MAX_CELLS (UINT64_C(1) << 26)

/* False when memory is short. */
bool general_search(struct mcs_search *s);

#endif
