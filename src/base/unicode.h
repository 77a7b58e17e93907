/* Making valid UTF-8. */
#ifndef BASE_UNICODE_H
#define BASE_UNICODE_H

#include "base/buffer.h"

#include <stdint.h>

#define REPLACEMENT_CHARACTER 0xfffdU

/* What is no Unicode character becomes the replacement character. */
void append_code_point(struct buffer *out, uint32_t point);

/* Appends text as it is where it is UTF-8, and reads any other byte as Windows-1252, which includes
 * the letters of Latin-1. NUL becomes the replacement character. Returns whether it was UTF-8. */
bool append_as_utf8(struct buffer *out, const char *text, size_t length);

#endif
