/* network/ finds patterns and motifs in general graphs from files. This header is the inside of a
 * csia_network. */
#ifndef NETWORK_NETWORK_H
#define NETWORK_NETWORK_H

#include "formats/names.h"
#include "motif/motif.h"

#include <csia/motif.h>

struct csia_network {
    struct network links;
    struct names spaces;
    char space_of[LINK_TYPES][2]; /* the numbers of each type's two name spaces */
    struct names nodes;           /* a byte with the number of the name space, then the name */
    struct buffer key;            /* scratch for such a string */
};

#endif
