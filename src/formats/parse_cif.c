/* One block of the wwPDB Chemical Component Dictionary, or of a restraint dictionary in its style.
 */
#include "formats/parsers.h"

#include "molecule/periodic.h"

#include <stdlib.h>

enum token_kind { TOKEN_END, TOKEN_TAG, TOKEN_LOOP, TOKEN_VALUE, TOKEN_UNCLOSED };

struct token {
    enum token_kind kind;
    struct span text; /* empty for "?" and "." */
};

struct lexer {
    struct cursor cursor;
    struct span line; /* what is left of it */
};

/* From a line that starts with ";" to the next that does. */
static struct token take_text_field(struct lexer *lexer)
{
    const char *start = lexer->line.text + 1;
    while (cursor_next(&lexer->cursor, &lexer->line)) {
        if (!span_starts(lexer->line, ";"))
            continue;
        struct span text = {start, (size_t)(lexer->line.text - 1 - start)};
        lexer->line = span_from(lexer->line, 1);
        return (struct token){TOKEN_VALUE, text};
    }
    return (struct token){TOKEN_UNCLOSED, {start, 0}};
}

/* A quote closes only before a blank, so "O5'" and 'C1'' are whole. */
static struct token take_quoted(struct lexer *lexer)
{
    struct span line = lexer->line;
    for (size_t end = 1; end < line.length; end++) {
        if (line.text[end] == line.text[0] &&
            (end + 1 == line.length || is_blank(line.text[end + 1]))) {
            lexer->line = span_from(line, end + 1);
            return (struct token){TOKEN_VALUE, span_cut(line, 1, end - 1)};
        }
    }
    return (struct token){TOKEN_UNCLOSED, line};
}

static struct token next_token(struct lexer *lexer)
{
    while (!(lexer->line = span_trim(lexer->line)).length || lexer->line.text[0] == '#') {
        if (!cursor_next(&lexer->cursor, &lexer->line))
            return (struct token){TOKEN_END, span_cut(lexer->line, 0, 0)};
        if (span_starts(lexer->line, ";"))
            return take_text_field(lexer);
    }
    if (lexer->line.text[0] == '"' || lexer->line.text[0] == '\'')
        return take_quoted(lexer);
    struct span word = span_word(&lexer->line);
    if (word.text[0] == '_')
        return (struct token){TOKEN_TAG, word};
    if (span_is(word, "?") || span_is(word, "."))
        word.length = 0;
    return (struct token){span_is(word, "loop_") ? TOKEN_LOOP : TOKEN_VALUE, word};
}

enum item {
    ATOM_ID,
    ATOM_SYMBOL,
    ATOM_CHARGE,
    ATOM_PARTIAL_CHARGE,
    IDEAL_X,
    MODEL_X = IDEAL_X + 3,
    PLAIN_X = MODEL_X + 3,
    BOND_FROM = PLAIN_X + 3,
    BOND_TO,
    BOND_ORDER,
    BOND_TYPE,
    COMPONENT_NAME,
    ITEM_COUNT
};

static const char *const item_tags[COMPONENT_NAME] = {"_chem_comp_atom.atom_id",
                                                      "_chem_comp_atom.type_symbol",
                                                      "_chem_comp_atom.charge",
                                                      "_chem_comp_atom.partial_charge",
                                                      "_chem_comp_atom.pdbx_model_Cartn_x_ideal",
                                                      "_chem_comp_atom.pdbx_model_Cartn_y_ideal",
                                                      "_chem_comp_atom.pdbx_model_Cartn_z_ideal",
                                                      "_chem_comp_atom.model_Cartn_x",
                                                      "_chem_comp_atom.model_Cartn_y",
                                                      "_chem_comp_atom.model_Cartn_z",
                                                      "_chem_comp_atom.x",
                                                      "_chem_comp_atom.y",
                                                      "_chem_comp_atom.z",
                                                      "_chem_comp_bond.atom_id_1",
                                                      "_chem_comp_bond.atom_id_2",
                                                      "_chem_comp_bond.value_order",
                                                      "_chem_comp_bond.type"};

struct value {
    struct span text;
    uint32_t line;
};

/* The values of one item, whether they came from a loop or stood alone. */
struct column {
    struct value *values;
    size_t count, capacity;
};

struct parser {
    struct lexer lexer;
    struct ctab *ctab;
    csia_error *error;
    const char *name_field;
    struct column columns[ITEM_COUNT];
    uint8_t *loop; /* the item of each of its tags */
    size_t loop_capacity;
    struct atom_labels labels;
    bool charged, fractional; /* some stated charge is not 0; is no whole number */
    bool delocalised;         /* some bond is */
};

/* ITEM_COUNT for one that is not needed. */
static enum item item_of(const struct parser *p, struct span tag)
{
    for (enum item item = ATOM_ID; item < COMPONENT_NAME; item++)
        if (span_is(tag, item_tags[item]))
            return item;
    const char *prefix = "_chem_comp.", *field = p->name_field ? p->name_field : "id";
    bool names = span_is(tag, field) ||
                 (span_begins(tag, prefix) && span_is(span_from(tag, strlen(prefix)), field));
    return names ? COMPONENT_NAME : ITEM_COUNT;
}

static csia_status store(struct parser *p, enum item item, struct span text)
{
    if (item == ITEM_COUNT)
        return CSIA_OK;
    struct column *column = &p->columns[item];
    if (column->count > CTAB_MAX_BONDS)
        return BAD_RECORD(p->error, "more rows than the limit of %u", CTAB_MAX_BONDS);
    if (!array_reserve(&column->values, &column->capacity, column->count + 1,
                       sizeof *column->values))
        return FAIL_MEMORY(p->error);
    column->values[column->count++] = (struct value){text, p->ctab->fault_line};
    return CSIA_OK;
}

/* A tag with its value is read as a loop of one. Leaves the token that follows in `token`. */
static csia_status read_items(struct parser *p, struct token *token)
{
    size_t tags = 0, values = 0;
    bool loop = token->kind == TOKEN_LOOP;
    if (loop)
        *token = next_token(&p->lexer);
    for (; token->kind == TOKEN_TAG && (loop || !tags); *token = next_token(&p->lexer)) {
        if (span_begins(token->text, "_atom_site"))
            return BAD_RECORD(p->error, "this is a structure, not a chemical component; use the "
                                        "ligand's own CIF or SD file");
        if (!array_reserve(&p->loop, &p->loop_capacity, tags + 1, 1))
            return FAIL_MEMORY(p->error);
        p->loop[tags++] = (uint8_t)item_of(p, token->text);
    }
    for (; tags && token->kind == TOKEN_VALUE && (loop || !values);
         *token = next_token(&p->lexer)) {
        csia_status status = store(p, p->loop[values++ % tags], token->text);
        if (status != CSIA_OK)
            return status;
    }
    if (token->kind == TOKEN_UNCLOSED)
        return BAD_RECORD(p->error, "a quote or text field is not closed");
    if (!tags || values % tags || (!loop && !values))
        return BAD_RECORD(p->error, "truncated, or the values before this line do not fit their "
                                    "tags");
    return CSIA_OK;
}

static struct span value_at(const struct parser *p, size_t item, size_t row)
{
    const struct column *column = &p->columns[item];
    return row < column->count ? column->values[row].text : span_of("");
}

static csia_status add_atom(struct parser *p, size_t row)
{
    struct span symbol = value_at(p, ATOM_SYMBOL, row), stated = value_at(p, ATOM_CHARGE, row);
    double charge = 0;
    p->ctab->fault_line = p->columns[ATOM_ID].values[row].line;
    csia_status status = span_is(symbol, "X")
                             ? ctab_add_atom(p->ctab, 0, p->ctab->fault_line, p->error)
                             : add_element(p->ctab, symbol, p->error);
    if (status != CSIA_OK)
        return status;
    if (stated.length && (!span_to_double(stated, &charge) || charge < -99 || charge > 99))
        return BAD_RECORD(p->error, "unreadable charge \"%.*s\"", SPAN_QUOTE(stated));
    int whole = (int)charge;
    p->fractional |= !is_whole_charge(charge, &whole);
    p->charged |= whole != 0;
    status = set_charge(last_atom(p->ctab), whole, p->error);
    return status == CSIA_OK ? labels_add(&p->labels, value_at(p, ATOM_ID, row), p->ctab, p->error)
                             : status;
}

static csia_status add_bond(struct parser *p, size_t row)
{
    static const struct {
        const char *start;
        enum ctab_bond_type type;
    } orders[] = {{"sing", CTAB_SINGLE},   {"doub", CTAB_DOUBLE},   {"trip", CTAB_TRIPLE},
                  {"arom", CTAB_AROMATIC}, {"delo", CTAB_AROMATIC}, {"metal", CTAB_COORDINATE},
                  {"quad", CTAB_QUADRUPLE}};
    uint32_t ends[2];
    p->ctab->fault_line = p->columns[BOND_FROM].values[row].line;
    for (size_t i = 0; i < 2; i++) {
        csia_status status =
            labels_find(&p->labels, value_at(p, BOND_FROM + i, row), &ends[i], p->error);
        if (status != CSIA_OK)
            return status;
    }
    struct span order = value_at(p, p->columns[BOND_ORDER].count ? BOND_ORDER : BOND_TYPE, row);
    p->delocalised |= span_begins(order, "delo");
    for (size_t i = 0; i < sizeof orders / sizeof *orders; i++) {
        if (!span_begins(order, orders[i].start))
            continue;
        csia_status status =
            ctab_add_bond(p->ctab, ends[0], ends[1], orders[i].type, p->ctab->fault_line, p->error);
        if (status == CSIA_OK && orders[i].type == CTAB_COORDINATE)
            ctab_make_coordinate(p->ctab, last_bond(p->ctab));
        return status;
    }
    return BAD_RECORD(p->error, "unknown bond order \"%.*s\"", SPAN_QUOTE(order));
}

/* Takes the first set of coordinates that is complete. */
static void place_atoms(const struct parser *p)
{
    struct ctab *ctab = p->ctab;
    for (size_t x = IDEAL_X; x <= PLAIN_X && !ctab->dimensions; x += 3) {
        bool complete = true;
        for (uint32_t v = 0; complete && v < ctab->atom_count; v++)
            for (size_t axis = 0; complete && axis < 3; axis++)
                complete = span_to_double(value_at(p, x + axis, v), &ctab->atoms[v].xyz[axis]);
        if (complete)
            ctab_find_dimensions(ctab, true);
    }
}

/* A long name is folded over the lines of a text field. */
static void choose_name(const struct parser *p, struct span block)
{
    struct span name = value_at(p, COMPONENT_NAME, 0);
    while (name.length) {
        struct span line = span_trim(span_split(&name, '\n'));
        buffer_append(&p->ctab->name, line.text, line.length);
    }
    if (p->ctab->name.length)
        return;
    if (p->name_field)
        ctab_warn(p->ctab, "no value for the item %.*s, so the code is the name",
                  SPAN_QUOTE(span_of(p->name_field)));
    set_name(p->ctab,
             span_from(block, strlen(span_begins(block, "data_comp_") ? "data_comp_" : "data_")));
}

/* Older dictionaries have only partial charges, of which those of ions and metals are formal. */
static void take_ion_charges(const struct parser *p)
{
    for (uint32_t v = 0; v < p->ctab->atom_count; v++) {
        struct ctab_atom *atom = &p->ctab->atoms[v];
        double partial;
        int charge;
        if ((p->ctab->atom_count == 1 || element_is_metal(atom->element)) && !atom->charge &&
            span_to_double(value_at(p, ATOM_PARTIAL_CHARGE, v), &partial) &&
            is_whole_charge(partial, &charge))
            atom->charge = (int8_t)charge;
    }
}

static csia_status build(struct parser *p)
{
    csia_status status = CSIA_OK;
    size_t atoms = p->columns[ATOM_ID].count, bonds = p->columns[BOND_FROM].count;
    for (size_t row = 0; status == CSIA_OK && row < atoms; row++)
        status = add_atom(p, row);
    for (size_t row = 0; status == CSIA_OK && row < bonds; row++)
        status = add_bond(p, row);
    if (status != CSIA_OK)
        return status;
    if (atoms > 1 && !bonds)
        return BAD_RECORD(p->error, "truncated, or the table of bonds is missing");
    if (bonds + 1 < atoms)
        ctab_warn(p->ctab, "the component is in several pieces, so it may be truncated");
    p->ctab->charges_unstated =
        !p->columns[ATOM_CHARGE].count || p->fractional || (p->delocalised && !p->charged);
    p->ctab->listing = LISTS_ALL_HYDROGENS;
    take_ion_charges(p);
    place_atoms(p);
    return CSIA_OK;
}

csia_status parse_cif(struct span text, const char *name_field, struct ctab *ctab,
                      csia_error *error)
{
    struct parser p = {.lexer = {{text, 0, ctab}, span_of("")},
                       .ctab = ctab,
                       .error = error,
                       .name_field = name_field};
    struct span block = next_token(&p.lexer).text;
    struct token token = next_token(&p.lexer);
    csia_status status = CSIA_OK;
    while (status == CSIA_OK && token.kind != TOKEN_END)
        status = read_items(&p, &token);
    if (status == CSIA_OK) {
        choose_name(&p, block);
        status = build(&p);
    }
    for (size_t item = 0; item < ITEM_COUNT; item++)
        free(p.columns[item].values);
    free(p.loop);
    labels_free(&p.labels);
    return status;
}
