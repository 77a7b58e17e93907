/* Showing configurations in a layout. */
#ifndef DEPICT_LAYOUT_STEREO_H
#define DEPICT_LAYOUT_STEREO_H

#include "depict/layout.h"

/* A hydrogen that is drawn to show a configuration; `mark` is MARK_NONE where there is none. */
struct wedged_hydrogen {
    point at;
    enum ctab_mark mark;
};

/* Marks the bonds that are wedges, starting from their atom `a`, and with MARK_EITHER the double
 * bonds that lie the wrong way. `hydrogens` is NULL, or has a zeroed place for each atom. */
void layout_mark_stereo(struct layout *layout, struct wedged_hydrogen *hydrogens);
/* Whether the double bond lies as its configuration demands. */
bool layout_shows(const struct layout *layout, const struct stereo_bond *bond);

#endif
