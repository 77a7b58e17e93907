/* Link files: the names of two nodes on each line. */
#ifndef NETWORK_LINK_FILE_H
#define NETWORK_LINK_FILE_H

#include "formats/lines.h"

typedef csia_status link_taker(void *context, const char *from, const char *to, csia_error *error);

/* Hands each link to `take`, and stops at the first failure, which it names by file and line. */
csia_status link_file_read(struct lines *lines, link_taker *take, void *context, csia_error *error);

#endif
