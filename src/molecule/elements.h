/* The periodic table. */
#ifndef MOLECULE_ELEMENTS_H
#define MOLECULE_ELEMENTS_H

#include <stddef.h>

#define ELEMENT_COUNT 119U /* the dummy, 0, included */

/* "*" for the dummy, and for a number beyond the table. */
const char *element_symbol(unsigned element);

/* The atomic number of the `length` characters at `symbol`, in either case; 0 for "*"; -1 when
 * they name no element. */
int element_from_symbol(const char *symbol, size_t length);

#endif
