/* Makes a layout resemble a model in the atoms they share: it takes over the shape of the largest
 * common ring system, is turned or mirrored as a whole, and then has its branches folded. */
#ifndef DEPICT_LAYOUT_ALIGN_H
#define DEPICT_LAYOUT_ALIGN_H

#include "depict/layout.h"

/* `partner` gives for each atom that of the model, or ATOM_NONE. */
csia_status layout_align(struct layout *layout, const struct layout *model, const uint32_t *partner,
                         csia_error *error);

#endif
