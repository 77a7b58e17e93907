/* What records.c shares with the splitter of each format. */
#ifndef FORMATS_SPLITTERS_H
#define FORMATS_SPLITTERS_H

#include "formats/folder.h"
#include "formats/table_layout.h"
#include "molecule/openbabel/read_process.h"

/* An input that is read whole. */
struct document {
    struct buffer text;
    struct span rest;
    const char *counted; /* the place in `text` that `line` is of */
    uint64_t line;       /* 0 until it has been read */
    struct span root;    /* XML: the name of the outermost element */
    int64_t open_roots;
};

/* Exactly one of `lines`, `source` and `folder.count` is set. */
struct records {
    struct lines *lines;
    struct source *source;         /* of a binary format */
    struct read_settings settings; /* only a folder's format may be INPUT_DETECT */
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

    struct document document;
    struct read_process own_process, *process; /* a folder's files use the folder's */
    bool warned_of_tautomers;

    /* Folders, whose own name is in `name` */
    struct folder folder;
    size_t next_file;
    struct records *file; /* the one in hand, or NULL */

    struct buffer scratch;
};

/* Each fills `records->text` with the next record, and sets its format and line. They return as
 * records_next() does, but leave the place out of the message for CSIA_ERR_RECORD. */
csia_status split_sdf(struct records *records, struct record *record, csia_error *error);
csia_status split_table(struct records *records, struct record *record, csia_error *error);
csia_status split_smarts(struct records *records, struct record *record, csia_error *error);
csia_status split_chemdraw(struct records *records, struct record *record, csia_error *error);
csia_status split_cml(struct records *records, struct record *record, csia_error *error);
csia_status split_inchi(struct records *records, struct record *record, csia_error *error);
csia_status split_other(struct records *records, struct record *record, csia_error *error);

/* records_next() for a folder. */
csia_status next_in_folder(struct records *records, struct record *record, csia_error *error);

/* Adds a line to `text`. Fails for good past RECORD_LIMIT. */
csia_status keep_line(const struct records *records, struct buffer *text, const struct line *line,
                      csia_error *error);

static inline struct span line_span(const struct line *line)
{
    return (struct span){line->text, line->length};
}

#endif
