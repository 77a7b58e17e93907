/* The first layout. Open Babel's time grows steeply with the size of a molecule, so a large one is
 * handed over in portions, which are joined at bonds that lie on no ring. */
#ifndef DEPICT_LAYOUT_PLACE_H
#define DEPICT_LAYOUT_PLACE_H

#include "depict/layout.h"

/* The length that most of the bonds from `atoms`, but the first, to their parents have. */
double layout_usual_length(const point *at, const uint32_t *atoms, const uint32_t *parent,
                           uint32_t count);
/* Has Open Babel place each piece, and sets them apart. */
csia_status layout_place(struct layout *layout, csia_error *error);

#endif
