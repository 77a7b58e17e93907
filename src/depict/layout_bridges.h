/* Open Babel draws the bridges of a ring system inside its rings, however large they are and
 * whatever they carry. Some are better mirrored to the outside. */
#ifndef DEPICT_LAYOUT_BRIDGES_H
#define DEPICT_LAYOUT_BRIDGES_H

#include "depict/layout.h"

csia_status layout_mirror_bridges(struct layout *layout, csia_error *error);

#endif
