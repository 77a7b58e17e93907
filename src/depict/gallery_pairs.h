/* Pictures of pairs. The most similar rows are kept as they come, and drawn at the end. */
#ifndef DEPICT_GALLERY_PAIRS_H
#define DEPICT_GALLERY_PAIRS_H

#include "depict/gallery_state.h"

csia_status gallery_draw_pairs(csia_gallery *gallery, const struct watch *watch, csia_error *error);

#endif
