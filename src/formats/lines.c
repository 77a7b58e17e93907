#include "formats/lines.h"

#include "base/error.h"
#include "base/unicode.h"
#include "formats/compression.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define UTF8_MARK "\xef\xbb\xbf"
#define DOS_END_OF_FILE '\x1a'

struct lines {
    struct source *source;
    unsigned unit; /* bytes in a code unit: 1, 2 or 4 */
    bool big_endian;
    unsigned char chunk[SOURCE_PEEK];
    size_t carried;      /* bytes of a split character, at the start of `chunk` */
    struct buffer wide;  /* a chunk of UTF-16 or UTF-32, as UTF-8 */
    unsigned returns;    /* carriage returns that wait to see whether a line feed follows */
    struct buffer text;  /* with "\n" for every line end */
    size_t start, seen;  /* in `text`: the next line, and how far it is known to have no end */
    struct buffer valid; /* a line that was not UTF-8 */

    struct line last;
    bool again, guessed;
    csia_status ending; /* CSIA_OK until the source has ended or failed */
    csia_error failure;
};

/* Without a mark, ASCII text in UTF-16 or UTF-32 shows by its zero bytes. */
static void detect_encoding(struct lines *lines, const unsigned char *b, size_t size)
{
    lines->unit = 1;
    if (size >= 4 && !b[2] && !b[3] && ((b[0] == 0xff && b[1] == 0xfe) || (b[0] && !b[1]))) {
        lines->unit = 4;
    } else if (size >= 4 && !b[0] && !b[1] && b[3] && (b[2] == 0xfe || !b[2])) {
        lines->unit = 4;
        lines->big_endian = true;
    } else if (size >= 2 && ((b[0] == 0xff && b[1] == 0xfe) || (size >= 4 && !b[1] && !b[3]))) {
        lines->unit = 2;
    } else if (size >= 2 && ((b[0] == 0xfe && b[1] == 0xff) || (size >= 4 && !b[0] && !b[2]))) {
        lines->unit = 2;
        lines->big_endian = true;
    }
}

static uint32_t unit_at(const struct lines *lines, size_t offset)
{
    uint32_t value = 0;
    for (unsigned i = 0; i < lines->unit; i++)
        value = value << 8 | lines->chunk[offset + (lines->big_endian ? i : lines->unit - 1 - i)];
    return value;
}

static void transcode(struct lines *lines, size_t size)
{
    size_t at = 0;
    buffer_clear(&lines->wide);
    for (; at + lines->unit <= size; at += lines->unit) {
        uint32_t point = unit_at(lines, at);
        if (lines->unit == 2 && (point & 0xfc00) == 0xd800) {
            if (at + 4 > size)
                break;
            uint32_t low = unit_at(lines, at + 2);
            if ((low & 0xfc00) == 0xdc00) {
                point = 0x10000 + ((point & 0x3ff) << 10 | (low & 0x3ff));
                at += 2;
            }
        }
        append_code_point(&lines->wide, point);
    }
    lines->carried = size - at;
    memmove(lines->chunk, lines->chunk + at, lines->carried);
}

static void flush_returns(struct lines *lines, unsigned keep)
{
    for (; lines->returns > keep; lines->returns--)
        buffer_putc(&lines->text, '\n');
}

/* CR LF is one line end, and so is CR CR LF, which a second conversion to DOS text leaves. */
static void append_text(struct lines *lines, const char *text, size_t length)
{
    while (length) {
        const char *stop = memchr(text, '\r', length);
        size_t run = stop ? (size_t)(stop - text) : length;
        if (run) {
            if (text[0] == '\n')
                lines->returns = 0;
            flush_returns(lines, 0);
            buffer_append(&lines->text, text, run);
        } else {
            flush_returns(lines, 1);
            lines->returns++;
            run = 1;
        }
        text += run;
        length -= run;
    }
}

static void read_chunk(struct lines *lines)
{
    size_t size;
    lines->ending = source_read(lines->source, lines->chunk + lines->carried,
                                sizeof lines->chunk - lines->carried, &size, &lines->failure);
    if (lines->ending != CSIA_OK) {
        flush_returns(lines, 0);
        if (lines->ending == CSIA_END && lines->carried)
            lines->ending = FAIL(&lines->failure, CSIA_ERR_FORMAT,
                                 "%s: truncated in the middle of a UTF-%u character",
                                 lines_name(lines), 8 * lines->unit);
    } else if (lines->unit == 1) {
        append_text(lines, (const char *)lines->chunk, size);
    } else {
        transcode(lines, lines->carried + size);
        append_text(lines, lines->wide.data, lines->wide.length);
    }
    if (lines->text.failed || lines->wide.failed) {
        lines->ending = FAIL_MEMORY(&lines->failure);
        lines->start = lines->seen = lines->text.length;
    }
}

/* What the input is, if it is something well known that is not text. */
static const char *binary_kind(const unsigned char *bytes, size_t size)
{
    static const struct {
        const char *magic, *kind;
    } kinds[] = {{"PK\3\4", "a zip archive or a workbook; unpack it, or save it as CSV"},
                 {"\xd0\xcf\x11\xe0", "a workbook; save it as CSV"}};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (size >= strlen(kinds[i].magic) &&
            memcmp(bytes, kinds[i].magic, strlen(kinds[i].magic)) == 0)
            return kinds[i].kind;
    return compression_of(bytes, size) ? "compressed twice; decompress it once" : NULL;
}

static csia_status begin(struct lines *lines, csia_error *error)
{
    size_t size;
    const unsigned char *bytes = source_peek(lines->source, &size);
    const char *kind = binary_kind(bytes, size);
    if (kind)
        return FAIL(error, CSIA_ERR_FORMAT, "%s: it is %s", lines_name(lines), kind);
    detect_encoding(lines, bytes, size);
    buffer_append(&lines->text, "", 0);
    read_chunk(lines);
    if (lines->ending == CSIA_ERR_MEMORY)
        return FAIL_MEMORY(error);
    size_t zeros = 0;
    for (size_t i = 0; i < lines->text.length && i < 512; i++)
        zeros += !lines->text.data[i];
    if (zeros > 1)
        return FAIL(error, CSIA_ERR_FORMAT, "%s: it is binary data, not text", lines_name(lines));
    if (strncmp(lines->text.data, UTF8_MARK, 3) == 0)
        lines->start = lines->seen = 3;
    return CSIA_OK;
}

csia_status lines_from_source(struct source *source, struct lines **opened, csia_error *error)
{
    struct lines *lines = *opened = calloc(1, sizeof *lines);
    if (!lines) {
        source_free(source);
        return FAIL_MEMORY(error);
    }
    lines->source = source;
    csia_status status = begin(lines, error);
    if (status != CSIA_OK) {
        lines_free(lines);
        *opened = NULL;
    }
    return status;
}

csia_status lines_open(const char *path, struct lines **lines, csia_error *error)
{
    struct source *source;
    csia_status status = source_open(path, &source, error);
    *lines = NULL;
    return status == CSIA_OK ? lines_from_source(source, lines, error) : status;
}

csia_status lines_from_memory(const char *name, const void *bytes, size_t size,
                              struct lines **lines, csia_error *error)
{
    struct source *source;
    csia_status status = source_from_memory(name, bytes, size, &source, error);
    *lines = NULL;
    return status == CSIA_OK ? lines_from_source(source, lines, error) : status;
}

void lines_free(struct lines *lines)
{
    if (!lines)
        return;
    source_free(lines->source);
    buffer_free(&lines->wide);
    buffer_free(&lines->text);
    buffer_free(&lines->valid);
    free(lines);
}

const char *lines_name(const struct lines *lines)
{
    return source_name(lines->source);
}

const char *lines_preview(const struct lines *lines)
{
    return lines->text.data + lines->start;
}

/* Reads on until the next line is whole, and leaves `seen` at its end. */
static csia_status find_line_end(struct lines *lines)
{
    struct buffer *text = &lines->text;
    for (;;) {
        const char *end = memchr(text->data + lines->seen, '\n', text->length - lines->seen);
        lines->seen = end ? (size_t)(end - text->data) : text->length;
        if (lines->seen - lines->start > LINE_LIMIT)
            return FAIL(&lines->failure, CSIA_ERR_LIMIT,
                        "%s: line %" PRIu64 " is longer than the limit of %d MiB",
                        lines_name(lines), lines->last.number + 1, LINE_LIMIT >> 20);
        if (end || (lines->ending == CSIA_END && lines->seen > lines->start))
            return CSIA_OK;
        if (lines->ending != CSIA_OK)
            return lines->ending;
        text->length = lines->seen -= lines->start;
        memmove(text->data, text->data + lines->start, text->length + 1);
        lines->start = 0;
        read_chunk(lines);
    }
}

static bool is_ascii(const char *text, size_t length)
{
    unsigned char bits = 0;
    for (size_t i = 0; i < length; i++)
        bits |= (unsigned char)(text[i] | (text[i] - 1));
    return bits < 0x80;
}

/* Text copied from a web page has no-break spaces, which would upset columns. */
static void replace_no_break_spaces(struct buffer *text)
{
    size_t kept = 0;
    for (size_t i = 0; i < text->length; i++) {
        bool space = text->data[i] == '\xc2' && text->data[i + 1] == '\xa0';
        text->data[kept++] = (char)(space ? ' ' : text->data[i]);
        i += space;
    }
    text->data[text->length = kept] = '\0';
}

/* Files that were joined have byte-order marks in the middle. */
static bool make_valid(struct lines *lines, struct line *line)
{
    size_t mark = strncmp(line->text, UTF8_MARK, 3) == 0 ? 3 : 0;
    buffer_clear(&lines->valid);
    lines->guessed |= !append_as_utf8(&lines->valid, line->text + mark, line->length - mark);
    if (lines->valid.failed)
        return false;
    replace_no_break_spaces(&lines->valid);
    line->text = lines->valid.data;
    line->length = lines->valid.length;
    return true;
}

csia_status lines_next(struct lines *lines, struct line *line, csia_error *error)
{
    if (lines->again) {
        lines->again = false;
        *line = lines->last;
        return CSIA_OK;
    }
    csia_status status = find_line_end(lines);
    if (status != CSIA_OK)
        return status == CSIA_END ? status : FAIL(error, status, "%s", lines->failure.message);
    *line = (struct line){lines->text.data + lines->start, lines->seen - lines->start,
                          lines->last.number + 1};
    if (lines->seen < lines->text.length)
        lines->seen++;
    else if (line->text[line->length - 1] == DOS_END_OF_FILE)
        line->length--;
    lines->start = lines->seen;
    line->text[line->length] = '\0';
    if (!is_ascii(line->text, line->length) && !make_valid(lines, line))
        return FAIL_MEMORY(error);
    lines->last = *line;
    return CSIA_OK;
}

bool lines_guessed_encoding(const struct lines *lines)
{
    return lines->guessed;
}

void lines_unread(struct lines *lines)
{
    lines->again = true;
}
