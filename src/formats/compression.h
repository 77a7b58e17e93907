/* gzip, bzip2, xz and zstd streams, behind one interface. */
#ifndef FORMATS_COMPRESSION_H
#define FORMATS_COMPRESSION_H

#include "base/span.h"

#include <csia/base.h>

#define COMPRESSION_MAGIC 10 /* bytes that tell the kind of a stream */

/* A step takes from the front of `in` and fills the front of `out`, and lowers the two sizes. */
struct flow {
    unsigned char *in, *out;
    unsigned in_size, out_size;
    const char *fault; /* may be set with CSIA_ERR_FORMAT */
};

struct compression {
    const char *name, *suffix;
    bool (*starts)(struct span bytes);
    void *(*begin)(void); /* the state of one stream, or NULL when memory is short */
    /* CSIA_END at the end of the stream, CSIA_ERR_FORMAT if it is corrupt, or CSIA_ERR_MEMORY. */
    csia_status (*step)(void *state, struct flow *flow);
    void (*end)(void *state);
};

/* The kind of stream that starts with these bytes, or NULL. */
const struct compression *compression_of(const unsigned char *bytes, size_t size);

/* What follows the last dot of the file's name, not counting ".gz" and the like; may be empty. */
struct span path_suffix(const char *path);

#endif
