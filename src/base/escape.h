/* Keeps what users wrote from being anything but text. */
#ifndef BASE_ESCAPE_H
#define BASE_ESCAPE_H

#include "base/buffer.h"

void append_escaped(struct buffer *out, const char *bytes, size_t length, csia_escaping escape);

#endif
