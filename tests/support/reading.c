#include "support/reading.h"

#include "base/error.h"
#include "molecule/elements.h"
#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static uint32_t lowest_neighbour(const csia_molecule *molecule, uint32_t atom, uint32_t except)
{
    uint32_t lowest = ATOM_NONE;
    for (uint32_t i = 0; i < molecule->bond_count; i++) {
        const struct bond *bond = &molecule->bonds[i];
        uint32_t other = bond->a == atom ? bond->b : bond->b == atom ? bond->a : ATOM_NONE;
        if (other != except && other < lowest)
            lowest = other;
    }
    return lowest;
}

static void describe_stereo(const csia_molecule *molecule, struct buffer *out)
{
    for (uint32_t i = 0; i < molecule->centre_count; i++) {
        const struct stereo_centre *centre = &molecule->centres[i];
        bool odd = false;
        for (int a = 0; a < 4; a++)
            for (int b = 0; b < a; b++)
                odd ^= centre->around[b] > centre->around[a];
        buffer_printf(out, " %u%s", molecule->atoms[centre->atom].number, odd ? "@@" : "@");
    }
    for (uint32_t i = 0; i < molecule->stereo_bond_count; i++) {
        const struct stereo_bond *bond = &molecule->stereo_bonds[i];
        bool cis = bond->cis != 0;
        cis ^= bond->beside_a != lowest_neighbour(molecule, bond->a, bond->b);
        cis ^= bond->beside_b != lowest_neighbour(molecule, bond->b, bond->a);
        buffer_puts(out, cis ? " cis" : " trans");
    }
}

void describe_molecule(const csia_molecule *molecule, struct buffer *out)
{
    for (uint32_t v = 0; v < molecule->atom_count; v++) {
        const struct atom *atom = &molecule->atoms[v];
        buffer_printf(out, "%.0d%s%s", atom->isotope, element_symbol(atom->element),
                      atom->flags & ATOM_AROMATIC ? "'" : "");
        if (atom->hydrogens)
            buffer_printf(out, "H%.0d", atom->hydrogens > 1 ? atom->hydrogens : 0);
        if (atom->charge)
            buffer_printf(out, "%+d", atom->charge);
        buffer_putc(out, ' ');
    }
    unsigned counts[5] = {0};
    for (uint32_t i = 0; i < molecule->bond_count; i++)
        counts[molecule->bonds[i].flags & BOND_AROMATIC ? 0 : molecule->bonds[i].order]++;
    buffer_printf(out, "%u/%u/%u/%u", counts[1], counts[2], counts[3], counts[0]);
    describe_stereo(molecule, out);
}

char *describe_input(const char *input, const char *const *settings)
{
    csia_error error;
    csia_options *options = csia_options_new();
    for (; settings && *settings; settings += 2)
        assert_int_equal(csia_options_set(options, settings[0], settings[1], &error), CSIA_OK);
    struct buffer out = {0};
    csia_reader *reader;
    csia_status status = csia_reader_open(input, options, &reader, &error);
    csia_options_free(options);
    while (status == CSIA_OK || status == CSIA_ERR_RECORD) {
        csia_molecule *molecule;
        status = csia_reader_next(reader, &molecule, &error);
        if (status == CSIA_ERR_RECORD)
            buffer_printf(&out, "ERROR %s\n", error.message);
        if (status != CSIA_OK)
            continue;
        buffer_printf(&out, "%s: ", csia_molecule_name(molecule));
        describe_molecule(molecule, &out);
        buffer_printf(&out, "\n%s", molecule->record ? molecule->record : "");
        if (csia_reader_warning(reader))
            buffer_printf(&out, "WARNING %s\n", csia_reader_warning(reader));
        csia_molecule_free(molecule);
    }
    if (status != CSIA_END)
        buffer_printf(&out, "FATAL %s\n", error.message);
    csia_reader_free(reader);
    return buffer_take(&out);
}

char *describe_bytes(const void *bytes, size_t size, const char *suffix, const char *const *options)
{
    char path[256];
    int length = snprintf(path, sizeof path, "%s/csia-test-XXXXXX%s", P_tmpdir, suffix);
    int file = mkstemps(path, (int)strlen(suffix));
    assert_true(file >= 0);
    assert_int_equal(write(file, bytes, size), size);
    close(file);
    char *text = describe_input(path, options);
    unlink(path);
    struct buffer out = {0};
    const char *rest = text;
    for (const char *found; (found = strstr(rest, path)); rest = found + length)
        buffer_printf(&out, "%.*sFILE", (int)(found - rest), rest);
    buffer_puts(&out, rest);
    free(text);
    return buffer_take(&out);
}

void assert_reads(const char *text, const char *const *options, const char *expected)
{
    char *described = describe_bytes(text, strlen(text), "", options);
    assert_string_equal(described, expected);
    free(described);
}

void assert_reading_has(const char *text, const char *const *options, const char *part)
{
    char *described = describe_bytes(text, strlen(text), "", options);
    if (!strstr(described, part))
        fail_msg("\"%s\" is not in \"%.2000s\"", part, described);
    free(described);
}
