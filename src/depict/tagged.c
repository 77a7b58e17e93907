/* Structures with their figures, as records of an SD file or lines of a SMILES file. */
#include <csia/render.h>

#include "base/error.h"
#include "base/escape.h"

#include <string.h>

static void put_text(const char *text, struct buffer *out)
{
    append_escaped(out, text, strlen(text), CSIA_ESCAPE_TERMINAL);
}

static void put_without_own_fields(const char *molfile, struct buffer *out)
{
    for (const char *field, *end;
         (field = strstr(molfile, "\n>  <csia_")) && (end = strstr(field, "\n\n"));
         molfile = end + 1)
        append_lines(out, molfile, (size_t)(field - molfile));
    append_lines(out, molfile, strlen(molfile));
}

static void put_data_field(const char *name, const char *value, struct buffer *out)
{
    buffer_puts(out, ">  <");
    put_text(name, out);
    buffer_puts(out, ">\n");
    append_title(out, value);
    buffer_puts(out, *value ? "\n\n" : "\n");
}

csia_status csia_structure_record(const char *format, const char *structure, const char *title,
                                  const char *const *names, size_t count, csia_cell_reader *cell,
                                  void *context, char **record, csia_error *error)
{
    struct buffer out = {0};
    csia_status status = CSIA_OK;
    if (strcmp(format, "mol") == 0) {
        append_title(&out, title);
        put_without_own_fields(structure, &out);
        for (size_t i = 0; i < count; i++)
            put_data_field(names[i], cell(context, i), &out);
        buffer_puts(&out, "$$$$\n");
    } else if (strcmp(format, "smi") == 0) {
        buffer_printf(&out, "%s\t", structure);
        append_title(&out, title);
        for (size_t i = 0; i < count; i++) {
            buffer_putc(&out, '\t');
            put_text(cell(context, i), &out);
        }
        buffer_putc(&out, '\n');
    } else {
        status =
            FAIL(error, CSIA_ERR_ARGUMENT, "a record is written as smi or mol, not %s", format);
    }
    return buffer_hand_over(status, &out, record, error);
}
