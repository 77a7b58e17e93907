/* Stress majorization (Gansner, Koren and North, Graph Drawing 2004), one atom at a time. */
#ifndef DEPICT_LAYOUT_STRESS_H
#define DEPICT_LAYOUT_STRESS_H

#include "depict/layout.h"

/* Makes distances follow the number of bonds between the `count` listed atoms, which are connected.
 * It knows no chemistry. `xy` is indexed like the layout's atoms. */
csia_status layout_by_stress(struct layout *layout, const uint32_t *atoms, uint32_t count,
                             double (*xy)[2], csia_error *error);

#endif
