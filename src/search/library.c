/* A csia_library is an index under its public name. */
#include <csia/library.h>

#include "pairs/batch.h"
#include "search/index_build.h"
#include "search/search_run.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const struct index *index_of(const csia_library *library)
{
    return (const struct index *)library;
}

static csia_status from_own_bytes(char *bytes, size_t size, csia_library **library,
                                  csia_error *error)
{
    struct index *index = NULL;
    csia_status status = bytes ? index_from_bytes(bytes, size, &index, error) : FAIL_MEMORY(error);
    *library = (csia_library *)index;
    return status;
}

static csia_status build(struct index_input input, const csia_options *options,
                         const struct watch *watch, csia_library **library, csia_error *error)
{
    struct index_writer *writer;
    uint64_t count;
    *library = NULL;
    csia_status status = index_writer_open(NULL, &writer, error);
    if (status == CSIA_OK)
        status = index_build(writer, input, options, watch, &count, error);
    if (status == CSIA_OK) {
        size_t size;
        char *bytes = index_writer_take(writer, &size);
        status = from_own_bytes(bytes, size, library, error);
    }
    index_writer_free(writer);
    return status;
}

csia_status csia_library_new(const csia_molecule *const *molecules, size_t count,
                             const csia_options *options, csia_progress_visitor *progress,
                             void *context, csia_library **library, csia_error *error)
{
    return build((struct index_input){NULL, molecules, count}, options,
                 &(struct watch){NULL, progress, context}, library, error);
}

csia_library *csia_reader_take_library(csia_reader *reader)
{
    csia_library *library = (csia_library *)reader->index;
    if (library)
        reader->ending = CSIA_END;
    reader->index = NULL;
    return library;
}

csia_status csia_library_open(const char *input, const csia_options *options,
                              csia_notice_visitor *notice, csia_progress_visitor *progress,
                              void *context, csia_library **library, csia_error *error)
{
    struct stat about;
    *library = NULL;
    /* Only a plain file can be looked at, and then read again from its start. */
    if (stat(input, &about) == 0 && S_ISREG(about.st_mode)) {
        csia_reader *reader;
        csia_status status = csia_reader_open(input, options, &reader, error);
        if (status != CSIA_OK)
            return status;
        *library = csia_reader_take_library(reader);
        csia_reader_free(reader);
    }
    return *library ? CSIA_OK
                    : build((struct index_input){&input, NULL, 1}, options,
                            &(struct watch){notice, progress, context}, library, error);
}

csia_status csia_library_from_bytes(const void *bytes, size_t size, csia_library **library,
                                    csia_error *error)
{
    char *copy = malloc(size + 1);
    return from_own_bytes(copy ? memcpy(copy, bytes, size) : NULL, size, library, error);
}

void csia_library_free(csia_library *library)
{
    index_free((struct index *)library);
}

size_t csia_library_size(const csia_library *library)
{
    return (size_t)index_size(index_of(library));
}

csia_status csia_library_molecule(const csia_library *library, size_t position,
                                  csia_molecule **molecule, csia_error *error)
{
    return index_read(index_of(library), position, false, molecule, error);
}

const void *csia_library_bytes(const csia_library *library, size_t *size)
{
    return index_bytes(index_of(library), size);
}

csia_status csia_library_save(const csia_library *library, const char *path, csia_error *error)
{
    size_t size;
    const void *bytes = csia_library_bytes(library, &size);
    return path ? index_write_bytes(path, bytes, size, error)
                : FAIL(error, CSIA_ERR_ARGUMENT, "an index needs a path");
}

csia_status csia_search_library(csia_search *search, const csia_library *library,
                                csia_hit_visitor *visit, void *context, csia_error *error)
{
    return search_run_index(search, index_of(library), visit, context, error);
}

csia_status csia_batch_add_library(csia_batch *batch, int set, const csia_library *library,
                                   size_t *next, csia_error *error)
{
    return batch_add_index(batch, set, index_of(library), next, error);
}

size_t csia_hit_position(const csia_hit *hit)
{
    return hit->position;
}
