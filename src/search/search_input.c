/* Reads the queries of a search from an input. */
#include "formats/query_record.h"
#include "formats/reader.h"
#include "search/hints.h"
#include "search/search.h"

#include <stdlib.h>
#include <string.h>

static csia_status add_smarts(csia_search *search, const char *file, const struct record *record,
                              csia_error *error)
{
    char *smarts = strndup(record->text, record->notation_length);
    if (!smarts)
        return FAIL_MEMORY(error);
    csia_status status = csia_search_add_smarts(search, smarts, record->name, error);
    free(smarts);
    if (status != CSIA_ERR_ARGUMENT && status != CSIA_ERR_LIMIT)
        return status;
    if (file)
        record_locate(file, record, 0, error);
    return CSIA_ERR_RECORD;
}

static csia_status add_record(csia_search *search, struct converter *converter,
                              const struct record *record, csia_error *error)
{
    struct query *query;
    csia_status status = record_to_query(converter, record, &search->options.rules,
                                         search_kind(search), &query, error);
    if (status != CSIA_OK)
        return status;
    return search_add_query(search, converter->ctab.name.data, query, error);
}

/* Graph files and indexes have no query features. */
static csia_status add_molecule(csia_search *search, csia_reader *reader, csia_error *error)
{
    csia_molecule *molecule;
    csia_status status = csia_reader_next(reader, &molecule, error);
    if (status == CSIA_OK)
        status = csia_search_add_molecule(search, molecule, error);
    csia_molecule_free(molecule);
    return status;
}

static csia_status add_next(csia_search *search, csia_reader *reader, bool literal,
                            struct hints *hints, csia_error *error)
{
    if (!reader->records)
        return add_molecule(search, reader, error);
    struct record record;
    csia_status status = records_next(reader->records, &record, error);
    if (status != CSIA_OK)
        return status;
    bool smarts = records_format(reader->records) == INPUT_SMARTS;
    status = smarts ? add_smarts(search, literal ? NULL : reader->converter.file, &record, error)
                    : add_record(search, &reader->converter, &record, error);
    if (status != CSIA_OK)
        return status;
    const struct search_query *added = &search->queries[search->count - 1];
    if (smarts)
        return hints_check_smarts(hints, added->name, added->query, error);
    if (search->options.rules.hydrogens != HYDROGENS_IGNORE || search->options.exact)
        return CSIA_OK;
    return hints_check_smiles(hints, added->name, &record, error);
}

static csia_status add_all(csia_search *search, csia_reader *reader, bool literal,
                           struct hints *hints, csia_error *error)
{
    csia_status status = CSIA_OK;
    while (status == CSIA_OK) {
        csia_error fault;
        if (cancel_requested(search->options.budget.cancel))
            return FAIL(error, CSIA_ERR_CANCELLED, "cancelled");
        status = add_next(search, reader, literal, hints, &fault);
        if (status == CSIA_END)
            return hints_report(hints, &search->watch, error);
        const char *warning = status == CSIA_OK ? csia_reader_warning(reader) : NULL;
        if (warning)
            status = watch_notice(&search->watch, CSIA_NOTICE_WARNING, warning, error);
        else if (status == CSIA_ERR_RECORD && !literal)
            status = watch_notice(&search->watch, CSIA_NOTICE_SKIPPED, fault.message, error);
        else if (status != CSIA_OK)
            return FAIL(error, status == CSIA_ERR_RECORD ? CSIA_ERR_ARGUMENT : status, "%s",
                        fault.message);
    }
    return status;
}

csia_status csia_search_add_input(csia_search *search, const char *input, csia_error *error)
{
    /* A molecule format that is forced is meant for the database, since a query file tells its own.
     */
    csia_options options = search->options;
    if (strcmp(input, "-") != 0 && strcmp(options.input_format, "smarts") != 0 &&
        !graph_file_choose(&(struct graph_file){0}, options.input_format))
        options.input_format[0] = '\0';
    csia_reader *reader;
    csia_status status = reader_open(input, &options, &reader, error);
    if (status != CSIA_OK)
        return status;
    size_t before = search->count;
    bool literal = strncmp(input, "smarts:", 7) == 0 || strncmp(input, "smiles:", 7) == 0;
    struct hints hints = {0};
    status = add_all(search, reader, literal, &hints, error);
    hints_free(&hints);
    csia_reader_free(reader);
    if (status == CSIA_OK && search->count == before)
        return FAIL(error, CSIA_ERR_FORMAT, "%s: no usable query", input);
    return status;
}
