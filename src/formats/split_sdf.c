/* Finds the records of an SD file by their counts lines as well as by "$$$$", and mends each
 * header, so that one fault costs at most one record. */
#include "formats/splitters.h"

#include "formats/molfile.h"

enum part { PART_HEADER, PART_TABLE, PART_DATA };

/* An RGfile wraps its molfile in lines that start with "$", and adds tables for the members of its
 * R groups. */
enum rgfile { RGFILE_NONE, RGFILE_ROOT, RGFILE_MEMBERS };

struct splitter {
    struct records *records;
    struct record *record;
    struct buffer *text;
    enum part part;
    enum rgfile rgfile;
    size_t previous;       /* where the last line starts in `text` */
    size_t loose;          /* where the lines start that may be the header of a next record */
    unsigned since_tag;    /* lines since that of a data field's tag */
    bool in_field, nested; /* in a data field; in a molfile that is its value */
};

static size_t count_lines(struct span text)
{
    size_t count = 0;
    for (; text.length; count++)
        span_split(&text, '\n');
    return count;
}

static struct span text_between(const struct splitter *s, size_t start, size_t end)
{
    return (struct span){s->text->data + start, end - start};
}

/* Where the line before the one at `start` begins. */
static size_t line_before(const struct splitter *s, size_t start)
{
    const char *end = memrchr(s->text->data, '\n', start - 1);
    return end ? (size_t)(end - s->text->data) + 1 : 0;
}

static bool is_program_line(struct span line)
{
    struct span dimensions = span_cut(line, 20, 2);
    return span_is(dimensions, "2D") || span_is(dimensions, "3D");
}

/* Leaves three lines before the counts line at `counts`: title, program and a blank comment. */
static void mend_header(struct splitter *s, size_t counts)
{
    struct span header = text_between(s, 0, counts), title = {"", 0}, program = {"", 0};
    size_t lines = count_lines(header);
    if (lines == 3)
        return;
    for (size_t left = lines; left; left--) {
        struct span line = span_split(&header, '\n');
        if (!program.length && is_program_line(line))
            program = line;
        else if (!title.length && !program.length && (left >= 3 || left == lines))
            title = span_trim(line);
    }
    struct buffer *mended = &s->records->scratch;
    buffer_clear(mended);
    buffer_printf(mended, "%.*s\n%.*s\n\n%s", (int)title.length, title.text, (int)program.length,
                  program.text, s->text->data + counts);
    struct buffer old = *s->text;
    *s->text = *mended;
    *mended = old;
    s->record->shift = (int64_t)lines - 3;
}

/* Where the counts line starts if the last line, at `start`, shows one: by being it, or by being
 * the first atom after one that names no version. SIZE_MAX if not. */
static size_t find_counts(const struct splitter *s, size_t start, struct span line)
{
    int counts[2];
    if (molfile_is_counts_line(line))
        return start;
    if (s->part == PART_TABLE || s->previous >= start || s->previous < s->loose)
        return SIZE_MAX;
    bool first_atom = molfile_is_atom_line(line) &&
                      molfile_numbers(text_between(s, s->previous, start - 1), counts, 2, 2);
    return first_atom ? s->previous : SIZE_MAX;
}

/* Moves the next record's header and what follows it out of this one. */
static void carry_over(struct splitter *s, size_t counts, uint64_t last_line)
{
    size_t start = counts;
    for (int i = 0; i < 3 && start > s->loose; i++)
        start = line_before(s, start);
    struct span next = text_between(s, start, s->text->length);
    if (span_starts(next, "$$$$")) /* files that were joined without a final line end */
        next = span_from(next, 4);
    buffer_append(&s->records->carried, next.text, next.length);
    s->records->carried_line = last_line + 1 - count_lines(next);
    s->text->data[s->text->length = start] = '\0';
}

static void close_table(struct splitter *s)
{
    if (s->part == PART_TABLE)
        buffer_puts(s->text, "M  END\n");
    s->part = PART_DATA;
    s->loose = s->text->length;
}

/* Takes in the line that was added at `start`. Returns false when it belongs to the next record. */
static bool follow(struct splitter *s, size_t start, const struct line *line)
{
    struct span text = line_span(line);
    size_t counts = s->nested ? SIZE_MAX : find_counts(s, start, text);
    s->previous = start;
    s->since_tag++;
    if (counts != SIZE_MAX && s->part == PART_HEADER) {
        mend_header(s, counts);
        s->part = PART_TABLE;
        s->loose = s->text->length;
    } else if (counts != SIZE_MAX && s->in_field && s->since_tag == 4U + (counts != start)) {
        s->nested = true;
    } else if (counts != SIZE_MAX) {
        carry_over(s, counts, line->number);
        return false;
    } else if (s->part != PART_HEADER && molfile_is_end(text)) {
        s->part = PART_DATA;
        s->nested = s->in_field = false;
        s->loose = s->text->length;
    } else if (s->part == PART_DATA && span_starts(text, ">")) {
        s->in_field = true;
        s->since_tag = 0;
        s->loose = s->text->length;
    }
    return true;
}

/* A title or a data value that reads "$$$$" is written with a blank before it. */
static bool ends_record(const struct splitter *s, struct span line)
{
    bool takes_any_text = !s->text->length || (s->in_field && !s->since_tag);
    return span_is(span_trim(line), "$$$$") && !(takes_any_text && is_blank(line.text[0]));
}

static bool is_all_blank(const struct buffer *text)
{
    return !text->length || strspn(text->data, " \t\n") == text->length;
}

/* Whether the line is one that only an RGfile has. */
static bool skips(struct splitter *s, struct span line)
{
    if (s->rgfile == RGFILE_NONE) {
        if (!span_starts(line, "$MDL") || !span_contains(line, "REV") || !is_all_blank(s->text))
            return false;
        buffer_clear(s->text);
        s->previous = 0;
        s->rgfile = RGFILE_ROOT;
    } else if (span_starts(line, "$END MOL")) {
        s->rgfile = RGFILE_NONE;
    } else if (span_starts(line, "$END CTAB") || span_starts(line, "$RGP")) {
        s->rgfile = RGFILE_MEMBERS;
    } else if (s->rgfile == RGFILE_ROOT) {
        bool wrapper = span_starts(line, "$END") || span_starts(line, "$CTAB");
        s->record->shift += wrapper;
        return wrapper || span_starts(line, "$MOL") || span_starts(line, "$HDR");
    }
    return true;
}

static csia_status finish(struct splitter *s, bool terminated, csia_error *error)
{
    if (s->text->failed || s->records->carried.failed)
        return FAIL_MEMORY(error);
    if (s->part == PART_HEADER)
        return BAD_RECORD(error, terminated ? "no counts line, so this is no molfile"
                                            : "no counts line: truncated, or no molfile");
    if (terminated)
        close_table(s);
    return CSIA_OK;
}

/* Goes on with what carry_over() moved, which ends in the counts line or the first atom. */
static void resume(struct splitter *s)
{
    struct buffer *carried = &s->records->carried, empty = *s->text;
    *s->text = *carried;
    *carried = empty;
    s->record->line = s->records->carried_line;
    size_t last = line_before(s, s->text->length);
    bool counts_last = molfile_is_counts_line(text_between(s, last, s->text->length - 1));
    mend_header(s, counts_last ? last : line_before(s, last));
    s->part = PART_TABLE;
    s->loose = s->text->length;
}

csia_status split_sdf(struct records *records, struct record *record, csia_error *error)
{
    struct splitter s = {.records = records, .record = record, .text = &records->text};
    struct line line;
    csia_status status;
    if (records->carried.length)
        resume(&s);
    while ((status = lines_next(records->lines, &line, error)) == CSIA_OK) {
        if (ends_record(&s, line_span(&line))) {
            if (!is_all_blank(s.text))
                return finish(&s, true, error);
            buffer_clear(s.text);
            s.previous = 0;
            s.rgfile = RGFILE_NONE;
            continue;
        }
        if (s.part == PART_DATA && !s.in_field && span_starts(line_span(&line), "$MDL")) {
            lines_unread(records->lines);
            return finish(&s, true, error);
        }
        if (skips(&s, line_span(&line)))
            continue;
        if (s.part == PART_TABLE && line.text[0] == '>' && strchr(line.text, '<'))
            close_table(&s);
        size_t start = s.text->length;
        if (!start)
            record->line = line.number;
        status = keep_line(records, s.text, &line, error);
        if (status != CSIA_OK)
            return status;
        if (!follow(&s, start, &line))
            return finish(&s, true, error);
    }
    if (s.text->failed)
        return FAIL_MEMORY(error);
    return status == CSIA_END && !is_all_blank(s.text) ? finish(&s, false, error) : status;
}
