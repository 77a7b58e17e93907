/* ChemDraw's binary format, CDX, which has the objects of CDXML under numbers. */
#ifndef FORMATS_CDX_H
#define FORMATS_CDX_H

#include "base/buffer.h"
#include "base/span.h"

#define CDX_MAGIC "VjCD0100"

/* Appends the structures as CDXML. Where the bytes are cut short, so is the text. */
void cdx_to_cdxml(struct span bytes, struct buffer *out);

#endif
