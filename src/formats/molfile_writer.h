/* Writes molfiles, from a blank title line to "M  END": V2000, or V3000 for what that cannot hold.
 */
#ifndef FORMATS_MOLFILE_WRITER_H
#define FORMATS_MOLFILE_WRITER_H

#include "base/span.h"
#include "molecule/ctab.h"

/* The table is linked and has the coordinates to write. `chiral` sets the flag of that name. */
void write_ctab(const struct ctab *ctab, bool chiral, struct buffer *out);
/* Those of an SD record. Each field ends in one blank line, whether or not the record had it. */
void copy_data_fields(struct span record, struct buffer *out);

#endif
