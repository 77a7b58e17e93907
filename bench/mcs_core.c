/* Times "csia core" on one file, apart from reading it. Prints the size, whether it is proven, and
 * the microseconds. */
#include "base/buffer.h"
#include "base/error.h"
#include "rules/options.h"

#include <csia/core.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv)
{
    if (argc < 2) {
        fprintf(stderr, "usage: %s SET [OPTION=VALUE]...\n", argv[0]);
        return 2;
    }
    csia_options options = *options_or_defaults(NULL);
    options.threads = 1;
    csia_error error;
    csia_reader *reader = NULL;
    csia_molecule **molecules = NULL;
    size_t count = 0, capacity = 0;
    csia_status status = CSIA_OK;
    for (int i = 2; status == CSIA_OK && i < argc; i++) {
        char *value = argv[i], *name = strsep(&value, "=");
        status = csia_options_set(&options, name, value ? value : "yes", &error);
    }
    if (status == CSIA_OK)
        status = csia_reader_open(argv[1], &options, &reader, &error);
    while (status == CSIA_OK) {
        if (!array_reserve(&molecules, &capacity, count + 1, sizeof(csia_molecule *)))
            status = FAIL_MEMORY(&error);
        else if ((status = csia_reader_next(reader, &molecules[count], &error)) == CSIA_OK)
            count++;
    }
    csia_core *core = NULL;
    double start = clock_now();
    if (status == CSIA_END)
        status = csia_core_find(molecules, count, &options, &core, &error);
    double seconds = clock_now() - start;
    if (status == CSIA_OK)
        printf("%zu\t%s\t%.1f\n",
               (options.maximize == MAXIMIZE_BONDS ? csia_core_bonds : csia_core_atoms)(core),
               csia_core_proven(core) ? "yes" : "no", seconds * 1e6);
    else
        fprintf(stderr, "%s\n", error.message);

    csia_core_free(core);
    while (count)
        csia_molecule_free(molecules[--count]);
    free(molecules);
    csia_reader_free(reader);
    return status == CSIA_OK ? 0 : 2;
}
