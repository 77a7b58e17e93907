/* Bytes to lines, and lines to the rows of tables. */
#include "base/error.h"
#include "formats/records.h"
#include "support/random.h"
#include "support/reading.h"
#include "support/unit.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define METHANE ": CH4 0/0/0/0\n"
#define ETHANOL ": CH3 CH2 OH 2/0/0/0\n"

static void put_unit(struct buffer *out, uint32_t unit, unsigned width, bool big_endian)
{
    for (unsigned i = 0; i < width; i++)
        buffer_putc(out, (char)(unit >> 8 * (big_endian ? width - 1 - i : i)));
}

struct character {
    const char *utf8;
    uint32_t point;
};

static void put_character(struct buffer *out, struct character c, unsigned width, bool big_endian)
{
    if (width == 1) {
        buffer_puts(out, c.utf8);
    } else if (width == 2 && c.point > 0xffff) {
        put_unit(out, 0xd800 + ((c.point - 0x10000) >> 10), 2, big_endian);
        put_unit(out, 0xdc00 + (c.point & 0x3ff), 2, big_endian);
    } else {
        put_unit(out, c.point, width, big_endian);
    }
}

static void append_gzip(struct buffer *out, const char *bytes, size_t size)
{
    z_stream stream = {.next_in = (Bytef *)bytes, .avail_in = (unsigned)size};
    assert_int_equal(deflateInit2(&stream, 1, Z_DEFLATED, 31, 8, Z_DEFAULT_STRATEGY), Z_OK);
    for (int outcome = Z_OK; outcome != Z_STREAM_END;) {
        unsigned char chunk[4096];
        stream.next_out = chunk;
        stream.avail_out = sizeof chunk;
        outcome = deflate(&stream, Z_FINISH);
        buffer_append(out, chunk, sizeof chunk - stream.avail_out);
    }
    deflateEnd(&stream);
}

static void assert_lines(const struct buffer *bytes, const char *expected)
{
    struct lines *lines;
    struct line line;
    struct buffer read = {0};
    assert_int_equal(lines_from_memory("text", bytes->data, bytes->length, &lines, NULL), CSIA_OK);
    csia_status status;
    while ((status = lines_next(lines, &line, NULL)) == CSIA_OK)
        buffer_printf(&read, "%s\n", line.text);
    assert_int_equal(status, CSIA_END);
    assert_true(read.data && strcmp(read.data, expected) == 0);
    buffer_free(&read);
    lines_free(lines);
}

/* The texts span several chunks, so characters and line ends get split between them. */
static void every_encoding_and_line_end_gives_the_same_lines(void **state)
{
    (void)state;
    const struct character alphabet[] = {{"C", 'C'},     {"\n", '\n'}, {"\n", '\n'},
                                         {"é", 0xe9},    {"β", 0x3b2}, {"€", 0x20ac},
                                         {"𝛂", 0x1d6c2}, {"\r", '\r'}, {"\xef\xbb\xbf", 0xfeff}};
    const char *ends[] = {"\n", "\r\n", "\r", "\r\r\n"};
    for (uint64_t seed = 0; seed < 48; seed++) {
        unsigned width = 1U << seed % 3;
        bool big_endian = seed / 3 % 2, marked = seed / 6 % 2;
        const char *end = ends[seed / 12];
        struct buffer bytes = {0}, expected = {0}, packed = {0};
        uint64_t random = seed;
        if (marked)
            put_character(&bytes, alphabet[8], width, big_endian);
        for (int i = 0; bytes.length < 140000 || expected.data[expected.length - 1] != '\n'; i++) {
            struct character c = alphabet[i < 4 ? 0 : random_below(&random, 7)];
            buffer_puts(&expected, c.utf8);
            for (const char *e = end; c.point == '\n' && *e; e++)
                put_character(&bytes, alphabet[*e == '\r' ? 7 : 1], width, big_endian);
            if (c.point != '\n')
                put_character(&bytes, c, width, big_endian);
        }
        assert_lines(&bytes, expected.data);
        if (seed % 7 == 0) {
            size_t cut = random_below(&random, (uint32_t)bytes.length);
            append_gzip(&packed, bytes.data, cut);
            append_gzip(&packed, bytes.data + cut, bytes.length - cut);
            assert_lines(&packed, expected.data);
        }
        buffer_free(&bytes);
        buffer_free(&expected);
        buffer_free(&packed);
    }
}

static void assert_bytes_have(const void *bytes, size_t size, const char *part)
{
    char *described = describe_bytes(bytes, size, "", NULL);
    if (!strstr(described, part))
        fail_msg("\"%s\" is not in \"%.500s\"", part, described);
    free(described);
}

static void broken_gzip_is_named(void **state)
{
    (void)state;
    struct buffer packed = {0};
    append_gzip(&packed, "C a\nCCO b\n", 10);
    for (size_t size = 2; size < packed.length; size++)
        assert_bytes_have(packed.data, size, "FATAL FILE: the gzip stream is truncated");
    size_t size = packed.length;
    buffer_append(&packed, "\0\0\0junk", 7);
    assert_bytes_have(packed.data, size + 3, "a" METHANE "b" ETHANOL);
    assert_bytes_have(packed.data, size + 7, "FATAL FILE: other data follows");
    packed.data[size - 6] ^= 1;
    assert_bytes_have(packed.data, size, "FATAL FILE: the gzip stream is corrupt");
    buffer_free(&packed);
}

static void names_become_valid_utf8(void **state)
{
    (void)state;
    assert_reading_has("C \x93\xe9\x94 \xc3\xa9\n", NULL,
                       "“é” é" METHANE "WARNING FILE: record 1, line 1: the text is not UTF-8");
    assert_reading_has("C \xc0\xaf\xed\xa1\x80\xf0\x9d\n", NULL, "À¯í¡€ð�" METHANE);
    assert_reads("C\u00a0é\n", NULL, "é" METHANE);
    assert_reads("\xef\xbb\xbf"
                 "C a\n\xef\xbb\xbf"
                 "C b\n\x1a",
                 NULL, "a" METHANE "b" METHANE);
    assert_bytes_have("C abcd\0e\n", 9, "abcd�e" METHANE);
}

static void unusable_inputs_are_named(void **state)
{
    (void)state;
    assert_reading_has("", NULL, "FATAL FILE: no records: it is empty");
    assert_reading_has("\n \n# nothing\n", NULL, "FATAL FILE: no records");
    assert_reading_has("smiles,name\n", NULL, "FATAL FILE: no records");
    assert_reading_has("PK\3\4....", NULL, "zip archive");
    assert_reading_has("<?xml version=\"1.0\"?>\n<svg/>\n", NULL, "XML");
    assert_reading_has("$RXN\n\n\n\n  1  1\n$MOL\nM  END\n", NULL, "reaction");
    assert_reading_has("C\n", OPTIONS("input-format", "abc"), "unknown input format \"abc\"");
    assert_reading_has("C\n", OPTIONS("input-format", "mol2"), "not a MOL2 file");
    assert_bytes_have("\177ELF\2\1\1\0\0\0\0", 11, "binary data");
    const char *inputs[][2] = {{"/nowhere/a.sdf", "FATAL /nowhere/a.sdf: cannot open: No such"},
                               {SOURCE_DIR "/include", "the folder has no molecule files"},
                               {"smiles:", "nothing follows"},
                               {"smarts:[#6]", "only be the query"},
                               {"smiles:C,N", "invalid character"},
                               {"smiles:CCO", "CCO" ETHANOL},
                               {"smiles:CCO a spirit", "a spirit" ETHANOL}};
    for (size_t i = 0; i < sizeof inputs / sizeof *inputs; i++) {
        char *described = describe_input(inputs[i][0], NULL);
        assert_non_null(strstr(described, inputs[i][1]));
        free(described);
    }
}

static void assert_repeat_has(const char *start, const char *unit, size_t count, const char *end,
                              const char *part)
{
    struct buffer text = {0};
    buffer_puts(&text, start);
    for (size_t length = strlen(unit); count; count--)
        buffer_append(&text, unit, length);
    buffer_puts(&text, end);
    assert_reading_has(text.data, NULL, part);
    buffer_free(&text);
}

static void limits_are_named(void **state)
{
    (void)state;
    assert_repeat_has("C\n", "CCCCCCCC", LINE_LIMIT / 8, "C",
                      "line 2 is longer than the limit of 4 MiB");
    assert_repeat_has("", "C", CTAB_MAX_ATOMS, "C\nC next\n", "limit of 100000\nnext" METHANE);
    assert_repeat_has("C1", "C", CTAB_MAX_ATOMS - 1, "1\n", " 100000/0/0/0\n");
    assert_repeat_has("C", "(C", 1001, "\n", "nest deeper than the limit of 1000");
    assert_repeat_has("[Fe]", "(C)", 65, "\n", "more bonds than the limit of 64");
    assert_repeat_has("C1=C", "C=C", 1000, "1\n", "ring system has more atoms than the limit");
    char *line = calloc(1 << 20, 1);
    assert_non_null(line);
    memset(line, 'x', (1 << 20) - 2);
    line[(1 << 20) - 2] = '\n';
    assert_repeat_has("\n\n\n  0  0  0  0  0  0  0  0  0  0999 V2000\nM  END\n", line, 65, "",
                      "larger than the limit of 64 MiB");
    free(line);
}

static void tables_read_as_they_are_exported(void **state)
{
    (void)state;
    const char *tables[] = {
        "CCO a\nC b\n",
        "CCO\ta\t46\nC\tb\t16\n",
        "CCO;a\nC ; b\n",
        "CCO, a\n\"C\",\"b\"",
        "CCO |a:1,2| a\nC |$;$|\tb\n",
        "#smiles name\nCCO a\n\n# remark\nC b\n",
        "id smiles weight\na CCO 46\nb  C   16\n",
        "smiles zinc_id mwt\nCCO a 46\nC b 16\n",
        "SMILES\nCCO a\nC b\n",
        "smiles,pIC50,name\nCCO,1,a\n,,\nsmiles,pIC50,name\nC,2,b\n",
        "Name|Structure\na|CCO\nb|C\n",
        "sep=;\nSMILES export, 2024;;\n\nNo;Name;SMILES\n1;a;CCO\n2;b;C\n",
        "Results of the screen\nCompound ID\tAcid\tSmiles\n a \tno\t CCO \nb\tno\tC\n",
        ",Title,mol\n0,a,CCO\n1,b,C\n",
        ("\"ChEMBL ID\";\"Name\";\"Synonyms\";\"Smiles\"\n\"a\";\"\";\"x;\"\"y\"\"\";\"CCO\"\n"
         "\"b\";\"METHANE\";\"two\nlines\";\"C\"\n"),
        " cid,cmpdname,canonicalsmiles,isosmiles\na,\"x,y\",N,CCO\nb,z,N,C\n",
        "name,smiles_source,smiles\na,vendor,CCO\nb,vendor,C\n"};
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++)
        assert_reads(tables[i], NULL, "a" ETHANOL "b" METHANE);
}

static void names_keep_their_text(void **state)
{
    (void)state;
    assert_reads("C  two  words, \"quoted\" \nC\n", NULL,
                 "two  words, \"quoted\"" METHANE "FILE#2" METHANE);
    assert_reads("C |a:0|é\n", NULL, "é" METHANE);
    assert_reads("C smiles one\nCCO smiles two\n", NULL, "smiles one" METHANE "smiles two" ETHANOL);
    assert_reads("smiles,name\nC,\"a\t\"\"b\"\"\nc\"\nC,1,2-x,,\n", NULL,
                 "a\t\"b\"\nc" METHANE "1,2-x" METHANE);
    assert_reads("C\t\"5 x\nC\t\"a\" b\n", NULL, "\"5 x" METHANE "\"a\" b" METHANE);
}

static void columns_can_be_chosen(void **state)
{
    (void)state;
    const char *table = "label,parent,product\na,C,CCO\n";
    assert_reads(table, OPTIONS("smiles-column", "Product"), "a" ETHANOL);
    assert_reads(table, OPTIONS("smiles-column", "3", "name-field", "parent"), "C" ETHANOL);
    assert_reads("a b\tCCO\tc\n", OPTIONS("smiles-column", "2"), "a b" ETHANOL);
    assert_reads("CCO x y\n", OPTIONS("name-field", "3"), "y" ETHANOL);
    assert_reads("CCO a\n", OPTIONS("smiles-column", "product", "name-field", "id"), "a" ETHANOL);
    assert_reading_has("smiles,id\nC,a\n", OPTIONS("smiles-column", "smile"),
                       "FATAL FILE: line 1: no column \"smile\" in the header \"smiles,id\"");
    assert_reading_has("smiles,id\nC,a\n", OPTIONS("name-field", "name"), "no column \"name\"");
}

static void bad_rows_are_counted_and_located(void **state)
{
    (void)state;
    assert_reads("smiles,id\n,a\nC C,b\nC,\n", NULL,
                 "ERROR FILE: record 1, line 2: no SMILES in the row of a\n"
                 "ERROR FILE: record 2, line 3: invalid character at character 2 of the SMILES "
                 "\"C C\"\nFILE#3" METHANE);
    assert_reads("C\ta\t\n\nwrapped name\n\nC\t\n", NULL,
                 "a" METHANE
                 "ERROR FILE: record 2, line 2: no SMILES: a blank line beside a stray one\n"
                 "ERROR FILE: record 3, line 3: no SMILES: a stray line without the tabs of a row: "
                 "\"wrapped name\"\n"
                 "ERROR FILE: record 4, line 4: no SMILES: a blank line beside a stray one\n"
                 "FILE#5" METHANE);
    assert_reading_has("smiles,id\nC,\"a\nC,b\n", NULL, "not closed, so lines 2 to 3 were skipped");
    assert_reading_has("smiles,id\nC,\"a\nC,\"b\"\nC,c\n", NULL, "2 to 3 were skipped\nc" METHANE);
}

static void kept_rows_are_lines_of_a_smiles_file(void **state)
{
    (void)state;
    const char *const *keep = OPTIONS("keep-records", "yes");
    assert_reads(" C |a:0| a  b\n", keep, "a  b" METHANE "C |a:0| a  b\n");
    assert_reads("id,note,smiles\na,\"x\ny\",C\n", keep, "a" METHANE "C\ta\tx y\n");
}

static void smarts_lines_keep_commas_and_semicolons(void **state)
{
    (void)state;
    const char text[] = "SMARTS name\n# remark\n[C,N;H1]\tan amine\tnote\n[#6]\n";
    struct lines *lines;
    struct records *records;
    struct record record;
    assert_int_equal(lines_from_memory("q.smarts", text, sizeof text - 1, &lines, NULL), CSIA_OK);
    assert_int_equal(records_open(lines, &(struct read_settings){0}, &records, NULL), CSIA_OK);
    assert_int_equal(records_next(records, &record, NULL), CSIA_OK);
    assert_true(record.line == 3 && record.notation_length == 8);
    assert_string_equal(record.name, "an amine");
    assert_int_equal(records_next(records, &record, NULL), CSIA_OK);
    assert_true(record.number == 2 && record.notation_length == 4 && !record.name[0]);
    assert_int_equal(records_next(records, &record, NULL), CSIA_END);
    records_free(records);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_and_line_end_gives_the_same_lines),
        cmocka_unit_test(broken_gzip_is_named),
        cmocka_unit_test(names_become_valid_utf8),
        cmocka_unit_test(unusable_inputs_are_named),
        cmocka_unit_test(limits_are_named),
        cmocka_unit_test(tables_read_as_they_are_exported),
        cmocka_unit_test(names_keep_their_text),
        cmocka_unit_test(columns_can_be_chosen),
        cmocka_unit_test(bad_rows_are_counted_and_located),
        cmocka_unit_test(kept_rows_are_lines_of_a_smiles_file),
        cmocka_unit_test(smarts_lines_keep_commas_and_semicolons)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
