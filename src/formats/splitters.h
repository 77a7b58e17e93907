/* What records.c shares with the splitter of each format. */
#ifndef FORMATS_SPLITTERS_H
#define FORMATS_SPLITTERS_H

#include "formats/records.h"
#include "formats/table_layout.h"

struct records {
    struct lines *lines;
    struct read_settings settings; /* its format is never INPUT_DETECT */
    uint64_t count;
    struct buffer text;

    /* Molfiles: the start of a record that came without "$$$$" before it. */
    struct buffer carried;
    uint64_t carried_line;

    /* Tables */
    struct table_layout layout;
    struct buffer header, name;
    uint64_t blank_lines;     /* just before the line in hand */
    bool tabbed, after_stray; /* of the last row, and of the last line that was not blank */

    struct buffer scratch;
};

/* Each fills `records->text` with the next record, and sets its format and line. They return as
 * records_next() does, but leave the place out of the message for CSIA_ERR_RECORD. */
csia_status split_sdf(struct records *records, struct record *record, csia_error *error);
csia_status split_table(struct records *records, struct record *record, csia_error *error);
csia_status split_smarts(struct records *records, struct record *record, csia_error *error);

/* Adds a line to `text`. Fails for good past RECORD_LIMIT. */
csia_status keep_line(const struct records *records, struct buffer *text, const struct line *line,
                      csia_error *error);

static inline struct span line_span(const struct line *line)
{
    return (struct span){line->text, line->length};
}

#endif
