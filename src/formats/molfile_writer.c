#include "formats/molfile_writer.h"

#include "base/decimal.h"
#include "formats/molfile.h"
#include "molecule/periodic.h"

#include <math.h>

static const char *symbol_of(const struct ctab_atom *atom)
{
    return element_symbol(atom->element);
}

/* What a reader must be told to get the hydrogens right: 0 for nothing, and `none` for no bonds. */
static int stated_valence(const struct ctab *ctab, uint32_t v, int none)
{
    const struct ctab_atom *atom = &ctab->atoms[v];
    int bonds = ctab_bond_sum(ctab, v), valence = bonds + atom->hydrogens;
    int usual = element_valence(atom->element, atom->charge, bonds);
    if (valence == usual || !atom->element ||
        (usual < 0 && !atom->hydrogens && (atom->charge || !element_is_metal(atom->element))))
        return 0;
    valence += ctab_accepted(ctab, v);
    return valence > 14 ? 0 : valence ? valence : none;
}

/* A quadruple bond has no type. It is written as triple, with its order in a ZBO field (Clark,
 * J. Chem. Inf. Model. 51:3149, 2011). */
static int type_of(const struct ctab_bond *bond)
{
    return bond->type == CTAB_COORDINATE  ? MOLFILE_COORDINATE
           : bond->type == CTAB_QUADRUPLE ? CTAB_TRIPLE
                                          : bond->type;
}

static bool fits_v2000(const struct ctab *ctab)
{
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        if (ctab->bonds[i].type == CTAB_COORDINATE)
            return false;
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        for (int k = 0; k < 3; k++)
            if (fabs(ctab->atoms[v].xyz[k]) > 9999)
                return false;
    return ctab->atom_count <= 999 && ctab->bond_count <= 999;
}

static void write_v2000(const struct ctab *ctab, bool chiral, struct buffer *out)
{
    static const int marks[] = {[MARK_WEDGE] = 1, [MARK_HASH] = 6, [MARK_EITHER] = 3};
    buffer_printf(out, "%3u%3u  0  0%3d  0  0  0  0  0999 V2000\n", ctab->atom_count,
                  ctab->bond_count, chiral);
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        for (int k = 0; k < 3; k++)
            append_decimal(out, ctab->atoms[v].xyz[k], 10, 4);
        buffer_printf(out, " %-3s 0  0  0  0  0%3d  0  0  0  0  0  0\n", symbol_of(&ctab->atoms[v]),
                      stated_valence(ctab, v, 15));
    }
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        const struct ctab_bond *bond = &ctab->bonds[i];
        buffer_printf(out, "%3u%3u%3d%3d\n", bond->a + 1, bond->b + 1, type_of(bond),
                      marks[bond->mark]);
    }
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        if (ctab->atoms[v].charge)
            buffer_printf(out, "M  CHG  1%4u%4d\n", v + 1, ctab->atoms[v].charge);
        if (ctab->atoms[v].isotope)
            buffer_printf(out, "M  ISO  1%4u%4d\n", v + 1, ctab->atoms[v].isotope);
    }
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        if (ctab->bonds[i].type == CTAB_QUADRUPLE)
            buffer_printf(out, "M  ZBO  1%4u   4\n", i + 1);
}

static void put_property(struct buffer *out, const char *name, int value)
{
    if (value)
        buffer_printf(out, " %s=%d", name, value);
}

static void write_v3000(const struct ctab *ctab, bool chiral, struct buffer *out)
{
    static const int marks[] = {[MARK_WEDGE] = 1, [MARK_HASH] = 3, [MARK_EITHER] = 2};
    uint32_t groups = 0;
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        groups += ctab->bonds[i].type == CTAB_QUADRUPLE;
    buffer_printf(out,
                  "  0  0  0  0  0  0  0  0  0  0999 V3000\nM  V30 BEGIN CTAB\n"
                  "M  V30 COUNTS %u %u %u 0 %d\nM  V30 BEGIN ATOM\n",
                  ctab->atom_count, ctab->bond_count, groups, chiral);
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        const struct ctab_atom *atom = &ctab->atoms[v];
        buffer_printf(out, "M  V30 %u %s ", v + 1, symbol_of(atom));
        for (int k = 0; k < 3; k++) {
            append_decimal(out, atom->xyz[k], 0, 4);
            buffer_putc(out, ' ');
        }
        buffer_putc(out, '0');
        put_property(out, "CHG", atom->charge);
        put_property(out, "MASS", atom->isotope);
        put_property(out, "VAL", stated_valence(ctab, v, -1));
        buffer_putc(out, '\n');
    }
    buffer_puts(out, "M  V30 END ATOM\n");
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        const struct ctab_bond *bond = &ctab->bonds[i];
        buffer_printf(out, "%sM  V30 %u %d %u %u", i ? "" : "M  V30 BEGIN BOND\n", i + 1,
                      type_of(bond), bond->a + 1, bond->b + 1);
        put_property(out, "CFG", marks[bond->mark]);
        buffer_puts(out, i + 1 < ctab->bond_count ? "\n" : "\nM  V30 END BOND\n");
    }
    buffer_puts(out, groups ? "M  V30 BEGIN SGROUP\n" : "");
    for (uint32_t i = 0, group = 0; group < groups; i++)
        if (ctab->bonds[i].type == CTAB_QUADRUPLE)
            buffer_printf(out, "M  V30 %u DAT 0 CBONDS=(1 %u) FIELDNAME=ZBO FIELDDATA=4\n", ++group,
                          i + 1);
    buffer_puts(out, groups ? "M  V30 END SGROUP\n" : "");
    buffer_puts(out, "M  V30 END CTAB\n");
}

void write_ctab(const struct ctab *ctab, bool chiral, struct buffer *out)
{
    buffer_printf(out, "\n  csia              %dD\n\n", ctab->dimensions == 3 ? 3 : 2);
    (fits_v2000(ctab) ? write_v2000 : write_v3000)(ctab, chiral, out);
    buffer_puts(out, "M  END\n");
}

void copy_data_fields(struct span record, struct buffer *out)
{
    for (int line = 0; line < 3; line++)
        span_split(&record, '\n');
    while (record.length && !molfile_is_end(span_split(&record, '\n')))
        continue;
    bool open = false;
    while (record.length) {
        struct span line = span_split(&record, '\n');
        if (open || span_starts(line, ">")) {
            open = line.length > 0;
            buffer_append(out, line.text, line.length);
            buffer_putc(out, '\n');
        }
    }
    buffer_puts(out, open ? "\n" : "");
}
