/* The lines of a text input as valid UTF-8, whatever its encoding and line ends. */
#ifndef FORMATS_LINES_H
#define FORMATS_LINES_H

#include "formats/source.h"

#include <stdbool.h>

#define LINE_LIMIT (4 << 20) /* bytes */

/* `text` ends in NUL, holds no other, and has no line end. The caller may change its bytes. It is
 * valid until the next call on the source. */
struct line {
    char *text;
    size_t length;
    uint64_t number; /* from 1 */
};

struct lines;

/* A path, compressed or not, or "-". Messages of every function here name the input. */
csia_status lines_open(const char *path, struct lines **lines, csia_error *error);
csia_status lines_from_memory(const char *name, const void *bytes, size_t size,
                              struct lines **lines, csia_error *error);
/* Takes over `source`, even on failure. */
csia_status lines_from_source(struct source *source, struct lines **opened, csia_error *error);
void lines_free(struct lines *lines);

const char *lines_name(const struct lines *lines);

/* The first 64 KiB or so with "\n" for line ends, to tell the format by. It is valid until the
 * first lines_next(), and its last line may be cut short. */
const char *lines_preview(const struct lines *lines);

/* CSIA_OK, CSIA_END, or a failure that is final. */
csia_status lines_next(struct lines *lines, struct line *line, csia_error *error);
/* Whether a line so far was not Unicode, and was read as Windows-1252. */
bool lines_guessed_encoding(const struct lines *lines);
/* Makes the next lines_next() give the last line again. */
void lines_unread(struct lines *lines);

#endif
