/* Records that are not runs of lines: the structures of XML and ChemDraw documents, and whatever
 * Open Babel reads. It gets one record at a time where they can be told apart, and else the file.
 */
#include "formats/splitters.h"

#include "formats/cdx.h"
#include "formats/parsers.h"
#include "formats/xml.h"

#define DOCUMENT_LIMIT (512 << 20) /* bytes */

static csia_status read_whole(struct records *records, struct buffer *out, csia_error *error)
{
    csia_status status = CSIA_OK;
    buffer_append(out, "", 0);
    while (status == CSIA_OK && !out->failed) {
        char bytes[4096];
        struct line line = {bytes, 0, 0};
        status = records->lines
                     ? lines_next(records->lines, &line, error)
                     : source_read(records->source, bytes, sizeof bytes, &line.length, error);
        if (status == CSIA_OK) {
            buffer_append(out, line.text, line.length);
            buffer_puts(out, records->lines ? "\n" : "");
        }
        if (out->length > DOCUMENT_LIMIT)
            return FAIL(error, CSIA_ERR_LIMIT, "%s: a file in this format is limited to %d MiB",
                        records_name(records), DOCUMENT_LIMIT >> 20);
    }
    return out->failed ? FAIL_MEMORY(error) : status == CSIA_END ? CSIA_OK : status;
}

static csia_status load(struct records *records, csia_error *error)
{
    struct document *document = &records->document;
    bool cdx = records->settings.format == INPUT_CDX;
    csia_status status = read_whole(records, cdx ? &records->scratch : &document->text, error);
    if (status == CSIA_OK && cdx) {
        struct span bytes = {records->scratch.data, records->scratch.length};
        if (!span_starts(bytes, CDX_MAGIC))
            return FAIL(error, CSIA_ERR_FORMAT, "%s: it is not a CDX file", records_name(records));
        cdx_to_cdxml(bytes, &document->text);
    }
    document->rest = (struct span){document->text.data, document->text.length};
    document->counted = document->text.data;
    document->line = 1;
    return status == CSIA_OK && document->text.failed ? FAIL_MEMORY(error) : status;
}

static uint64_t line_at(struct document *document, const char *place)
{
    for (; document->counted < place; document->counted++)
        document->line += *document->counted == '\n';
    return document->line;
}

/* The next outermost element of this name, other than a reference to one. */
static csia_status next_element(struct records *records, const char *name, struct record *record,
                                struct span *element, csia_error *error)
{
    struct document *document = &records->document;
    csia_status status = document->line ? CSIA_OK : load(records, error);
    if (status != CSIA_OK)
        return status;
    int64_t depth = 0;
    for (struct xml_tag tag; xml_next(&document->rest, &tag);) {
        if (!document->root.length)
            document->root = tag.name;
        if (tag.name.length == document->root.length &&
            memcmp(tag.name.text, document->root.text, tag.name.length) == 0)
            document->open_roots += tag.opens - tag.closes;
        if (!span_is(tag.name, name) ||
            (!depth && (!tag.opens || (tag.closes && xml_attribute(&tag, "ref").length))))
            continue;
        if (!depth) {
            element->text = tag.start;
            record->line = line_at(document, tag.start);
        }
        depth += tag.opens - tag.closes;
        element->length = (size_t)(document->rest.text - element->text);
        if (!depth)
            return CSIA_OK;
    }
    if (!depth && document->open_roots <= 0)
        return CSIA_END;
    document->open_roots = 0;
    record->line = depth ? record->line : line_at(document, document->rest.text);
    return BAD_RECORD(error, "truncated: the %s is not closed", depth ? name : "document");
}

csia_status split_chemdraw(struct records *records, struct record *record, csia_error *error)
{
    struct span element = {0};
    csia_status status = next_element(records, "fragment", record, &element, error);
    if (status == CSIA_OK)
        buffer_append(&records->text, element.text, element.length);
    return status;
}

/* Takes Open Babel's next molecule as the record. */
static csia_status take_reply(struct records *records, csia_error *error)
{
    csia_status status = read_process_next(records->process, &records->text, error);
    if (status != CSIA_ERR_ARGUMENT)
        return status;
    error_prefix(error, "%s: cannot read the format %s: ", records_name(records),
                 records->settings.format_id);
    return CSIA_ERR_FORMAT;
}

/* For a text that is one record. */
static csia_status convert_one(struct records *records, const char *id, struct span text,
                               csia_error *error)
{
    csia_status status = read_process_start(records->process, id, text, error);
    if (status == CSIA_OK)
        status = take_reply(records, error);
    if (status != CSIA_OK && status != CSIA_ERR_RECORD)
        return status;
    struct buffer more = {0};
    csia_status next = read_process_next(records->process, &more, NULL);
    buffer_free(&more);
    return next == CSIA_OK ? BAD_RECORD(error, "it holds several molecules") : status;
}

static size_t count_words(struct span text)
{
    size_t count = 0;
    while (text.length)
        for (struct span line = span_split(&text, '\n'); span_word(&line).length;)
            count++;
    return count;
}

/* Open Babel drops atoms and bonds that it does not understand. Both come one to a tag, or as
 * lists in the attributes of an array. */
static csia_status check_cml(struct span element, struct buffer *reply, csia_error *error)
{
    struct reply_header header = {0};
    memcpy(&header, reply->data, reply->length < sizeof header ? 0 : sizeof header);
    size_t atoms = 0, bonds = 0;
    for (struct xml_tag tag; xml_next(&element, &tag);) {
        if (span_is(tag.name, "atom") || span_is(tag.name, "atomArray"))
            atoms +=
                tag.name.length == 4 ? tag.opens : count_words(xml_attribute(&tag, "elementType"));
        if (span_is(tag.name, "bond") || span_is(tag.name, "bondArray"))
            bonds +=
                tag.name.length == 4 ? tag.opens : count_words(xml_attribute(&tag, "atomRef1"));
        struct span order = xml_attribute(&tag, "order");
        if (span_is(tag.name, "bond") && order.length &&
            (order.length > 1 || !strchr("123SDTA", order.text[0])))
            return BAD_RECORD(error, "a bond of the order %.*s cannot be read", SPAN_QUOTE(order));
        if (xml_attribute(&tag, "queryType").length || xml_attribute(&tag, "mrvQueryProps").length)
            return BAD_RECORD(error, "its query features cannot be read; save it as a molfile");
    }
    if (atoms && (atoms != header.atom_count || (bonds && bonds != header.bond_count)))
        return BAD_RECORD(error, "it has %zu atoms and %zu bonds, but Open Babel read %u and %u",
                          atoms, bonds, header.atom_count, header.bond_count);
    return CSIA_OK;
}

csia_status split_cml(struct records *records, struct record *record, csia_error *error)
{
    struct span element = {0};
    csia_status status = next_element(records, "molecule", record, &element, error);
    if (status != CSIA_OK)
        return status;
    /* The prefix was declared outside the element. */
    struct buffer *text = &records->scratch;
    struct xml_tag tag;
    xml_next(&(struct span){element.text, element.length}, &tag);
    buffer_clear(text);
    buffer_printf(text, "<cml xmlns%s%.*s=\"http://www.xml-cml.org/schema\">",
                  tag.prefix.length ? ":" : "", SPAN_QUOTE(tag.prefix));
    buffer_append(text, element.text, element.length);
    buffer_puts(text, "</cml>");
    if (text->failed)
        return FAIL_MEMORY(error);
    status = convert_one(records, "cml", (struct span){text->data, text->length}, error);
    return status == CSIA_OK ? check_cml(element, &records->text, error) : status;
}

/* The column after the InChI, or else the one before it. */
static struct span name_beside(struct span before, struct span after)
{
    const char *separator = span_has(before, '\t') || span_has(after, '\t') ? "\t" : ",;";
    after = span_trim(span_from(after, span_starts(after, "\"")));
    after = span_from(after, after.length && strchr(separator, after.text[0]));
    struct span name = after.length ? after : before;
    size_t length = 0;
    bool quoted = span_starts(name, "\""), table = before.length || separator[0] == '\t';
    name = span_from(name, quoted);
    while (length < name.length && !strchr(quoted  ? "\""
                                           : table ? separator
                                                   : "\t",
                                           name.text[length]))
        length++;
    return span_cut(name, 0, length);
}

csia_status split_inchi(struct records *records, struct record *record, csia_error *error)
{
    struct line line;
    const char *start = NULL;
    while (!start) {
        csia_status status = lines_next(records->lines, &line, error);
        if (status != CSIA_OK)
            return status;
        struct span text = span_trim(line_span(&line));
        if (!text.length || text.text[0] == '#' || span_starts(text, "AuxInfo="))
            continue;
        record->line = line.number;
        start = strstr(line.text, "InChI=");
        bool header = !records->document.line && !span_has(text, '/');
        records->document.line = line.number;
        if (!start && !header)
            return BAD_RECORD(error, "there is no InChI on the line");
    }
    struct span inchi = {start, strcspn(start, " \t\"")};
    csia_status status = convert_one(records, "inchi", inchi, error);
    if (status != CSIA_OK)
        return status;
    struct span name = name_beside((struct span){line.text, (size_t)(start - line.text)},
                                   span_of(start + inchi.length));
    buffer_append(&records->text, name.text, name.length);
    if (!records->warned_of_tautomers && memmem(inchi.text, inchi.length, "(H", 2) &&
        span_has(span_from(inchi, 7), 'N'))
        record->open_tautomer = records->warned_of_tautomers = true;
    return CSIA_OK;
}

/* Where the next structure of a Maestro file starts, after the first byte; else the end. */
static size_t next_structure(struct span text)
{
    struct span rest = text;
    for (span_split(&rest, '\n'); rest.length; span_split(&rest, '\n'))
        if (span_starts(rest, "f_m_ct") || span_starts(rest, "p_m_ct"))
            break;
    return text.length - rest.length;
}

/* Open Babel's reader loses the last structures of a text in memory, so it gets them singly. */
static csia_status split_maestro(struct records *records, struct record *record, csia_error *error)
{
    struct document *document = &records->document;
    if (!document->line) {
        csia_status status = load(records, error);
        if (status != CSIA_OK)
            return status;
        if (!span_starts(document->rest, "f_m_ct"))
            document->rest = span_from(document->rest, next_structure(document->rest));
    }
    struct span structure = span_cut(document->rest, 0, next_structure(document->rest));
    if (!structure.length)
        return CSIA_END;
    document->rest = span_from(document->rest, structure.length);
    record->line = line_at(document, structure.text);
    return convert_one(records, "mae", structure, error);
}

csia_status split_other(struct records *records, struct record *record, csia_error *error)
{
    struct document *document = &records->document;
    if (strcmp(records->settings.format_id, "mae") == 0)
        return split_maestro(records, record, error);
    if (!document->line) {
        csia_status status = load(records, error);
        if (status == CSIA_OK && !document->rest.length)
            return CSIA_END;
        if (status == CSIA_OK)
            status = read_process_start(records->process, records->settings.format_id,
                                        document->rest, error);
        if (status != CSIA_OK)
            return status;
        buffer_free(&document->text);
    }
    csia_status status = take_reply(records, error);
    if (status == CSIA_ERR_RECORD && !records->process->child)
        error_prefix(error, "the rest of the file is lost: ");
    return status;
}
